"""The magnitudes of a Hann-windowed stretch of signal, by a radix-2 transform."""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Shorts, Struct

STAGES = 12
SIZE = 1 << STAGES


class Fft(Struct):
    reals: Annotated[Samples, SIZE]
    imags: Annotated[Samples, SIZE]
    cos: Annotated[Samples, SIZE]  # each stage's twiddles start at its half length
    sin: Annotated[Samples, SIZE]
    order: Annotated[Shorts, SIZE]
    magnitudes: Annotated[Samples, SIZE // 2]


def configure(fft: Fft) -> None:
    for half in 1 << np.arange(STAGES):
        angles = -np.pi * np.arange(half) / half
        fft.cos[half : 2 * half], fft.sin[half : 2 * half] = np.cos(angles), np.sin(angles)
    bits = np.arange(SIZE)[:, None] >> np.arange(STAGES) & 1
    fft.order = bits @ (1 << np.arange(STAGES))[::-1]


@kernel
def transform(fft: Fft, samples: Samples) -> None:
    real, imag = fft.reals, fft.imags
    for n in range(SIZE):
        real[n] = imag[n] = 0
    turn, cos, before = (
        2 * math.cos(2 * math.pi / len(samples)),
        1.0,
        math.cos(2 * math.pi / len(samples)),
    )
    for n in range(len(samples)):
        real[fft.order[n]] = samples[n] * (1 - cos)
        cos, before = turn * cos - before, cos
    for stage in range(STAGES):
        half = 1 << stage
        for block in range(SIZE >> (stage + 1)):
            for k in range(half):
                a, b, w = (
                    np.uint64(2 * half * block + k),
                    np.uint64(2 * half * block + k + half),
                    np.uint64(half + k),
                )
                re = real[b] * fft.cos[w] - imag[b] * fft.sin[w]
                im = real[b] * fft.sin[w] + imag[b] * fft.cos[w]
                real[b], imag[b] = real[a] - re, imag[a] - im
                real[a], imag[a] = real[a] + re, imag[a] + im
    for n in range(SIZE // 2):
        fft.magnitudes[n] = math.sqrt(real[n] * real[n] + imag[n] * imag[n])
