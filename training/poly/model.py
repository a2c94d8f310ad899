"""The chord network in torch. plugin_bridge/tracking/poly/network.py runs the result."""

from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import hardtanh, relu

from plugin_bridge.dsp.records import shapes_of
from plugin_bridge.tracking.poly.bank import NOTES, ROWS, ROWS_BELOW
from plugin_bridge.tracking.poly.layout import (
    CENTRE,
    GAIN,
    HIDDEN,
    LARGEST_OUTLOOK,
    MESSAGE,
    NOTE_TAPS,
    PARTIAL_TAPS,
    PEAK,
)
from plugin_bridge.tracking.poly.network import ChordWeights
from training import stored

ROW_TAPS, PARTIAL_ROWS = np.array([-1, 0, 1]), np.array(PARTIAL_TAPS) + ROWS_BELOW
NOTE_ROWS = np.array(NOTE_TAPS)


def _shuttle(width: int, is_gathering: bool) -> Any:
    """Copies between rows and their taps. With the width fixed, the copies are vector moves."""

    @numba.njit(fastmath=True)
    def shuttle(rows: Any, tapped: Any, taps: Any) -> None:
        for scene in range(len(rows)):
            for note in range(tapped.shape[1]):
                for n, tap in enumerate(taps):
                    is_inside = 0 <= note + tap < rows.shape[1]
                    row, to = rows[scene, note + tap if is_inside else 0], tapped[scene, note, n]
                    if is_gathering:
                        for c in range(width):
                            to[c] = row[c] if is_inside else 0
                    elif is_inside:
                        for c in range(width):
                            row[c] += to[c]

    return shuttle


_SHUTTLES = {(width, way): _shuttle(width, way) for width in (8, 16, 48) for way in (True, False)}


class _Taps(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, taps: Any, count: int) -> Tensor:
        context.shape, context.taps = rows.shape, taps
        tapped = rows.new_empty(len(rows), count, len(taps), rows.shape[2])
        _SHUTTLES[rows.shape[2], True](rows.detach().numpy(), tapped.numpy(), taps)
        return tapped.flatten(2)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        total = gradients[0].new_zeros(context.shape)
        tapped = gradients[0].contiguous().unflatten(2, (len(context.taps), -1))
        _SHUTTLES[total.shape[2], False](total.numpy(), tapped.numpy(), context.taps)
        return total, None, None


_tap: Any = _Taps.apply


class Memory(NamedTuple):
    kept: Tensor
    outlook: Tensor

    @classmethod
    def blank(cls, scenes: int) -> "Memory":
        return cls(torch.zeros(scenes, NOTES, HIDDEN), torch.zeros(scenes, NOTES, HIDDEN))


class Chords(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.weights = nn.ParameterDict()
        for name, shape in shapes_of(ChordWeights).items():
            scale = 0 if name.endswith("bias") else (0.5 if "_from_" in name else 1.2)
            spread = scale / np.prod(shape[:-1]) ** 0.5
            self.weights[name] = nn.Parameter(torch.randn(shape) * spread)
        self.weights["scores_bias"].data[:3] = torch.tensor([-4.0, -4.0, -3.0])

    def forward(
        self, figures: Tensor, levels: Tensor, firsts: Tensor, memory: Memory
    ) -> tuple[Tensor, Memory]:
        """`figures` are bytes, by frame, scene, row and figure. Gives scores by note."""
        weights, (kept, outlook), outlooks = self.weights, memory, []
        row_bias = weights["row_bias"][firsts[:, None] - ROWS_BELOW + torch.arange(ROWS)]
        evidence_bias = weights["evidence_bias"][firsts[:, None] + torch.arange(NOTES)]
        row_weights, evidence_weights = (
            weights["row"].flatten(0, 1),
            weights["evidence"].flatten(0, 1),
        )
        message_weights = weights["rumour"][:, :MESSAGE].contiguous()
        renew = torch.cat([weights["renew"], weights["renew_from_outlook"]])
        moment_biases = weights["moment_bias"] + levels[..., None] * weights["moment_from_level"]
        # A frame at a time, since that stays in the processor's cache.
        for frame, moment_bias in zip(figures, moment_biases.unbind(), strict=True):
            centred = frame.float().mul_(GAIN / 255).sub_(GAIN * CENTRE)
            rows = relu((_tap(centred, ROW_TAPS, ROWS) @ row_weights).add_(row_bias), True)
            moment = relu(torch.addmm(moment_bias, rows.mean(1), weights["moment"]))
            evidence = _tap(rows @ weights["partial"], PARTIAL_ROWS, NOTES) @ evidence_weights
            evidence.add_(evidence_bias).add_((moment @ weights["evidence_from_moment"])[:, None])
            both = torch.cat([relu(evidence, True), outlook], 2)
            share, offer = (both @ renew).add_(weights["renew_bias"]).chunk(2, 2)
            kept = torch.lerp(kept, relu(offer), share.sigmoid())
            outlook = (
                _tap(kept @ message_weights, NOTE_ROWS, NOTES) @ weights["outlook_from_rumours"]
            )
            everyone = torch.addmm(
                weights["outlook_bias"], kept.mean(1), weights["outlook_from_all"]
            )
            outlook = hardtanh(
                outlook.add_(kept @ weights["outlook"]).add_(everyone[:, None]), 0, LARGEST_OUTLOOK
            )
            outlooks.append(outlook)
        verdict = relu(torch.stack(outlooks) @ weights["verdict"] + weights["verdict_bias"])
        scores = verdict @ weights["scores"][:, : PEAK + 1] + weights["scores_bias"][: PEAK + 1]
        return scores, Memory(kept.detach(), outlook.detach())

    def export(self, path: Path) -> None:
        stored.write(path, stored.arrays_of(self.weights))

    def resume(self, path: Path) -> None:
        stored.assign(self.weights, stored.read(path))
