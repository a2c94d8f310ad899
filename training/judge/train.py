"""Train the judge from a folder of recordings. docs/training.md has the whole recipe.

python -m training.judge.train FOLDER --work DIR -o weights.npz [--leave-out FOLD]
"""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from training.judge import frames
from training.judge.scenes import RANGES
from training.scenes.recordings import Instrument, read_instruments

FOLDS = 3
SIMULATED = "simulated"


def folds_of(instruments: list[Instrument]) -> list[list[Instrument]]:
    """Deal each kind out by size. A name ending in -mic is its instrument on another channel."""
    folds: list[list[Instrument]] = [[] for _ in range(FOLDS)]
    for kind in RANGES:
        families: dict[str, list[Instrument]] = {}
        for instrument in instruments:
            if instrument.kind == kind:
                families.setdefault(instrument.name.removesuffix("-mic"), []).append(instrument)
        by_size = sorted(families.values(), key=lambda f: -sum(len(i.sounds["note"]) for i in f))
        for place, family in enumerate(by_size):
            lap, seat = divmod(place, FOLDS)
            folds[FOLDS - 1 - seat if lap % 2 else seat] += family
    return folds


def _prepare(folder: Path, seed: int, count: int, kind: str, fold: list[Instrument]) -> None:
    if not (folder / "labels.npy").exists():
        rng = np.random.default_rng([seed, zlib.crc32(folder.name.encode())])
        frames.write(folder, rng, count, kind, [i for i in fold if i.kind == kind], fold)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="recordings, with an index.csv")
    parser.add_argument("--work", type=Path, required=True, help="keeps the frames, 6 kB each")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--leave-out", type=int, choices=range(FOLDS), metavar="FOLD")
    parser.add_argument("--frames", type=int, default=200_000, help="for each fold and kind")
    parser.add_argument("--rounds", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    return parser.parse_args()


def main() -> None:
    args = _arguments()
    groups = {str(n): fold for n, fold in enumerate(folds_of(read_instruments(args.folder)))}
    groups[SIMULATED] = []
    if args.leave_out is not None:
        print("left out:", *(instrument.name for instrument in groups.pop(str(args.leave_out))))
    parts = {
        args.work / f"{kind}-{name}-{args.frames}-{args.seed}": (kind, fold)
        for name, fold in groups.items()
        for kind in RANGES
        if name == SIMULATED or any(instrument.kind == kind for instrument in fold)
    }
    with ProcessPoolExecutor(args.jobs) as pool:
        jobs = [
            pool.submit(_prepare, f, args.seed, args.frames, *part) for f, part in parts.items()
        ]
        for job in jobs:
            job.result()

    from training.judge.fit import (
        fit,  # only now, so that the workers do not inherit torch's threads
    )

    loaded = {
        kind: [frames.Frames.load(folder) for folder, part in parts.items() if part[0] == kind]
        for kind in RANGES
    }
    fit(loaded, rounds=args.rounds, seed=args.seed).export(args.output)


if __name__ == "__main__":
    main()
