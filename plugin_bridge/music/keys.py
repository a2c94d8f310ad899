"""Keys and their scales, such as "F# minor"."""

import re
from typing import NamedTuple

from plugin_bridge.errors import BridgeError
from plugin_bridge.music.note_names import number_of

SCALES = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "harmonic minor": (0, 2, 3, 5, 7, 8, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "major pentatonic": (0, 2, 4, 7, 9),
    "minor pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
}
_SHORT = {"": "major", "M": "major", "maj": "major", "m": "minor", "min": "minor"}
_KEY = re.compile(r"([A-Ga-g](?:[#♯♭]|b(?!lues))?)[\s_-]*(.*)")


class Key(NamedTuple):
    root: int  # a pitch class
    scale: str

    @property
    def mask(self) -> int:
        """A bit for each of its pitch classes, from C."""
        return sum(1 << (self.root + step) % 12 for step in SCALES[self.scale])

    def nearest(self, note: int) -> int:
        """Of two that are as near, the lower."""
        steps = SCALES[self.scale]
        return next(n for n in (note, note - 1, note + 1) if (n - self.root) % 12 in steps)


def key_of(text: str) -> Key:
    if found := _KEY.fullmatch(text.strip()):
        scale = _SHORT.get(found[2]) or re.sub(r"[\s_-]+", " ", found[2].lower())
        root = number_of(f"{found[1]}4")
        if scale in SCALES and root is not None:
            return Key(root % 12, scale)
    raise BridgeError(
        f"{text!r} is not a key. Give a root and a scale, as in 'F# minor'. "
        f"The scales are {', '.join(SCALES)}."
    )
