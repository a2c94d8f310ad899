"""Plots the plucking point over real lines, which have no labels for it, beside their pitch.

python benchmarks/plucks_on_recordings.py FOLDER PLOT.png
"""

import argparse
import csv
from pathlib import Path

import numpy as np
import soundfile
from matplotlib.figure import Figure

from plugin_bridge import Converter, load_preset

COLUMNS, BLOCK, LEAP_MM = 3, 256, 40
NOTE, MM, IS_SENT = range(3)


def _plucks(path: Path, kind: str) -> np.ndarray:
    """Each line is heard with nothing learned. Estimates that are not sent are kept too."""
    audio, rate = soundfile.read(path, dtype="float32")
    preset, rows = load_preset(kind), {}
    converter, tuning = Converter(preset, rate), sorted(preset.instrument.tuning)
    for at in range(0, len(audio), BLOCK):
        converter.process(audio[at : at + BLOCK] / 2)
        if (pluck := converter.pluck) and pluck.mm:
            is_sent = pluck.confidence >= preset.pluck.confidence
            rows[pluck.number] = (tuning[-pluck.string] + pluck.fret, pluck.mm, is_sent)
    return np.array(list(rows.values()), float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("plot", type=Path)
    args, wanted = parser.parse_args(), ("playing", "pickup", "line")
    with (args.folder / "index.csv").open(encoding="utf-8-sig", newline="") as index:
        rows = [
            r
            for r in csv.DictReader(index)
            if (r["role"], r["capture"], r["articulation"]) == wanted
        ]
    figure, lines = Figure(figsize=(16, 12), layout="constrained"), []
    for axes, row in zip(
        figure.subplots(-(-len(rows) // COLUMNS), COLUMNS).flat, rows, strict=False
    ):
        lines.append(found := _plucks(args.folder / row["file"], row["kind"]))
        axes.scatter(
            range(len(found)), found[:, MM], c=np.where(found[:, IS_SENT], "C0", "0.6"), s=12
        )
        axes.twinx().plot(found[:, NOTE], "C1", linewidth=0.6)
        axes.set(title=row["name"], ylim=(0, 330), ylabel="mm: blue if sent")
    figure.savefig(args.plot, dpi=80)
    steps = np.concatenate([np.diff(found, axis=0) for found in lines])
    sent, leaps = np.concatenate(lines)[:, IS_SENT], abs(steps[:, MM]) > LEAP_MM
    likeness = np.corrcoef(steps[:, NOTE], steps[:, MM])[0, 1]
    print(f"Of {len(sent)} notes, {sent.mean():.0%} send a value.")
    print(f"Sent or not, {leaps.mean():.1%} leap. Steps correlate with pitch by {likeness:.2f}.")


if __name__ == "__main__":
    main()
