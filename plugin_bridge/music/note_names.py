"""Note names. Middle C is C4, MIDI note 60, so a bass's low E is E1."""

import re

NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_NAME = re.compile(r"([a-g])\s*([#♯b♭]?)\s*(-?\d)", re.IGNORECASE)


def name_of(note: int) -> str:
    return f"{NAMES[note % 12]}{note // 12 - 1}"


def number_of(name: str) -> int | None:
    found = _NAME.fullmatch(name.strip())
    if not found:
        return None
    letter, accidental, octave = found.groups()
    shift = 0 if not accidental else 1 if accidental in "#♯" else -1
    return NAMES.index(letter.upper()) + shift + 12 * (int(octave) + 1)
