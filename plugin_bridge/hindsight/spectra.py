"""What the second pass hears: spectra of several lengths, a row to each semitone."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, sparse

from plugin_bridge.dsp.records import Samples
from plugin_bridge.tracking.clock import A4_HZ, A4_NOTE, HOP, RATE

FRAME_HOPS = 16
FRAME = FRAME_HOPS * HOP
FRAME_S = FRAME / RATE
HALF_RATE = RATE // 2  # which is enough for the highest row
FIRST_ROW, ROWS = 16, 96  # from under the lowest note to 5 kHz
DEPTH = 1e4  # the figures reach 80 dB under the loudest partial
FAINTEST = 1e-3  # they are scaled to that partial, or to this


class Lens(NamedTuple):
    window: int  # in samples at HALF_RATE
    padded: int
    sizes: int  # figures to a row
    surprises: int


# The long ones part a bass's partials, and the short ones place an attack.
LENSES = (Lens(2304, 4096, 3, 0), Lens(960, 2048, 3, 2), Lens(448, 768, 2, 1), Lens(240, 256, 1, 0))
FIGURES = sum(lens.sizes + lens.surprises for lens in LENSES)
LEVEL_FIGURES = slice(3, 6)  # the second lens's sizes
_TAPS = np.arange(-15, 16)
_HALF_BAND = (np.sinc(_TAPS / 2) * np.hanning(len(_TAPS) + 2)[1:-1] / 2).astype(np.float32)


class Spectra(NamedTuple):
    figures: Samples  # by figure, row and frame, each from 0 to about 1
    loudest: float

    @property
    def level(self) -> float:
        """From 0 at FAINTEST to 1 at full scale."""
        return float(1 - np.log(self.loudest) / np.log(FAINTEST))

    def sizes(self, frame: int) -> Samples:
        """The amplitude in each row."""
        figures = self.figures[LEVEL_FIGURES, :, frame].max(axis=0)
        return np.asarray(np.expm1(figures * np.log(DEPTH)) * self.loudest / DEPTH)


@cache
def _bands(lens: Lens, to_a_row: int) -> Any:
    """Sums the power of bins into bands, or interpolates it where a band is the narrower."""
    within = (np.arange(to_a_row) + 0.5) / to_a_row - 0.5
    pitches = (FIRST_ROW + np.arange(ROWS) + within[:, None]).ravel()
    centres = A4_HZ * 2 ** ((pitches - A4_NOTE) / 12) * lens.padded / HALF_RATE
    widths = np.maximum(1, centres * (2 ** (1 / 12 / to_a_row) - 1))
    distances = np.abs(np.arange(lens.padded // 2 + 1) - centres[:, None])
    weights = np.maximum(0, 1 - distances / widths[:, None])
    under_a_partial = 1.5 * lens.padded / lens.window
    weights /= np.minimum(weights.sum(axis=1, keepdims=True), under_a_partial)
    return sparse.csr_array(weights.astype(np.float32))


def _in_rows(powers: Samples, lens: Lens, to_a_row: int) -> Samples:
    return np.asarray((_bands(lens, to_a_row) @ powers.T).reshape(to_a_row, ROWS, -1))


def _power(spectra: Any) -> Samples:
    return np.asarray(spectra.real**2 + spectra.imag**2)


def _powers(audio: Samples, frames: int, lens: Lens) -> list[Samples]:
    step, window = FRAME // 2, np.hanning(lens.window).astype(np.float32)
    padded = np.pad(audio, lens.window // 2 + step)
    cuts = sliding_window_view(padded, lens.window)[::step][: frames + 2]
    spectra = fft.rfft(cuts * (window * 2 / window.sum()), lens.padded)
    powers = _power(spectra)
    found = [_in_rows(powers[1:-1], lens, lens.sizes)]
    if (
        lens.surprises
    ):  # 0 for a partial that rings on, however fast it dies: not so if plucked anew
        unforeseen = _power(spectra[2:] * spectra[:-2] - spectra[1:-1] ** 2)
        scale = powers[2:] + powers[1:-1] + powers[:-2] + np.float32(1e-16)
        found.append(_in_rows(unforeseen / scale, lens, lens.surprises))
    return found


def spectra_of(audio: Samples) -> Spectra:
    """`audio` is the conditioner's. Frame 0 is centred on its first sample."""
    halved = np.convolve(audio, _HALF_BAND, "same")[::2]
    frames = len(audio) // FRAME
    sizes = np.sqrt(np.concatenate([p for lens in LENSES for p in _powers(halved, frames, lens)]))
    loudest = max(FAINTEST, float(sizes[LEVEL_FIGURES].max()))
    sizes *= DEPTH / loudest
    sizes += 1
    return Spectra(np.log(sizes) / np.float32(np.log(DEPTH)), loudest)
