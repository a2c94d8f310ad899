"""The frames that the judge learns from. Those that it still gets wrong are drawn most often."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.events import NO_NOTE
from training.judge.frames import Frames
from training.judge.model import Judge, centred
from training.scenes.lines import RANGES

BATCH = 128
EASY_SHARE = 0.12  # how often a frame with no loss is drawn, against a hard one
HARD_LOSS = 0.3


class Pool:
    """The frames of one kind of instrument, each with the loss that it last had."""

    def __init__(self, kind: str, parts: list[Frames]) -> None:
        self.low, self.high = RANGES[kind]
        self.notes = [np.asarray(part.notes) for part in parts]
        self.starts = np.cumsum([0, *(len(part.labels) for part in parts)])
        self.moments = np.concatenate([part.moments for part in parts])
        self.labels = np.concatenate([part.labels for part in parts]).astype(np.int64)
        self.losses = np.full(len(self.labels), HARD_LOSS, np.float32)

    def draw(self, rng: np.random.Generator, steps: int) -> list[tuple[NDArray[np.int64], Tensor]]:
        """Batches, with weights that undo the preference for hard frames."""
        chances = np.clip(self.losses / HARD_LOSS, EASY_SHARE, 1).astype(np.float64)
        picks = rng.choice(len(chances), (steps, BATCH), p=chances / chances.sum())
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
