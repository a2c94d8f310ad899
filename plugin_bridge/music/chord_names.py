"""Chord names. A set of pitch classes is a mask of twelve bits, with C the lowest."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from plugin_bridge.music.note_names import NAMES, number_of

FIFTH = 7
# Where two fit the same notes, the one whose root is in the bass wins, and then the first.
QUALITIES = {
    "": (0, 4, 7), "m": (0, 3, 7), "5": (0, 7), "7": (0, 4, 7, 10), "maj7": (0, 4, 7, 11),
    "m7": (0, 3, 7, 10), "dim": (0, 3, 6), "aug": (0, 4, 8), "sus4": (0, 5, 7), "sus2": (0, 2, 7),
    "m7b5": (0, 3, 6, 10), "dim7": (0, 3, 6, 9), "6": (0, 4, 7, 9), "m6": (0, 3, 7, 9),
    "7sus4": (0, 5, 7, 10), "add9": (0, 2, 4, 7), "madd9": (0, 2, 3, 7), "mmaj7": (0, 3, 7, 11),
    "9": (0, 2, 4, 7, 10), "maj9": (0, 2, 4, 7, 11), "m9": (0, 2, 3, 7, 10), "69": (0, 2, 4, 7, 9),
    "7b9": (0, 1, 4, 7, 10), "7#9": (0, 3, 4, 7, 10), "7#5": (0, 4, 8, 10), "7b5": (0, 4, 6, 10),
    "m11": (0, 3, 5, 7, 10), "13": (0, 4, 7, 9, 10), "maj7#11": (0, 4, 6, 7, 11),
}  # fmt: skip
SPELLINGS = {"maj": "", "M": "", "min": "m", "-": "m", "M7": "maj7", "min7": "m7", "-7": "m7"}
SPELLINGS |= {"sus": "sus4", "+": "aug", "°": "dim", "°7": "dim7", "ø": "m7b5", "6/9": "69"}
_NAME = re.compile(r"([A-Ga-g][#♯b♭]?)\s*(.*?)\s*(?:/\s*([A-Ga-g][#♯b♭]?))?")


class Chord(NamedTuple):
    root: int
    quality: str
    bass: int | None  # None stands for any inversion

    def __str__(self) -> str:
        inversion = "" if self.bass in (None, self.root) else f"/{NAMES[self.bass or 0]}"
        return f"{NAMES[self.root]}{self.quality}{inversion}"


def mask_of(notes: Iterable[int]) -> int:
    return sum({1 << note % 12 for note in notes})


def voicings(root: int, quality: str) -> list[int]:
    """The whole chord, and then, if it has a seventh, the chord without its fifth."""
    steps = QUALITIES[quality]
    can_lack_fifth = FIFTH in steps and max(steps) >= 10 and "sus" not in quality
    kept = [steps, [step for step in steps if step != FIFTH]][: 1 + can_lack_fifth]
    return [mask_of(root + step for step in own) for own in kept]


@cache
def _readings() -> dict[int, list[tuple[int, str]]]:
    readings: dict[int, list[tuple[int, str]]] = {}
    for voicing in range(2):
        for quality in QUALITIES:
            for root in range(12):
                for mask in voicings(root, quality)[voicing : voicing + 1]:
                    readings.setdefault(mask, []).append((root, quality))
    return readings


def identify(mask: int, bass: int) -> Chord | None:
    readings = _readings().get(mask)
    if not readings:
        return None
    return Chord(*min(readings, key=lambda reading: reading[0] != bass % 12), bass % 12)


def name_of(mask: int, bass: int) -> str:
    """Empty where the notes have no usual name."""
    return str(identify(mask, bass) or "")


def parse(name: str) -> Chord | None:
    found = _NAME.fullmatch(name.strip())
    if not found:
        return None
    quality = SPELLINGS.get(found[2], SPELLINGS.get(found[2].lower(), found[2].lower()))
    root, bass = (None if n is None else (number_of(f"{n}4") or 0) % 12 for n in found.group(1, 3))
    return Chord(root or 0, quality, bass) if quality in QUALITIES else None


def triggers(chord: Chord) -> list[tuple[int, int]]:
    """The masks that are this chord, each with a mask of the basses under which it is."""
    if chord.bass is not None:
        return [(m | 1 << chord.bass, 1 << chord.bass) for m in voicings(chord.root, chord.quality)]
    return [
        (mask, mask_of(b for b in range(12) if (identify(mask, b) or chord)[:2] == chord[:2]))
        for mask in voicings(chord.root, chord.quality)
    ]
