"""The judge's network in torch. plugin_bridge/tracking/judge/network.py runs the result."""

from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad, relu

from plugin_bridge.dsp.records import shapes_of
from plugin_bridge.tracking.judge.network import MARGIN, TAPS, JudgeWeights
from training import stored

GAIN, CENTRE = 3.0, 115 / 255  # the evidence is centred for training, and export folds that back in


class _Taps(torch.autograd.Function):
    """Joins shifted views. Autograd's own gradient for that fills a whole tensor for each view."""

    @staticmethod
    def forward(context: Any, summary: Tensor, first: int, stop: int) -> Tensor:
        context.shape = summary.shape
        context.spans = [slice(MARGIN + first + tap, MARGIN + stop + tap) for tap in TAPS]
        return torch.cat([summary[:, span] for span in context.spans], 2)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        total = gradients[0].new_zeros(context.shape)
        for span, part in zip(context.spans, gradients[0].chunk(len(TAPS), 2), strict=True):
            total[:, span] += part
        return total, None, None


class Judge(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.weights = nn.ParameterDict()
        for name, shape in shapes_of(JudgeWeights).items():
            inputs = int(np.prod(shape[:-1]))
            scale = 0 if name.endswith("bias") else (0.3 if "_from_" in name else 1) / inputs**0.5
            scale *= 3 if name == "hidden_from_taps" else 1
            self.weights[name] = nn.Parameter(torch.randn(shape) * scale)

    def forward(self, notes: Tensor, moments: Tensor, first: int, allowed: Tensor) -> Tensor:
        """Scores of "no note", then of fresh and stale for each note from row `first` on.

        `notes` and `moments` are centred evidence, and `allowed` marks each example's range.
        """
        weights = self.weights
        stop = first + allowed.shape[1]
        moment = relu(moments @ weights["moment"] + weights["moment_bias"])
        own = relu(
            notes @ weights["own"]
            + (moment @ weights["own_from_moment"] + weights["own_bias"])[:, None]
        )
        summary = pad(own @ weights["summary"] + weights["summary_bias"], (0, 0, MARGIN, MARGIN))
        taps = _Taps.apply(summary, first, stop)  # type: ignore[no-untyped-call]
        hidden = (
            taps @ weights["hidden_from_taps"].flatten(0, 1)
            + own[:, first:stop] @ weights["hidden"]
        )
        hidden = relu(
            hidden + (moment @ weights["hidden_from_moment"] + weights["hidden_bias"])[:, None]
        )
        strongest = (hidden * allowed[..., None]).amax(1)
        rivals = relu(
            strongest @ weights["rivals"]
            + moment @ weights["rivals_from_moment"]
            + weights["rivals_bias"]
        )
        context = rivals @ weights["verdict_from_rivals"] + weights["verdict_bias"]
        verdict = relu(hidden @ weights["verdict"] + context[:, None])
        scores = verdict @ weights["scores"][:, :2]
        scores = scores + (rivals @ weights["scores_from_rivals"])[:, None, :2]
        return pad(scores.masked_fill(~allowed[..., None], -1e4).flatten(1), (1, 0))

    def export(self, path: Path) -> None:
        arrays = stored.arrays_of(self.weights)
        for layer in ("moment", "own"):
            arrays[layer] *= GAIN
            arrays[f"{layer}_bias"] -= CENTRE * arrays[layer].sum(0)
        for name in ("scores", "scores_from_rivals"):
            arrays[name][:, 2:] = 0
        stored.write(path, arrays)

    def resume(self, path: Path) -> None:
        arrays = stored.read(path)
        for layer in ("moment", "own"):
            arrays[f"{layer}_bias"] += CENTRE * arrays[layer].sum(0)
            arrays[layer] /= GAIN
        stored.assign(self.weights, arrays)


def centred(evidence: Tensor) -> Tensor:
    """From evidence stored as bytes."""
    return evidence.float().sub_(CENTRE * 255).mul_(GAIN / 255)
