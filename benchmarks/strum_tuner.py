"""The strum tuner, on strums mixed from a folder's real open strings that are detuned at random.

A string's true pitch is what the ordinary tuner reads from it alone, over the same time.

python benchmarks/strum_tuner.py FOLDER
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.engine.live import strum_tuner, tuner
from plugin_bridge.tracking.clock import hertz_of

TUNINGS = {"guitar": (40, 45, 50, 55, 59, 64), "bass": (28, 33, 38, 43)}
RATE, STRUM_S, SKIPPED_S = 44_100, 0.08, 0.25
SPREADS_CENTS = (30, 5)
Strings = list[list[Path]]


def _instruments(folder: Path) -> dict[str, tuple[tuple[int, ...], Strings]]:
    files, kinds = defaultdict(list), {}
    with (folder / "index.csv").open() as index:
        for row in csv.DictReader(index):
            is_open = row["fret"] in ("", "0") and row["articulation"] == "sustain"
            if row["role"] == "note" and is_open:
                files[row["instrument"], int(row["midi"])].append(folder / row["file"])
                kinds[row["instrument"]] = TUNINGS[row["kind"]]
    found = {name: (notes, [files[name, note] for note in notes]) for name, notes in kinds.items()}
    return {name: own for name, own in found.items() if all(own[1])}


def _detuned(path: Path, cents: float, late_s: float) -> Doubles:
    fine = resample_poly(soundfile.read(path)[0], 4, 1)
    places = np.arange(0, len(fine) - 1, 4 * 2 ** (cents / 1200))
    return np.pad(np.interp(places, np.arange(len(fine)), fine), (int(late_s * RATE), 0))


def _errors(notes: tuple[int, ...], strings: Strings, spread: float, seed: int) -> list[float]:
    """A string that is not read has an endless one."""
    rng, lates_s = np.random.default_rng(seed), np.linspace(0, STRUM_S, len(notes))
    sounds = [
        _detuned(own[rng.integers(len(own))], rng.uniform(-spread, spread), late_s)
        for own, late_s in zip(strings, lates_s, strict=True)
    ]
    start = int(SKIPPED_S * RATE)
    stop = min(start + int(strum_tuner.WINDOW_S * RATE), *map(len, sounds))
    parts = [(rng.uniform(0.5, 1) * sound[start:stop]).astype(np.float32) for sound in sounds]
    wanted_hz = [hertz_of(note) for note in notes]
    read = strum_tuner.cents_of(np.sum(parts, axis=0), RATE, wanted_hz)
    true_hz = [
        tuner.exact_hz(part, RATE, hz) or hz for part, hz in zip(parts, wanted_hz, strict=True)
    ]
    true = 1200 * np.log2(np.divide(true_hz, wanted_hz))
    return [np.inf if one is None else abs(one - own) for one, own in zip(read, true, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--strums", type=int, default=20)
    given = parser.parse_args()
    for name, (notes, strings) in _instruments(given.folder).items():
        for spread in SPREADS_CENTS:
            errors = np.array([_errors(notes, strings, spread, n) for n in range(given.strums)])
            each = " ".join(f"{100 * share:3.0f}" for share in (errors <= 2).mean(0))
            print(
                f"{name:10} ±{spread:<2} cents: {100 * (errors <= 2).mean():3.0f}% within 2 cents, "
                f"median {np.median(errors):.1f}, unread {np.isinf(errors).sum()}; by string {each}"
            )


if __name__ == "__main__":
    main()
