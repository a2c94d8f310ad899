"""Train the chord network from a folder of recordings. docs/training.md has the whole recipe.

python -m training.poly.train FOLDER -o weights.npz [--leave-out NAME] [--resume WEIGHTS]
"""

import argparse
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss

from plugin_bridge.tracking.poly import layout
from training.muon import Muon
from training.poly import scenes
from training.poly.model import Chords, Memory
from training.poly.scenes import Example
from training.scenes.recordings import Instrument, read_instruments

STREAMS, SPAN = 12, 20  # scenes played side by side, and frames of each in one step
POOL, FRESH_SHARE = 1500, 0.4  # making a scene costs as much as learning from it, so they recur
SIMULATED_SHARE, BASS_SHARE = 0.32, 0.05
WEIGHT_DECAY, REPORT_STEPS = 0.03, 250
UNHEARD_S = 0.006  # no one could name a note so young, and nothing is asked about it


def _examples(rng: Generator, instruments: list[Instrument]) -> Iterator[Example]:
    pool: deque[Example] = deque(maxlen=POOL)
    while True:
        if len(pool) > 10 * STREAMS and rng.random() > FRESH_SHARE:
            yield pool[rng.integers(len(pool))]
            continue
        kind = "bass" if rng.random() < BASS_SHARE else "guitar"
        players = [instrument for instrument in instruments if instrument.kind == kind]
        player = None
        if players and rng.random() > SIMULATED_SHARE:
            shares = np.array([len(p.sounds["note"]) for p in players]) ** 0.4
            player = players[rng.choice(len(players), p=shares / shares.sum())]
        pool.append(scenes.compose(rng, kind, player, instruments))
        yield pool[-1]


def _batches(examples: Iterator[Example]) -> Iterator[tuple[dict[str, Tensor], Tensor]]:
    """Each with a mask of the streams that go on from the batch before."""
    playing = [next(examples) for _ in range(STREAMS)]
    places = [SPAN * (n * scenes.FRAMES // SPAN // STREAMS) for n in range(STREAMS)]
    names = ("figures", "levels", "ages_s", "peaks_db", "sounding")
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
    is_heard = ages_s > UNHEARD_S
    truths = torch.stack([is_new, is_young & ~is_new, batch["sounding"]], -1).float()
    odds = binary_cross_entropy_with_logits(scores[..., :3], truths, reduction="none")
    is_clear = is_heard & ((ages_s - layout.NEW_S - 0.004).abs() > 0.008)
    age = smooth_l1_loss(scores[..., 3], ages_s / layout.AGE_UNIT_S, reduction="none", beta=0.2)
    peaks = batch["peaks_db"] / layout.PEAK_UNIT_DB
    peak = smooth_l1_loss(scores[..., 4], peaks, reduction="none", beta=0.2)
    parts = (
        odds[..., layout.NEW] * is_clear,
        odds[..., layout.RECENT] * is_clear * 0.25,
        odds[..., layout.SOUNDING] * is_heard * 0.25,
        age * (is_young & is_heard) * 0.15,
        peak * (is_young & is_heard) * 0.15,
    )
    return torch.stack([part.sum() for part in parts]) / (STREAMS * SPAN)


def fit(network: Chords, examples: Iterator[Example], steps: int, rate: float, to: Path) -> None:
    weights = network.weights
    layers = {n: w for n, w in weights.items() if w.ndim > 1 and not n.endswith(("bias", "scores"))}
    rest = [w for n, w in weights.items() if n not in layers]
    optimisers = [
        Muon(layers.values(), rate, WEIGHT_DECAY),
        torch.optim.AdamW(rest, rate / 2, (0.9, 0.98), weight_decay=WEIGHT_DECAY, fused=True),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda n: min((n + 1) / 100, 1, 1.4 * (1 - n / steps)))
        for o in optimisers
    ]
    memory, total, began = Memory.blank(STREAMS), torch.zeros(5), time.monotonic()
    for step, (batch, goes_on) in zip(range(1, steps + 1), _batches(examples), strict=False):
        network.zero_grad()
        memory = Memory(memory.kept * goes_on, memory.outlook * goes_on)
        scores, memory = network(batch["figures"], batch["levels"], batch["firsts"], memory)
        losses = _losses(scores, batch)
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        total += losses.detach()
        if step % REPORT_STEPS == 0 or step == steps:
            means = " ".join(f"{loss:.4f}" for loss in total / ((step - 1) % REPORT_STEPS + 1))
            print(f"step {step}: losses {means} after {time.monotonic() - began:.0f} s", flush=True)
            total.zero_()
            network.export(to)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="recordings, with an index.csv")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--leave-out", action="append", default=[], metavar="INSTRUMENT")
    parser.add_argument("--resume", type=Path, metavar="WEIGHTS")
    parser.add_argument("--steps", type=int, default=10_000)
    parser.add_argument("--rate", type=float, default=4e-3)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args(arguments)
    instruments = read_instruments(args.folder)
    if unknown := set(args.leave_out) - {instrument.name for instrument in instruments}:
        parser.error(f"{args.folder} has no instrument called {', '.join(sorted(unknown))}")
    torch.manual_seed(args.seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network, kept = Chords(), [i for i in instruments if i.name not in args.leave_out]
    if args.resume:
        network.resume(args.resume)
    examples = _examples(np.random.default_rng(args.seed), kept)
    fit(network, examples, args.steps, args.rate, args.output)


if __name__ == "__main__":
    main()
