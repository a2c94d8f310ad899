from plugin_bridge.rhythm.progression import find_chords
from tests.support.scores import TRIADS, notes_of, riff, timed, waltz


def _names(rows):
    return [str(change.chord) for change in find_chords(notes_of(timed(rows, 120, 0)))]


def test_a_bass_note_and_its_strums_are_one_chord():
    assert _names(waltz(5)) == [*TRIADS, "C"]


def test_strums_that_miss_strings_do_not_rename_the_chord():
    shapes = [(40, 47, 52, 56, 59, 64), (45, 52, 55, 61, 64)]
    strings = [slice(None), slice(3, None), slice(3), slice(2, None)] * 2
    rows = [
        (4 * bar + n / 2, 0.48, note)
        for bar, shape in enumerate(shapes)
        for n, own in enumerate(strings)
        for note in shape[own]
    ]
    assert _names(rows) == ["E", "A7"]


def test_an_arpeggio_that_rings_has_a_name_and_a_line_has_none():
    rows = [
        (4 * bar + n / 2, 4 - n / 2 if n > 3 else 2, TRIADS[name][n % 4])
        for bar, name in enumerate(["Am", "F"])
        for n in range(8)
    ]
    assert _names(rows) == ["Am", "F"]
    assert _names(riff(4)) == []
