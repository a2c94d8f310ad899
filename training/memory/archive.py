"""Makes each leg's lessons with the weights as they then are, and keeps those of recent legs."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from training.memory import lessons, rehearsal
from training.memory.lessons import Lesson
from training.scenes import lines
from training.scenes.library import Library

SCENE_S, BASS_SHARE = 8.0, 0.55
KEPT_LEGS = 30

_lent: list[Library] = []  # to a worker, once, since it is large


def _borrow(library: Library) -> None:
    _lent.append(library)


def _lesson(judge: Path, memory: Path, rng: Generator) -> Lesson:
    scene = lines.compose(rng, _lent[0], "bass" if rng.random() < BASS_SHARE else "guitar", SCENE_S)
    return lessons.lesson_of(rng, scene, rehearsal.rehearse(rng, scene, judge, memory))


def _read(path: Path) -> list[Lesson]:
    with np.load(path) as stored:
        arrays, size = list(stored.values()), len(Lesson._fields)
    return [Lesson(*arrays[at : at + size]) for at in range(0, len(arrays), size)]


class Archive:
    def __init__(self, library: Library, judge: Path, memory: Path, work: Path, jobs: int) -> None:
        self._workers = ProcessPoolExecutor(jobs, initializer=_borrow, initargs=(library,))
        self._make, self._work = partial(_lesson, judge, memory), work
        self._kept: dict[Path, list[Lesson]] = {}

    def lessons(self, rng: Generator, leg: int, scenes: int) -> list[Lesson]:
        oldest = max(leg - KEPT_LEGS, leg // 4)  # the first legs are of a memory that knew nothing
        paths = [self._work / f"lessons-{n}.npz" for n in range(oldest, leg + 1)]
        made = self._workers.map(self._make, rng.spawn(scenes))
        np.savez(paths[-1], *(array for lesson in made for array in lesson))
        self._kept = {path: self._kept.get(path) or _read(path) for path in paths}
        return [lesson for part in self._kept.values() for lesson in part]

    def close(self) -> None:
        self._workers.shutdown()
