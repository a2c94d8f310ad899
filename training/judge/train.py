"""Train the judge from a folder of recordings. docs/training.md has the whole recipe."""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import torch

from training import fitting
from training.fitting import Fitting
from training.judge import frames
from training.judge.model import Judge
from training.judge.pool import Pool
from training.labelling.labels import with_labelled_lines
from training.scenes.library import Library, read_library
from training.scenes.lines import RANGES

WEIGHT_DECAY, LEG_STEPS = 0.05, 500
PART_FRAMES = 50_000


def _parts(args: argparse.Namespace) -> dict[Path, str]:
    """The kind of instrument in each folder of frames. All that shapes them is in their names."""
    recipe = zlib.crc32(repr((args.seed, sorted(args.leave_out), args.frames)).encode())
    numbers = range(max(1, args.frames // PART_FRAMES))
    return {args.work / f"{kind}-{recipe:x}-{n}": kind for n in numbers for kind in RANGES}


def _write_part(count: int, library: Library, part: tuple[Path, str]) -> Path:
    folder, kind = part
    rng = np.random.default_rng(zlib.crc32(folder.name.encode()))
    frames.write(folder, rng, count, kind, library)
    return folder


def _write_missing(args: argparse.Namespace) -> None:
    missing = {f: kind for f, kind in _parts(args).items() if not (f / "labels.npy").exists()}
    if not missing:
        return
    library = with_labelled_lines(read_library(args.folder, args.leave_out))
    write = partial(_write_part, min(args.frames, PART_FRAMES), library)
    with ProcessPoolExecutor(args.jobs) as workers:
        for folder in workers.map(write, missing.items()):
            print("wrote", folder.name, flush=True)


def main(arguments: list[str] | None = None) -> None:
    parser = fitting.parser_for(__doc__, steps=20_000, rate=4e-3)
    parser.add_argument("--frames", type=int, default=500_000, help="of each kind, 6 kB each")
    parser.add_argument("--jobs", type=int, default=2, help="processes that make the frames")
    args = parser.parse_args(arguments)
    fitting.begin(args)
    _write_missing(args)
    pools = [
        Pool(kind, [frames.Frames.load(f) for f, its in _parts(args).items() if its == kind])
        for kind in RANGES
    ]
    judge, losses = Judge(), [torch.from_numpy(pool.losses) for pool in pools]
    if args.start:
        judge.resume(args.start)
    fit = Fitting(judge.weights, args, leg_steps=LEG_STEPS, decay=WEIGHT_DECAY, kept=losses)
    for rng, steps in fit.legs():
        for batches in zip(*(pool.draw(rng, steps) for pool in pools), strict=True):
            pairs = zip(pools, batches, strict=True)
            each = [(pool.loss(judge, rows) * weights).mean() for pool, (rows, weights) in pairs]
            fit.step(torch.stack(each) / len(pools))
        judge.export(args.output)
    judge.export(args.output)


if __name__ == "__main__":
    main()
