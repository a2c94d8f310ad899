"""Key signatures, and how a note or a chord is written under one.

A spelling is a place on the line of fifths: C is 0, G is 1, F is -1, F# is 6 and Gb is -6.
"""

from typing import NamedTuple

from plugin_bridge.music.chord_names import Chord
from plugin_bridge.music.keys import SCALES, Key

LETTERS = "FCGDAEB"
# In semitones, from a mode's root to that of the major key with the same signature.
_TO_MAJOR = {"major": 0, "major pentatonic": 0, "dorian": -2, "mixolydian": -7}


class Spelling(NamedTuple):
    fifths: int

    @property
    def letter(self) -> str:
        return LETTERS[(self.fifths + 1) % 7]

    @property
    def sharps(self) -> int:
        """Negative for flats."""
        return (self.fifths + 1) // 7

    def octave_of(self, note: int) -> int:
        return (note - self.sharps) // 12 - 1

    def __str__(self) -> str:
        return self.letter + "#" * self.sharps + "b" * -self.sharps


def _nearest(note: int, centre: float) -> Spelling:
    lowest = int(centre // 1) - 5
    return Spelling(lowest + (7 * note - lowest) % 12)


def _plain(spelling: Spelling) -> Spelling:
    """In place of such as Cb, E# and all double accidentals."""
    return spelling if -6 <= spelling.fifths <= 10 else _nearest(7 * spelling.fifths, 2)


class Signature(NamedTuple):
    sharps: int = 0  # negative for flats
    is_minor: bool = False

    @classmethod
    def of(cls, key: Key) -> "Signature":
        is_minor = key.scale not in _TO_MAJOR
        major = key.root + _TO_MAJOR.get(key.scale, 3)
        return cls(_nearest(major, 0.5 - is_minor).fifths, is_minor)

    @property
    def tonic(self) -> Spelling:
        return Spelling(self.sharps + 3 * self.is_minor)

    def __str__(self) -> str:
        return f"{self.tonic} {'minor' if self.is_minor else 'major'}"

    def transposed(self, semitones: int) -> "Signature":
        root = (7 * self.tonic.fifths + semitones) % 12
        return Signature.of(Key(root, "minor" if self.is_minor else "major"))

    def spell(self, note: int, step: int = 0) -> Spelling:
        """Outside the key, a note that then moves by a semitone leans that way."""
        is_in_key = (note - 7 * self.sharps) % 12 in SCALES["major"]
        lean = 2 * step if abs(step) == 1 and not is_in_key else 0
        found = _nearest(note, self.sharps + 2.5 + self.is_minor + lean)
        is_leading_note = self.is_minor and found.fifths == self.tonic.fifths + 5
        return found if is_in_key or is_leading_note else _plain(found)

    def spell_chord(self, chord: Chord) -> tuple[Spelling, Spelling | None]:
        """Its root, and its bass if that is another note."""
        is_flattish = not chord.quality.startswith(("m", "dim")) or chord.quality.startswith("maj")
        root = _plain(_nearest(chord.root, self.sharps + (0.5 if is_flattish else 3.5)))
        if chord.bass is None or chord.bass == chord.root:
            return root, None
        return root, _plain(_nearest(chord.bass, root.fifths + 0.5))

    def chord_name(self, chord: Chord) -> str:
        root, bass = self.spell_chord(chord)
        return f"{root}{chord.quality}" + (f"/{bass}" if bass else "")

    def note_name(self, note: int) -> str:
        spelling = self.spell(note)
        return f"{spelling}{spelling.octave_of(note)}"
