"""The second pass's network in torch, which runs the product's own code for it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from plugin_bridge.hindsight import network
from plugin_bridge.hindsight.network import NOTE_AXIS, SHAPES, SOUNDS, STARTS, Operations
from training import stored


class _Taps(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, values: Tensor, offsets: Sequence[int], axis: int, count: int
    ) -> Tensor:
        context.shape = values.shape
        context.overlaps = list(network.overlaps(offsets, axis, count, values.shape[axis]))
        return torch.from_numpy(network.tapped(values.detach().numpy(), offsets, axis, count))

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None, None, None]:
        total = gradients[0].new_zeros(context.shape)
        parts = gradients[0].chunk(len(context.overlaps))
        for part, (to, source) in zip(parts, context.overlaps, strict=True):
            total[source].add_(part[to])
        return total, None, None, None


_TORCH = Operations(_Taps.apply, torch.relu_, lambda x: x.amax(NOTE_AXIS, keepdim=True))


class Hindsight(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.weights = nn.ParameterDict()
        for name, shape in SHAPES.items():
            gain = 0 if name.endswith("bias") else 0.3 if name.endswith("change") else 1
            self.weights[name] = nn.Parameter(torch.randn(shape) * gain / shape[1] ** 0.5)
        self.weights["scores_bias"].data[[STARTS, SOUNDS]] = -4.0

    def forward(self, rows: Tensor, setting: Tensor) -> Tensor:
        scores: Tensor = network.forward(dict(self.weights), rows, setting, _TORCH)
        return scores

    def export(self, path: Path) -> None:
        stored.write(path, stored.arrays_of(self.weights))

    def resume(self, path: Path) -> None:
        stored.assign(self.weights, stored.read(path))
