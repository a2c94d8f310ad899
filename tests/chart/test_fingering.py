import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge.chart.fingering.search import choose_strings
from plugin_bridge.chart.neck import USUAL, Neck
from tests.support.scores import notes_of

GUITAR, BASS = map(Neck, USUAL)


def _shapes(chords, neck):
    notes = notes_of([(at, 0.9, note) for at, chord in enumerate(chords) for note in chord])
    shapes = [["x"] * len(neck.tuning) for _ in chords]
    for note, string in zip(notes, choose_strings(notes, neck), strict=True):
        shapes[int(note["start_s"])][-string] = str(neck.fret_of(note["note"], string))
    return ["".join(shape) for shape in shapes]


@pytest.mark.parametrize("capo", [0, 3])
def test_open_chords_get_their_shapes_with_or_without_a_capo(capo):
    chords = [(43, 47, 50, 55, 59, 67), (48, 52, 55, 60, 64), (45, 52, 57, 60, 64)]
    found = _shapes(np.array([np.add(c, capo) for c in chords], object), GUITAR._replace(capo=capo))
    assert found == ["320003", "x32010", "x02210"]


def test_another_tuning_has_other_shapes():
    drop_d = Neck((*GUITAR.tuning[:5], 38))
    assert _shapes([(38, 45, 50), (41, 48, 53), (43, 50, 55)], drop_d) == [
        "000xxx",
        "333xxx",
        "555xxx",
    ]


def test_a_high_run_stays_under_one_hand():
    run = [76, 74, 71, 69, 67, 64, 62, 59, 62, 64, 67, 69, 71, 74, 76, 79]
    notes = notes_of([(0.15 * n, 0.14, note) for n, note in enumerate(run)])
    strings = choose_strings(notes, GUITAR)
    frets = [GUITAR.fret_of(note, string) for note, string in zip(run, strings, strict=True)]
    assert min(frets) > 0
    assert np.abs(np.diff(frets)).max() <= 5


def test_the_sound_outweighs_habit():
    notes, heard = notes_of([(0, 1, 43), (1, 1, 45)]), np.array([[30.0, 30, 0, 30]] * 2)
    assert choose_strings(notes, BASS, heard).tolist() == [3, 3]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    tuning=st.lists(st.integers(23, 64), min_size=1, max_size=12),
    capo=st.integers(0, 7),
    rows=st.lists(st.tuples(st.floats(0, 3), st.floats(0.02, 1), st.integers(20, 92)), max_size=25),
)
def test_any_note_that_a_string_reaches_gets_one(tuning, capo, rows):
    neck, notes = Neck(tuple(sorted(tuning, reverse=True)), capo=capo), notes_of(rows)
    for note, string in zip(notes["note"], choose_strings(notes, neck), strict=True):
        assert neck.fret_of(note, string) >= 0 if string else note < min(tuning) + capo
