"""Checks the plucking point on real notes, which have no labels for it, and the excitation.

python benchmarks/plucks_on_recordings.py FOLDER PLOT.png
"""

import argparse
import csv
from pathlib import Path

import numpy as np
import soundfile
from matplotlib.figure import Figure

from plugin_bridge import Converter, load_preset
from plugin_bridge.engine.pipeline import Pluck
from plugin_bridge.errors import BridgeError
from plugin_bridge.measure import excitation_report

Row = dict[str, str]
FEWEST_NOTES, WARM_UP = 100, 20
SURE, AT_PICKUP_MM, AGREE_MM = 0.6, 6, 20
NEAR_END_MM = {
    "guitar": 50,
    "bass": 65,
}  # takes in the edge of the doubted places, where fits gather
EXCITATIONS = 4  # of each instrument's lowest notes


def _audio(folder: Path, row: Row) -> tuple[np.ndarray, int]:
    audio, rate = soundfile.read(folder / row["file"], dtype="float32")
    cut = audio[: int(row["attack"]) + rate // 5] / 2
    return np.pad(cut * np.minimum(1, np.arange(len(cut))[::-1] / 500), rate // 10), rate


def _plucks(folder: Path, rows: list[Row]) -> dict[str, Pluck]:
    """By the name that both channels of one pluck share. No pickup distance is given."""
    kind = "microphone" if rows[0]["capture"] == "mic" else "magnetic"
    preset = load_preset(rows[0]["kind"], {"pickup.kind": kind})
    converter, found = Converter(preset, _audio(folder, rows[0])[1]), {}
    for n in np.random.default_rng(0).permutation(len(rows)):
        before = converter.pluck
        converter.process(_audio(folder, rows[n])[0])
        if converter.pluck and converter.pluck != before:
            found[
                rows[n]["name"][:-1] if "archtop" in rows[n]["instrument"] else rows[n]["file"]
            ] = converter.pluck
    return found


def _excitation_gains_db(folder: Path, rows: list[Row]) -> list[float]:
    gains = []
    for row in sorted(rows, key=lambda row: int(row["midi"]))[: 3 * EXCITATIONS : 3]:
        try:
            found, _ = excitation_report.analyse(*_audio(folder, row), load_preset(row["kind"]))
        except BridgeError:
            continue
        gains.append(found.error_db(found.from_impulse) - found.error_db(found.from_excitation))
    return gains


def _read_rows(folder: Path) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    with (folder / "index.csv").open(encoding="utf-8-sig", newline="") as index:
        for row in csv.DictReader(index):
            is_held = row["role"] == "note" and row["articulation"] == "sustain"
            if is_held and int(row["midi"]) >= (28 if row["kind"] == "bass" else 40):
                groups.setdefault(row["instrument"], []).append(row)
    return {name: rows for name, rows in sorted(groups.items()) if len(rows) >= FEWEST_NOTES}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("plot", type=Path)
    args, gains = parser.parse_args(), []
    groups = _read_rows(args.folder)
    plucks = {name: _plucks(args.folder, rows) for name, rows in groups.items()}
    figure = Figure(figsize=(15, 9), layout="constrained")
    for axes, (name, found) in zip(figure.subplots(3, 3).flat, plucks.items(), strict=False):
        mm, confidence, pickup = np.array(
            [(p.mm, p.confidence, p.pickup_mm or 0) for p in found.values()]
        ).T
        sure, nearest = confidence >= SURE, NEAR_END_MM[groups[name][0]["kind"]]
        low, high = np.percentile(pickup[WARM_UP:], (10, 90))
        print(
            f"{name:12} sure {sure.mean():.0%}, pickup {low:.0f} to {high:.0f} mm, "
            f"at the pickup {np.mean(abs(mm - pickup)[sure] < AT_PICKUP_MM):.0%}, "
            f"at the near end {np.mean(mm[sure] < nearest):.0%}"
        )
        axes.scatter(range(len(mm)), mm, c=np.where(sure, "C0", "0.85"), s=10)
        axes.plot(pickup, "C3")
        axes.set(title=name, ylim=(0, 330), xlabel="note", ylabel="hand and pickup, mm")
        gains += _excitation_gains_db(args.folder, groups[name]) if pickup.any() else []
    figure.savefig(args.plot, dpi=70)
    pickup_side, mic_side = plucks.get("archtop", {}), plucks.get("archtop-mic", {})
    pairs = [(p, mic_side[key]) for key, p in pickup_side.items() if key in mic_side]
    gaps = [abs(a.mm - b.mm) for a, b in pairs if min(a.confidence, b.confidence) >= SURE]
    agreement, wins = np.mean(np.array(gaps) <= AGREE_MM), sum(gain > 0 for gain in gains)
    print(f"archtop: both sure of {len(gaps)} in {len(pairs)}, and agree on {agreement:.0%}")
    print(f"excitation: closer on {wins} of {len(gains)}, by {np.median(gains):.1f} dB")


if __name__ == "__main__":
    main()
