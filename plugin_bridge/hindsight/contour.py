"""Measures one note on the tape, through its partials: its level, and its pitch as that moves."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from plugin_bridge.dsp.records import Doubles, blank
from plugin_bridge.hindsight.partials import PARTIALS, REACH, Trail, trace
from plugin_bridge.hindsight.proposals import Notes
from plugin_bridge.hindsight.tape import HIGHEST_HZ, RATE, Tape
from plugin_bridge.tracking.clock import hertz_of

STEP, STEPS_A_READ = 48, 32  # so a reading every 8 ms
PERIODS = 4  # in a window, so that the spectrum is empty half-way between two partials
SHORTEST_S, SHORTEST_IN_CHORDS_S, PADDING = 0.04, 0.08, 4


def _window(note: int, shortest_s: float) -> Doubles:
    window = np.hanning(int(RATE * max(shortest_s, PERIODS / hertz_of(note))))
    return np.asarray(window * 2 / window.sum())


def _size(window: Doubles) -> int:
    return int(fft.next_fast_len(PADDING * len(window), real=True))


def _powers(tape: Tape, place: int, window: Doubles, steps: int) -> Doubles:
    """Spectra a step apart, the first of them centred on `place`."""
    audio = tape.read(place - len(window) // 2, len(window) + (steps - 1) * STEP)
    spectra = fft.rfft(sliding_window_view(audio, len(window))[::STEP] * window, _size(window))
    return np.asarray(spectra.real**2 + spectra.imag**2 + 1e-20)


def level_db(tape: Tape, note: int, time_s: float) -> float:
    """Of the sum of its partials."""
    window = _window(note, SHORTEST_S)
    (power,), bin_hz = _powers(tape, tape.place_of(time_s), window, 1), RATE / _size(window)
    partials_hz = hertz_of(note) * np.arange(1, PARTIALS + 1)
    bins = partials_hz[partials_hz * REACH < HIGHEST_HZ] / bin_hz
    total = sum(power[int(at / REACH) : int(at * REACH) + 2].max() ** 0.5 for at in bins)
    return float(20 * np.log10(total + 1e-10))


def _in_steps(tape: Tape, first: int, notes: Notes | None, bin_hz: float) -> Doubles:
    """Each note's start and end, in steps from the place `first`, and its pitch in bins."""
    rows = [] if notes is None else notes[["start_s", "end_s", "note"]].tolist()
    places = [(tape.place_of(a), tape.place_of(b), hertz_of(note)) for a, b, note in rows]
    return np.asarray((np.reshape(places, (-1, 3)) - (first, first, 0)) / (STEP, STEP, bin_hz))


def follow(
    tape: Tape, note: int, from_s: float, until_s: float, rivals: Notes | None
) -> Iterator[tuple[float, float]]:
    """Times and pitches: up to `until_s` where they are clear, and then until it is lost or damped.

    `rivals` are the other notes, in chords alone.
    """
    window = _window(note, SHORTEST_S if rivals is None else SHORTEST_IN_CHORDS_S)
    first, bin_hz = tape.place_of(from_s) + len(window) // 2, RATE / _size(window)
    others, known = _in_steps(tape, first, rivals, bin_hz), (tape.place_of(until_s) - first) / STEP
    trail, spacings = blank(Trail), np.zeros(STEPS_A_READ)
    trail.spacing, trail.highest = hertz_of(note) / bin_hz, HIGHEST_HZ / bin_hz
    trail.lobe = 2 * PADDING
    for place in range(first, tape.length, STEP * STEPS_A_READ):
        count = trace(trail, _powers(tape, place, window, STEPS_A_READ), others, known, spacings)
        steps = np.flatnonzero(spacings[:count])
        pitches = note + 12 * np.log2(spacings[steps] * bin_hz / hertz_of(note))
        yield from zip(tape.times_of(place + 1.0 * STEP * steps), pitches.tolist(), strict=True)
        if count < STEPS_A_READ:
            return
