"""Repeats the two tests of Fonseca and Tavares (2019) on a folder's bass notes.

python benchmarks/adf_against_yin.py FOLDER
"""

import argparse
import csv
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import butter, sosfilt

from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.strings.waveguide import Wave
from plugin_bridge.tracking.clock import hertz_of
from plugin_bridge.tracking.pitch import adf

OPEN_STRINGS = (28, 33, 38, 43)
FRETS = 24
HALF_SEMITONE = 2 ** (1 / 24)
YIN_THRESHOLD = 0.1  # de Cheveigné and Kawahara's own
LOW_PASS_HZ = 1000
CUTS = (0.5, 0.1)  # the paper cut each note at its onset by eye; these are shares of the peak


def yin_hz(audio: Wave, rate: float, lowest_hz: float, highest_hz: float) -> float:
    """The first dip under the threshold, or else the deepest."""
    longest = int(rate / lowest_hz) + 1
    window = len(audio) - longest
    difference = ((sliding_window_view(audio, window) - audio[:window]) ** 2).sum(axis=1)
    curve = difference * np.arange(longest + 1) / np.maximum(np.cumsum(difference), 1e-30)
    shortest = int(rate / highest_hz)
    under = np.flatnonzero(curve[shortest:longest] < YIN_THRESHOLD)
    lag = shortest + int(under[0] if len(under) else curve[shortest:longest].argmin())
    while lag + 1 < longest and curve[lag + 1] < curve[lag]:
        lag += 1
    return rate / (lag + vertex(*difference[lag - 1 : lag + 2]))


def _notes(folder: Path) -> Iterator[tuple[int, Wave, float]]:
    with (folder / "index.csv").open(encoding="utf-8-sig", newline="") as index:
        for row in csv.DictReader(index):
            is_bass_note = (row["role"], row["kind"]) == ("note", "bass")
            if is_bass_note and OPEN_STRINGS[0] <= int(row["midi"]) <= OPEN_STRINGS[-1] + FRETS:
                audio, rate = soundfile.read(folder / row["file"], always_2d=True)
                audio = sosfilt(butter(2, LOW_PASS_HZ, fs=rate, output="sos"), audio[:, 0])
                yield int(row["midi"]), audio / abs(audio).max(), rate


def _errors(note: int, audio: Wave, rate: float, string: int, basis: int) -> list[bool]:
    """Of the ADF and YIN on 1.1 periods of `basis`, and of YIN on 2.1."""
    lowest_hz, highest_hz = hertz_of(basis - 0.5), hertz_of(string + FRETS + 0.5)
    short, long = (audio[: int(periods * rate / hertz_of(basis))] for periods in (1.1, 2.1))
    answers = [
        adf.pitch_hz(short, rate, highest_hz=highest_hz),
        yin_hz(short, rate, lowest_hz, highest_hz),
        yin_hz(long, rate, lowest_hz, highest_hz),
    ]
    return [not (hz and 1 / HALF_SEMITONE < hz / hertz_of(note) < HALF_SEMITONE) for hz in answers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="recordings, with an index.csv")
    notes = list(_notes(parser.parse_args().folder))
    print(f"{len(notes)} notes. Wrong, in %, of the ADF on 1.1 periods, YIN on 1.1 and YIN on 2.1:")
    for cut, is_by_note in product(CUTS, (True, False)):
        errors = []
        for note, audio, rate in notes:
            string = max(open_note for open_note in OPEN_STRINGS if open_note <= note)
            from_onset = audio[np.argmax(abs(audio) >= cut) :]
            errors.append(_errors(note, from_onset, rate, string, note if is_by_note else string))
        name = f"cut at {cut:.0%} of the peak, periods of the {'note' if is_by_note else 'string'}"
        print(f"{name:<48}", *(f"{100 * share:5.1f}" for share in np.mean(errors, axis=0)))


if __name__ == "__main__":
    main()
