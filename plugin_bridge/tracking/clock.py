"""The tracker's own time and pitch scales.

Every input is resampled to RATE, scaled by the preset's A4, so one set of tables and weights
serves every sound card and every concert pitch. Decisions fall once a hop.
"""

import math

from plugin_bridge.dsp.kernel import kernel, setting

RATE = 24_000
HOP = 24
HOP_RATE = RATE // HOP  # so a hop is a millisecond
A4_NOTE = 69
A4_HZ = 440.0
SEMITONES = 96  # from LOWEST_NOTE up to the conditioner's bandwidth
LAGS = 1072  # the period of LOWEST_NOTE half a semitone flat, rounded up to 16


@kernel
def period_of(note: float) -> float:
    """In samples at RATE."""
    return RATE / A4_HZ * math.pow(2.0, (A4_NOTE - note) / 12)


@kernel
def note_of(period: float) -> float:
    return A4_NOTE + 12 * math.log2(RATE / A4_HZ / period)


@setting
def hertz_of(note: float) -> float:
    return A4_HZ * math.pow(2.0, (note - A4_NOTE) / 12)
