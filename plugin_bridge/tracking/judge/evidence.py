"""What the judge is shown: 64 figures for each semitone, and 64 for the moment as a whole.

All lie from 0 to 1, and all but one are independent of level. Changing any of them means
training the weights again, and those that users have stored must still load.
"""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp import lanes, resonators
from plugin_bridge.dsp.envelope import FLOOR, to_db
from plugin_bridge.dsp.kernel import kernel, spliced
from plugin_bridge.dsp.records import Ints, Samples, Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking import clock
from plugin_bridge.tracking.clock import HOP, LAGS, RATE, SEMITONES
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening import difference, levels
from plugin_bridge.tracking.listening.history import BANDS, MID, STRIDE, History
from plugin_bridge.tracking.onset.attack import OPEN_HOPS

WINDOW_HOPS = (2, 6, 15)
CURVES = len(WINDOW_HOPS) + 1  # and the whole overlap
CELLS = 3  # to a semitone: flat, in tune and sharp
CURVE_FIGURES = CELLS * CURVES * BANDS
NOTE_FIGURES = MOMENT_FIGURES = 64
ABOVE_LOWEST_FIGURE, LOWEST_FIGURE = 63, 62  # of a note, and of the moment
ENVELOPE_AGES = (0, 1, 2, 4, 6, 9, 13, 18, 25, 34, 46, 62, 84, 115, 160)  # edges of bins, in hops
REFERENCE_HOPS = 48  # levels are relative to the peak of this stretch
SPAN_DB = 72.0
QUIET_DB = (-70.0, -38.0)  # only in here does absolute level count, against hum and handling


class Evidence(Struct):
    notes: Annotated[Samples, SEMITONES, NOTE_FIGURES]
    moment: Annotated[Samples, MOMENT_FIGURES]
    curves: Annotated[Samples, CURVES, LAGS, BANDS]
    spectra: Annotated[Samples, 3, SEMITONES]
    cell_centres: Annotated[Samples, SEMITONES * CELLS]  # lags
    # A cell has the lags from the next edge to its own.
    cell_edges: Annotated[Ints, SEMITONES * CELLS + 1]


def configure(evidence: Evidence) -> None:
    edges = LOWEST_NOTE - 0.5 + np.arange(SEMITONES * CELLS + 1) / CELLS
    lags = np.array([RATE / clock.hertz_of(note) for note in edges])
    evidence.cell_edges[:] = np.ceil(lags)
    evidence.cell_centres[:] = np.sqrt(lags[:-1] * lags[1:])


@kernel
def _unit(value: float) -> float:
    return min(1.0, max(0.0, value))


@kernel
def _soften(figures: Samples, at: int, faint: float) -> None:
    """Four levels become shares from 0 to 1, half way up at a third of `faint`."""
    level = lanes.load_quad(figures, at)
    lanes.store(figures, at, lanes.root(level / (level + lanes.fill_quad(faint))))


@kernel
def _relative_level(level: float, reference: float) -> float:
    return _unit(0.75 + to_db(level / reference) / SPAN_DB)


@kernel
def _between(curves: Samples, lag: int, fraction: lanes.Vector) -> lanes.Vector:
    start = lanes.load_quad(curves, lag * BANDS)
    return start + fraction * (lanes.load_quad(curves, (lag + 1) * BANDS) - start)


