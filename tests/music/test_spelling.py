import mido
import pytest

from plugin_bridge.music.chord_names import parse
from plugin_bridge.music.key_finding import find_key
from plugin_bridge.music.keys import SCALES, Key, key_of
from plugin_bridge.music.note_names import number_of
from plugin_bridge.music.spelling import Signature
from tests.support.scores import notes_of, timed, waltz


@pytest.mark.parametrize(
    ("key", "sharps", "notes", "chords"),
    [
        ("D#", -3, "Eb4 Ab3 Bb2 A4 Gb4", "Eb Ab/C Bb7 Db"),
        ("E", 4, "G#3 D#4 C#5 D4 G3", "C#m B/D# G D"),
        ("Dm", -1, "Bb3 C#4 F#4", "A7/C# Bb Gm"),
        ("F#m", 3, "E#4 G#3", "C#7 F#m"),
        ("Ebm", -6, "Cb4 Gb3", "Ebm Bb7"),
        ("A dorian", 1, "F#3 C4", "D Am7"),
    ],
)
def test_notes_and_chords_are_spelled_in_the_key(key, sharps, notes, chords):
    signature = Signature.of(key_of(key))
    assert signature.sharps == sharps
    assert [signature.note_name(number_of(name)) for name in notes.split()] == notes.split()
    assert [signature.chord_name(parse(name)) for name in chords.split()] == chords.split()


def test_a_passing_note_leans_the_way_that_it_goes():
    assert [str(Signature().spell(63, step)) for step in (1, -1)] == ["D#", "Eb"]


def test_every_key_has_a_signature_that_midi_knows_and_names_that_mean_their_notes():
    for signature in {Signature.of(Key(root, scale)) for root in range(12) for scale in SCALES}:
        mido.MetaMessage("key_signature", key=f"{signature.tonic}{'m' * signature.is_minor}")
        assert signature.transposed(5).transposed(-5) == signature
        for note in range(48, 60):
            spelling = signature.spell(note)
            natural = number_of(f"{spelling.letter}{spelling.octave_of(note)}")
            assert natural + spelling.sharps == note


@pytest.mark.parametrize(("up", "name"), [(0, "C major"), (3, "Eb major"), (4, "E major")])
def test_the_key_is_found(up, name):
    rows = [(at, length, note + up) for at, length, note in waltz(9)]
    assert str(find_key(notes_of(timed(rows, 120, 0)))) == name


def test_a_minor_key_is_told_from_its_major_and_two_notes_tell_nothing():
    tune = [45, 48, 52, 50, 48, 47, 43, 45, 52, 53, 52, 45]
    assert str(find_key(notes_of([(n, 0.5, note) for n, note in enumerate(tune)]))) == "A minor"
    assert find_key(notes_of([(0, 1, 45), (1, 1, 52)])) is None
