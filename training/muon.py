"""The Muon optimiser (Jordan and others, 2024): momentum, with each step made orthogonal.

torch has its own, which works in bfloat16 and so crawls on a CPU that lacks it.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

MOMENTUM = 0.95
QUINTIC = (3.4445, -4.7750, 2.0315)  # five rounds of it bring every singular value near 1
ADAM_STEP = 0.2  # the usual size of AdamW's steps, so that one learning rate serves both


def _orthogonal(matrix: Tensor) -> Tensor:
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        curve = torch.addmm(gram, gram, gram, beta=QUINTIC[1], alpha=QUINTIC[2])
        matrix = torch.addmm(matrix, curve, matrix, beta=QUINTIC[0])
    return matrix


class Muon(torch.optim.Optimizer):
    def __init__(self, weights: Iterable[Tensor], learning_rate: float, decay: float) -> None:
        super().__init__(weights, {"lr": learning_rate, "decay": decay})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for weight in group["params"]:
                trend = self.state[weight].setdefault("trend", torch.zeros_like(weight))
                trend.lerp_(weight.grad, 1 - MOMENTUM)
                ahead = weight.grad.lerp(trend, MOMENTUM).flatten(0, -2)
                size = group["lr"] * ADAM_STEP * max(ahead.shape) ** 0.5
                weight.mul_(1 - group["lr"] * group["decay"])
                weight.sub_(_orthogonal(ahead).reshape(weight.shape), alpha=size)
