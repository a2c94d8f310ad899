"""Calibrates the plugin from its meter's readings, which need no tracker that hears well."""

import math

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import setting
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.calibration import FEWEST_NOTES, levels_for

# In readings, each the peak of calibration.FRAME_S:
SETTLING, SILENT, ALL = 20, 100, 420
BEFORE, AFTER = 3, 4  # a note stands over so many on each side
LEAP, OVER_NOISE = 1.6, 3.0


@setting
def _is_note(peaks: Samples, at: int, noise: float) -> bool:
    lowest = peaks[at]
    for n in range(at - BEFORE, at + AFTER + 1):
        if peaks[n] > peaks[at] or (n < at and peaks[n] == peaks[at]):
            return False
        lowest = min(lowest, peaks[n]) if n < at else lowest
    return bool(peaks[at] > max(LEAP * lowest, OVER_NOISE * noise))


@setting
def _percentile_db(values: Samples, count: int, share: float) -> float:
    """Sorts them."""
    for n in range(count):
        for m in range(n):
            values[m], values[n] = min(values[m], values[n]), max(values[m], values[n])
    return 20 * math.log10(values[int(share * (count - 1) + 0.5)] + 1e-7)


def calibrate(peaks_address: int, levels_address: int) -> int:
    """Spoils the ALL readings, and fills in what `levels_for` gives. 0 if too few notes came."""
    peaks, levels = native.samples_at(peaks_address, ALL), native.samples_at(levels_address, 4)
    noise_db = _percentile_db(peaks[SETTLING:], SILENT - SETTLING, 0.9)
    noise, notes = math.pow(10.0, noise_db / 20), 0
    for at in range(SILENT + BEFORE, ALL - AFTER):
        if _is_note(peaks, at, noise):  # they are fewer than SILENT, whose places they take
            peaks[notes], notes = peaks[at], notes + 1
    if notes < FEWEST_NOTES:
        return 0
    found = levels_for(
        noise_db, _percentile_db(peaks, notes, 0.1), _percentile_db(peaks, notes, 0.9)
    )
    for n in range(4):
        levels[n] = found[n]
    return notes
