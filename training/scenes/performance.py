"""A stretch of playing, with what was played and when."""

from typing import NamedTuple

from training.scenes.simulated import Wave


class Played(NamedTuple):
    at_s: float
    until_s: float
    note: int
    is_slur: bool = False
    is_sure: bool = True  # if not, nothing is asked of a network from `at_s` to `until_s`


class Performance(NamedTuple):
    audio: Wave  # at the tracker's rate
    notes: list[Played]  # in order
