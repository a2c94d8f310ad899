"""Train the chord network from a folder of recordings. docs/training.md has the whole recipe."""

from collections.abc import Iterator

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss

from plugin_bridge.tracking.poly import layout
from training import fitting
from training.fitting import Fitting
from training.poly import scenes
from training.poly.model import Chords, Memory
from training.poly.scenes import Example
from training.scenes.library import Library, read_library

STREAMS, SPAN = 12, 20  # scenes played side by side, and frames of each in one step
WEIGHT_DECAY, LEG_STEPS = 0.03, 1500
UNHEARD_S = 0.006  # no one could name a note so young, and nothing is asked about it


def _examples(rng: Generator, library: Library) -> Iterator[Example]:
    """Making a scene costs as much as learning from it, so each is played again later."""
    waiting: list[Example] = []
    while True:
        waiting.append(scenes.compose(rng, library))
        yield waiting[-1]
        if len(waiting) > 5 * STREAMS:
            yield waiting.pop(rng.integers(len(waiting)))


def _batches(examples: Iterator[Example]) -> Iterator[tuple[dict[str, Tensor], Tensor]]:
    """Each with a mask of the streams that go on from the batch before."""
    playing = [next(examples) for _ in range(STREAMS)]
    places = [SPAN * (n * scenes.FRAMES // SPAN // STREAMS) for n in range(STREAMS)]
    names = ("figures", "levels", "ages_s", "peaks_db", "sounding", "is_known")
    while True:
        pairs = list(zip(playing, places, strict=True))
        batch = {
            name: torch.from_numpy(np.stack([getattr(e, name)[at:][:SPAN] for e, at in pairs], 1))
            for name in names
        }
        batch["firsts"] = torch.tensor([example.first for example in playing])
        yield batch, torch.tensor(places).gt(0)[:, None, None]
        places = [(at + SPAN) % scenes.FRAMES for at in places]
        playing = [e if at else next(examples) for e, at in zip(playing, places, strict=True)]


def _losses(scores: Tensor, batch: dict[str, Tensor]) -> Tensor:
    """Of "new", "recent", "sounding", the age and the peak, for each frame."""
    ages_s = batch["ages_s"]
    is_new, is_young = ages_s < layout.NEW_S, ages_s < layout.RECENT_S
    is_heard = (ages_s > UNHEARD_S) & batch["is_known"]
    truths = torch.stack([is_new, is_young & ~is_new, batch["sounding"] > 0], -1).float()
    odds = binary_cross_entropy_with_logits(scores[..., :3], truths, reduction="none")
    is_clear = is_heard & ((ages_s - layout.NEW_S - 0.004).abs() > 0.008)
    age = smooth_l1_loss(scores[..., 3], ages_s / layout.AGE_UNIT_S, reduction="none", beta=0.2)
    peaks = batch["peaks_db"] / layout.PEAK_UNIT_DB
    peak = smooth_l1_loss(scores[..., 4], peaks.nan_to_num(), reduction="none", beta=0.2)
    parts = (
        odds[..., layout.NEW] * is_clear,
        odds[..., layout.RECENT] * is_clear * 0.25,
        odds[..., layout.SOUNDING] * (is_heard & (batch["sounding"] != scenes.UNKNOWN)) * 0.25,
        age * (is_young & is_heard) * 0.15,
        peak * (is_young & is_heard & peaks.isfinite()) * 0.15,
    )
    return torch.stack([part.sum() for part in parts]) / (STREAMS * SPAN)


def _learn(network: Chords, fit: Fitting, examples: Iterator[Example], steps: int) -> None:
    memory = Memory.blank(STREAMS)
    for _, (batch, goes_on) in zip(range(steps), _batches(examples), strict=False):
        memory = Memory(memory.kept * goes_on, memory.outlook * goes_on)
        scores, memory = network(batch["figures"], batch["levels"], batch["firsts"], memory)
        fit.step(_losses(scores, batch))


def main(arguments: list[str] | None = None) -> None:
    args = fitting.parser_for(__doc__, steps=10_000, rate=4e-3).parse_args(arguments)
    fitting.begin(args)
    library, network = read_library(args.folder, args.leave_out), Chords()
    if args.start:
        network.resume(args.start)
    fit = Fitting(network.weights, args, leg_steps=LEG_STEPS, decay=WEIGHT_DECAY)
    for rng, steps in fit.legs():
        _learn(network, fit, _examples(rng, library), steps)
        network.export(args.output)
    network.export(args.output)


if __name__ == "__main__":
    main()
