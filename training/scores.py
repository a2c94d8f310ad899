"""Real performances as lists of notes, with no audio."""

import csv
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Score = NDArray[Any]
SCORE = np.dtype([("start_s", "f8"), ("end_s", "f8"), ("note", "i2"), ("string", "i2")])


def read_scores(folder: Path, left_out: Collection[str] = ()) -> dict[str, Score]:
    """By name. A take is left out if it starts as one of `left_out`, or has audio in the folder."""
    recorded = {path.stem for path in folder.glob("*/*.flac")}
    rows: dict[str, list[tuple[float, float, int, int]]] = {}
    with (folder / "scores.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            times_s = float(row["onset_s"]), float(row["offset_s"])
            rows.setdefault(row["take"], []).append(
                (*times_s, int(row["midi"]), int(row["string"]))
            )
    return {
        name: np.array(sorted(notes), SCORE)
        for name, notes in rows.items()
        if name not in recorded and not name.startswith(tuple(left_out))
    }
