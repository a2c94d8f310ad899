"""Train the network that finds beats and bars, from the scores.csv of a folder."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.rhythm import network
from training import stored
from training.rhythm.examples import Example, compose
from training.scores import read_scores

BATCH, RATE, DECAY = 8, 6e-3, 0.1
STROKES_WORTH = 12.0
SHIFTS = torch.from_numpy(network.SHIFTS)
HIDDEN_SHARE = 0.1  # of the figures at each step, so that none is learned by heart


def _new_weights() -> nn.ParameterDict:
    def drawn(name: str, shape: tuple[int, ...]) -> Tensor:
        scale = 0.1 if name in ("waves", "bars") else 1.0
        return torch.randn(shape) * scale / shape[-2] ** 0.5 if shape[1:] else torch.zeros(shape)

    return nn.ParameterDict({name: drawn(name, shape) for name, shape in network.SHAPES.items()})


def _stroke_loss(weights: nn.ParameterDict, hidden: Tensor, beats: Doubles, right: Any) -> Tensor:
    """Each stroke must also say alone where in its bar it is.

    A take has just one right reading, and that little would soon be learned by heart.
    """
    kinds = np.flatnonzero(right.any(axis=1))
    length = network.BARS[kinds[0]].beats
    turn = np.exp(2j * np.pi * network.PLACES[right[kinds[0]]] / length).sum()
    within = (beats - np.angle(turn) / (2 * np.pi) * length) * network.PLACES_A_BEAT
    # A stroke at 0 is that far into a bar whose line is so far before it.
    places = torch.from_numpy(-np.round(within).astype(int) % (length * network.PLACES_A_BEAT))
    sums = (hidden @ weights["waves"]).swapaxes(0, 1).flatten(1)
    logits = (sums @ SHIFTS[: sums.shape[1]]).reshape(len(beats), len(network.BARS), -1)
    in_bar = logits[..., : length * network.PLACES_A_BEAT]
    return torch.stack([cross_entropy(in_bar[:, kind], places) for kind in kinds]).min()


def _loss(weights: nn.ParameterDict, example: Example) -> Tensor:
    """Where no pulse is right, the right answer is that there is no beat."""
    beats, strokes, pulses = example.evidence
    kept = (torch.rand(strokes.shape[1:]) > HIDDEN_SHARE) / (1 - HIDDEN_SHARE)
    hidden = network.heard(dict(weights), torch.from_numpy(strokes) * kept)
    summaries, waves = map(torch.from_numpy, (pulses, network.waves_at(beats)))
    scores = network.scores(dict(weights), hidden, summaries, waves, SHIFTS)
    in_bar = scores[:, torch.from_numpy(network.IS_IN_BAR)].ravel()
    total = torch.cat([in_bar, torch.zeros(1)]).logsumexp(0)
    rights = [torch.from_numpy(right) for right in example[1:] if right.any()]
    losses = [total - scores[right].logsumexp(0) for right in rights] or [total]
    for n in np.flatnonzero(example.wholly_right.any(axis=(1, 2)))[:1]:
        alone = _stroke_loss(weights, hidden[n], beats[n], example.wholly_right[n])
        losses.append(STROKES_WORTH * alone)
    return torch.stack(losses).sum()


def fit(examples: list[Example], passes: int, seed: int) -> stored.Arrays:
    torch.manual_seed(seed)
    weights, rng = _new_weights(), np.random.default_rng(seed)
    optimiser = torch.optim.AdamW(weights.values(), RATE, weight_decay=DECAY)
    batches = max(1, len(examples) // BATCH)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, passes * batches, pct_start=0.1)
    for number in range(passes):
        total = 0.0
        for batch in np.array_split(rng.permutation(len(examples)), batches):
            loss = torch.stack([_loss(weights, examples[n]) for n in batch]).mean()
            optimiser.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(weights.values(), 5.0)
            optimiser.step()
            schedule.step()
            total += loss.item() / batches
        print(f"pass {number + 1}: loss {total:.3f}", flush=True)
    return stored.arrays_of(weights)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--examples", type=int, default=4500)
    parser.add_argument("--passes", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--leave-out", action="append", default=[], help="The start of a name.")
    args = parser.parse_args(arguments)
    torch.set_num_threads(1)
    scores, rng = read_scores(args.folder, args.leave_out), np.random.default_rng(args.seed)
    examples = [compose(rng, scores) for _ in range(args.examples)]
    stored.write(args.output, fit(examples, args.passes, args.seed))


if __name__ == "__main__":
    main()
