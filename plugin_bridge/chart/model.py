"""A chart, as every format writes it: one voice, in bars that are filled exactly."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from plugin_bridge.chart.neck import Neck
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.chord_names import Chord
from plugin_bridge.music.spelling import Signature, Spelling

QUARTER = 24  # ticks


class Link(Enum):
    """How a note is reached from the last on its string, with no pluck. Its value is tab's sign."""

    HAMMER_ON, PULL_OFF, SLIDE_UP, SLIDE_DOWN = "h", "p", "/", "\\"

    @property
    def is_slide(self) -> bool:
        return self in (Link.SLIDE_UP, Link.SLIDE_DOWN)


class Played(NamedTuple):
    start_s: float
    end_s: float
    note: int
    string: int  # 1 is the highest
    is_slur: bool = False
    is_slide: bool = False
    bend: int = 0  # in semitones
    is_released: bool = False  # its bend
    is_dead: bool = False


@dataclass
class Head:
    """A written note. One that is tied has several."""

    played: Played
    fret: int
    spelling: Spelling
    is_tied_back: bool = False
    is_tied_on: bool = False
    rings_on: bool = False  # under what follows
    link_in: Link | None = None
    link_out: Link | None = None

    @property
    def bend(self) -> int:
        return 0 if self.is_tied_back else self.played.bend


class Value(NamedTuple):
    at: int  # in ticks from the bar line
    ticks: int
    is_triplet: bool = False

    @property
    def written(self) -> int:
        return self.ticks * 3 // 2 if self.is_triplet else self.ticks

    @property
    def is_dotted(self) -> bool:
        return self.written % 9 == 0

    @property
    def denominator(self) -> int:
        """4 for a quarter note."""
        return (6 if self.is_dotted else 4) * QUARTER // self.written


class Harmony(NamedTuple):
    name: Chord
    shape: dict[int, int]  # frets, by string


@dataclass
class Slot:
    value: Value
    heads: list[Head]  # none for a rest
    chord: Harmony | None = None


@dataclass
class Chart:
    title: str
    neck: Neck
    beat: Beat
    signature: Signature
    program: int  # General MIDI's, from 0
    bars: list[list[Slot]] = field(default_factory=list)
    pickup_at: int = 0  # where in the first bar the music starts, if that bar is a pickup

    @property
    def instrument(self) -> str:
        return "Bass" if self.neck.is_bass else "Guitar"

    @property
    def beats_a_minute(self) -> int:
        return round(self.beat.bpm / self.beat.metre.quarters_a_beat)
