"""A network's weights in torch, to and from the file that the product loads."""

from pathlib import Path

import numpy as np
import torch
from torch import nn

from plugin_bridge.dsp.records import Samples
from plugin_bridge.tracking.weights import FORMAT

Arrays = dict[str, Samples]


def arrays_of(weights: nn.ParameterDict) -> Arrays:
    return {name: weight.detach().numpy().copy() for name, weight in weights.items()}


def assign(weights: nn.ParameterDict, arrays: Arrays) -> None:
    weights.load_state_dict({name: torch.tensor(arrays[name]) for name in weights})


def read(path: Path) -> Arrays:
    with np.load(path) as file:
        return dict(file)


def write(path: Path, arrays: Arrays) -> None:
    np.savez_compressed(path, allow_pickle=False, format=FORMAT, **arrays)
