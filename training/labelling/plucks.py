"""The plucks that the chord network believes in, once it has heard what follows each."""

from typing import Any, NamedTuple

import numba
import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from plugin_bridge.dsp.records import blank
from plugin_bridge.tracking.clock import HOP
from plugin_bridge.tracking.poly import bank, layout, network
from plugin_bridge.tracking.poly.bank import FRAME_HOPS, Bank, BankTuning
from plugin_bridge.tracking.poly.network import ChordNetwork, ChordWeights
from plugin_bridge.tracking.weights import load_weights
from training.scenes.simulated import Wave

LEAST_ODDS, LATER_FRAMES, SPACING_FRAMES = -2.0, 8, 10


class Pluck(NamedTuple):
    start: int  # in hops
    stop: int
    note: int
    odds: float


@numba.njit
def _weigh(parts: Any, hops: Any, out: Any) -> None:
    spectrum, tuning, chords, weights = parts
    for n in range(len(out) * FRAME_HOPS):
        bank.hear_hop(spectrum, tuning, hops[n])
        if n % FRAME_HOPS == FRAME_HOPS - 1:
            bank.take_frame(spectrum, tuning)
            network.weigh(chords, weights, spectrum, tuning.first)
            out[n // FRAME_HOPS] = chords.scores


def plucks_of(audio: Wave, lowest: int, highest: int) -> list[Pluck]:
    tuning, weights, first = (
        blank(BankTuning),
        blank(ChordWeights),
        bank.first_note(lowest, highest),
    )
    bank.tune(tuning, first)
    load_weights(weights, network.SHIPPED_WEIGHTS)
    hops = audio[: len(audio) // HOP * HOP].reshape(-1, HOP).astype(np.float32)
    chords = blank(ChordNetwork)
    scores = np.zeros((len(hops) // FRAME_HOPS, *chords.scores.shape), np.float32)
    _weigh((blank(Bank), tuning, chords, weights), hops / 2, scores)
    plucks = []
    for row, own in enumerate(scores.transpose(1, 2, 0)):
        later = np.roll(maximum_filter1d(own[layout.RECENT], 3), -LATER_FRAMES)
        odds = (own[layout.NEW] + later) / 2
        for frame in find_peaks(odds, LEAST_ODDS, distance=SPACING_FRAMES)[0]:
            start = (frame + 1) * FRAME_HOPS - 1000 * layout.AGE_UNIT_S * own[layout.AGE, frame]
            stop = (frame + np.argmax(np.r_[own[layout.SOUNDING, frame:], -1] < 0)) * FRAME_HOPS
            plucks.append(Pluck(round(start), int(stop), first + row, float(odds[frame])))
    return sorted(plucks)
