"""Fits the judge to frames, spending most of its time on those that it still gets wrong."""

import time

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.events import NO_NOTE
from training.judge.frames import Frames
from training.judge.model import Judge, centred
from training.judge.scenes import RANGES
from training.muon import Muon

BATCH = 128
STEPS_PER_ROUND = 500
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.05
EASY_SHARE = 0.12  # how often a frame with no loss is drawn, against a hard one
HARD_LOSS = 0.3


class _Pool:
    """The frames of one kind of instrument, each with the loss that it last had."""

    def __init__(self, kind: str, parts: list[Frames]) -> None:
        self.low, self.high = RANGES[kind]
        self.notes = [np.asarray(part.notes) for part in parts]
        self.starts = np.cumsum([0, *(len(part.labels) for part in parts)])
        self.moments = np.concatenate([part.moments for part in parts])
        self.labels = np.concatenate([part.labels for part in parts]).astype(np.int64)
        self.losses = np.full(len(self.labels), HARD_LOSS, np.float32)

    def draw(self, rng: np.random.Generator) -> list[tuple[NDArray[np.int64], Tensor]]:
        """A round of batches, with weights that undo the preference for hard frames."""
        chances = np.clip(self.losses / HARD_LOSS, EASY_SHARE, 1).astype(np.float64)
        picks = rng.choice(len(chances), (STEPS_PER_ROUND, BATCH), p=chances / chances.sum())
        weights = (chances.mean() / chances).astype(np.float32)
        return [(rows, torch.from_numpy(weights[rows])) for rows in picks]

    def loss(self, judge: Judge, rows: NDArray[np.int64]) -> Tensor:
        parts = np.searchsorted(self.starts, rows, side="right") - 1
        places = zip(parts, rows - self.starts[parts], strict=True)
        notes = torch.from_numpy(np.stack([self.notes[part][row] for part, row in places]))
        note, kind, lowest, highest = torch.from_numpy(self.labels[rows]).T
        candidates = torch.arange(self.low, self.high + 1)
        allowed = (candidates >= lowest[:, None]) & (candidates <= highest[:, None])
        moments = centred(torch.from_numpy(self.moments[rows]))
        scores = judge(centred(notes), moments, self.low - LOWEST_NOTE, allowed)
        target = torch.where(note == NO_NOTE, 0, 1 + 2 * (note - self.low) + kind)
        losses = torch.nn.functional.cross_entropy(scores, target, reduction="none")
        self.losses[rows] = losses.detach().numpy()
        return losses


def _optimisers(judge: Judge) -> list[torch.optim.Optimizer]:
    layers = {n: w for n, w in judge.weights.items() if w.ndim > 1 and not n.startswith("scores")}
    rest = [w for n, w in judge.weights.items() if n not in layers]
    return [
        Muon(layers.values(), LEARNING_RATE, WEIGHT_DECAY),
        torch.optim.AdamW(rest, LEARNING_RATE, (0.9, 0.98), weight_decay=0, fused=True),
    ]


def fit(frames: dict[str, list[Frames]], *, rounds: int, seed: int) -> Judge:
    torch.manual_seed(seed)
    torch.set_num_threads(1)  # the same weights on every run, and a core for each fold
    rng, judge, began = np.random.default_rng(seed), Judge(), time.monotonic()
    pools = [_Pool(kind, parts) for kind, parts in frames.items()]
    optimisers = _optimisers(judge)
    steps = rounds * STEPS_PER_ROUND
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda n: min((n + 1) / 200, 1, 1.6 * (1 - n / steps)))
        for o in optimisers
    ]
    for number in range(rounds):
        total = 0.0
        for batches in zip(*(pool.draw(rng) for pool in pools), strict=True):
            judge.zero_grad()
            for pool, (rows, weights) in zip(pools, batches, strict=True):
                loss = (pool.loss(judge, rows) * weights).mean() / len(pools)
                loss.backward()
                total += loss.item()
            torch.nn.utils.clip_grad_norm_(judge.parameters(), 1.0)
            for optimiser, schedule in zip(optimisers, schedules, strict=True):
                optimiser.step()
                schedule.step()
        mean, seconds = total / STEPS_PER_ROUND, time.monotonic() - began
        print(f"round {number + 1} of {rounds}: loss {mean:.4f} after {seconds:.0f} s", flush=True)
    return judge
