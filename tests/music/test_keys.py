import pytest

from plugin_bridge import BridgeError
from plugin_bridge.music.keys import SCALES, Key, key_of


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("C", (0, "major")),
        ("F# minor", (6, "minor")),
        ("Bbm", (10, "minor")),
        ("b blues", (11, "blues")),
        ("Bb blues", (10, "blues")),
        (" E♭-Minor-Pentatonic ", (3, "minor pentatonic")),
    ],
)
def test_keys_are_read_as_musicians_write_them(text, key):
    assert key_of(text) == key


@pytest.mark.parametrize("text", ["", "H", "C lydian dominant", "minor"])
def test_anything_else_is_refused_with_the_scales(text):
    with pytest.raises(BridgeError, match="dorian"):
        key_of(text)


@pytest.mark.parametrize("scale", SCALES)
def test_a_note_moves_by_a_semitone_at_most_and_only_if_it_must(scale):
    for note in range(40, 52):
        moved = Key(2, scale).nearest(note)
        assert (moved - 2) % 12 in SCALES[scale]
        assert abs(moved - note) == ((note - 2) % 12 not in SCALES[scale])
