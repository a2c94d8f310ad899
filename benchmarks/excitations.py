"""How much closer to real notes their own excitations come than an impulse does.

python benchmarks/excitations.py FOLDER INSTRUMENT...

FOLDER is laid out as for training. Each figure is a median, in decibels. `borrowed` plays a note
with the excitation of the next one, which cannot have been fitted to it.
"""

import argparse
import csv
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from plugin_bridge import Converter, load_preset
from plugin_bridge.errors import BridgeError
from plugin_bridge.measure.excitation_report import Analysis, analyse
from plugin_bridge.preset.schema import Preset
from plugin_bridge.strings import fitting

Row = dict[str, str]
NOTES, LEARNED_FROM, SEMITONES = 12, 80, 24  # of each instrument, from its lowest string up
COLUMNS = ("error", "own", "first pulse", "borrowed")


def _audio(folder: Path, row: Row) -> tuple[np.ndarray, int]:
    audio, rate = soundfile.read(folder / row["file"], dtype="float32")
    cut = audio[: int(row["attack"]) + rate // 5] / 2
    return np.pad(cut * np.minimum(1, np.arange(len(cut))[::-1] / 500), rate // 10), rate


def _taught(folder: Path, rows: list[Row]) -> Preset:
    converter = Converter(load_preset(rows[0]["kind"]), _audio(folder, rows[0])[1])
    for n in np.random.default_rng(0).permutation(len(rows))[:LEARNED_FROM]:
        converter.process(_audio(folder, rows[n])[0])
    return load_preset(rows[0]["kind"], {"pickup.learned": converter.learned})


def _figures(own: Analysis, other: Analysis) -> list[float]:
    found, shapes = own.found, other.found.solved.pulse[:, None]
    borrowed = fitting.fit(found.recorded, found.solved.hz, own.sample_rate, shapes, own.known)
    gains = (found.impulse.error_db - fit.error_db for fit in (found.solved, found.cut, borrowed))
    return [found.solved.error_db, *gains]


def _measure(folder: Path, rows: list[Row], preset: Preset) -> list[list[float]]:
    low = [row for row in rows if 0 <= int(row["midi"]) - preset.instrument.lowest < SEMITONES]
    low.sort(key=lambda row: int(row["midi"]))
    found = []
    for n in np.unique(np.linspace(0, len(low) - 1, NOTES).astype(int)):
        with suppress(BridgeError):
            found.append(analyse(*_audio(folder, low[n]), preset))
    return [_figures(*pair) for pair in zip(found, [*found[1:], found[-2]], strict=True)]


def _print(name: str, figures: list[list[float]]) -> None:
    medians = zip(COLUMNS, np.median(figures, axis=0), strict=True)
    print(f"{name:24} {len(figures):3} notes", *(f"{k} {v:.1f}" for k, v in medians), sep=", ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("instruments", nargs="+")
    args = parser.parse_args()
    totals: dict[str, list[list[float]]] = {"untaught": [], "taught": []}
    with (args.folder / "index.csv").open(encoding="utf-8-sig", newline="") as index:
        notes = [row for row in csv.DictReader(index) if row["role"] == "note"]
    for name in args.instruments:
        rows = [row for row in notes if row["instrument"] == name]
        presets = (load_preset(rows[0]["kind"]), _taught(args.folder, rows))
        for (way, total), preset in zip(totals.items(), presets, strict=True):
            total += (figures := _measure(args.folder, rows, preset))
            _print(f"{name}, {way}", figures)
    for way, total in totals.items():
        _print(f"all, {way}", total)


if __name__ == "__main__":
    main()