@kernel
def _pool_curves(evidence: Evidence) -> None:
    """Each cell takes the deepest point of each curve within it."""
    curves = evidence.curves
    for cell in range(SEMITONES * CELLS):
        below = int(evidence.cell_centres[cell])
        fraction = lanes.fill_quad(evidence.cell_centres[cell] - below)
        to = cell // CELLS * NOTE_FIGURES + cell % CELLS * CURVES * BANDS
        first, stop = evidence.cell_edges[cell + 1], evidence.cell_edges[cell]
        for pair in range(CURVES // 2):  # two at once hide the latency of each minimum
            one, two = 2 * pair * LAGS, (2 * pair + 1) * LAGS
            deepest_one = _between(curves, one + below, fraction)
            deepest_two = _between(curves, two + below, fraction)
            for lag in range(first, stop):
                deepest_one = min(deepest_one, lanes.load_quad(curves, (one + lag) * BANDS))
                deepest_two = min(deepest_two, lanes.load_quad(curves, (two + lag) * BANDS))
            lanes.store(evidence.notes, to + 2 * pair * BANDS, deepest_one)
            lanes.store(evidence.notes, to + (2 * pair + 1) * BANDS, deepest_two)


@kernel
def _two_hops(history: History, age: int) -> lanes.Vector:
    at = (history.now + age) * BANDS
    both = lanes.load_quad(history.sums, at) + lanes.load_quad(history.sums, at + HOP * BANDS)
    return both + lanes.fill_quad(FLOOR)


@kernel
def _describe_notes(evidence: Evidence, listener: Listener, reference: float) -> None:
    history, spectra, sums = listener.history, evidence.spectra, listener.history.sums
    resonators.amplitudes(listener.quick_spectrum, spectra[0])
    resonators.amplitudes(listener.sharp_spectrum, spectra[1])
    resonators.amplitudes(listener.new_spectrum, spectra[2])
    age, latest = (listener.attack.age + 1) * HOP, _two_hops(history, 0)
    faint = 0.3 * reference
    for n in range(SEMITONES):
        out = evidence.notes[n, CURVE_FIGURES:]
        period = evidence.cell_centres[n * CELLS + 1] * 1.0
        then = history.now + int(period)
        out[0], out[1], out[2] = spectra[0, n], spectra[1, n], 3 * spectra[2, n]
        out[3] = listener.spectrum_before[n]
        out[4] = (sums[then, MID] + sums[then + HOP, MID]) * (STRIDE / HOP)
        out[5] = (sums[then + 3 * HOP, MID] + sums[then + 4 * HOP, MID]) * (STRIDE / HOP)
        out[6], out[7] = faint * listener.dips_before[n], faint * listener.dips.depths[n]
        earlier = _two_hops(history, int(period))
        lanes.store(out, 8, earlier / (earlier + latest))  # one period ago, against now
        out[12] = _unit(0.5 * age / period - 0.25)
        out[13] = _unit(0.25 + (age - period) * (1 / (16 * HOP)))
        out[14] = n * (1 / SEMITONES)
    for n in range(SEMITONES):
        _soften(evidence.notes, n * NOTE_FIGURES + CURVE_FIGURES, faint)
        _soften(evidence.notes, n * NOTE_FIGURES + CURVE_FIGURES + 4, faint)


@kernel
def _describe_moment(evidence: Evidence, listener: Listener, reference: float) -> None:
    out, at = evidence.moment, 0
    for signal in range(levels.SIGNALS):
        for n in range(len(ENVELOPE_AGES) - 1):
            level = levels.peak(listener.levels, signal, ENVELOPE_AGES[n], ENVELOPE_AGES[n + 1])
            out[at] = _relative_level(level, reference)
            at += 1
    for band in range(BANDS):
        total, hop = 0.0, 0
        for window in WINDOW_HOPS:
            while hop < window:
                total += listener.history.sums[listener.history.now + hop * HOP, band]
                hop += 1
            out[at] = _relative_level(total * STRIDE / (window * HOP), reference)
            at += 1
    age = listener.attack.age
    for signal in range(levels.SIGNALS):  # since the attack, against just before it
        since = levels.peak(listener.levels, signal, 0, age + 1)
        before = levels.peak(listener.levels, signal, age + 2, age + 14)
        out[at + signal] = _unit(0.25 + (to_db(since) - to_db(before)) / 48)
    out[at + 3] = math.sqrt(age / OPEN_HOPS)
    out[at + 4] = _unit(age / 16)
    out[at + 5] = _unit(to_db(listener.attack.rise) / 40)
    out[at + 6] = _relative_level(listener.attack.peak, reference)
    out[at + 7] = listener.ringing.loop_gain
    out[at + 9] = _unit((to_db(reference) - QUIET_DB[0]) / (QUIET_DB[1] - QUIET_DB[0]))


@kernel
def describe_range(evidence: Evidence, lowest: int) -> None:
    for n in range(SEMITONES):
        evidence.notes[n, ABOVE_LOWEST_FIGURE] = _unit(0.25 + (LOWEST_NOTE + n - lowest) / 32)
    evidence.moment[LOWEST_FIGURE] = _unit((lowest - LOWEST_NOTE) / 32)


@spliced
@kernel
def gather(evidence: Evidence, listener: Listener, lowest: int) -> None:
    reference = levels.peak(listener.levels, levels.WHOLE, 0, REFERENCE_HOPS) + FLOOR
    sums, history = listener.difference, listener.history
    for curve, hops in enumerate(WINDOW_HOPS):
        difference.over_last(sums, history, hops, evidence.curves[curve])
    difference.over_overlap(sums, history, evidence.curves[CURVES - 1])
    _pool_curves(evidence)
    _describe_notes(evidence, listener, reference)
    _describe_moment(evidence, listener, reference)
    describe_range(evidence, lowest)
