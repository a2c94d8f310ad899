from itertools import product

import pytest

from plugin_bridge.music import chord_names


@pytest.mark.parametrize(
    ("notes", "name"),
    [
        ((48, 52, 55), "C"), ((48, 52, 55, 59), "Cmaj7"), ((40, 47, 55, 59, 64), "Em"),
        ((52, 55, 60), "C/E"), ((55, 59, 64), "Em/G"),
        ((40, 47), "E5"), ((45, 55, 60, 64), "Am7"), ((48, 55, 57, 64), "C6"), ((48, 52, 58), "C7"),
        ((48, 52, 58, 62), "C9"), ((57, 60, 66), "F#dim/A"), ((50, 57, 62, 67), "Dsus4"),
        ((59, 60), ""), ((45, 57), ""),
    ],
)  # fmt: skip
def test_chords_are_named_with_their_inversions(notes, name):
    assert chord_names.name_of(chord_names.mask_of(notes), notes[0]) == name


def test_every_name_shown_sets_off_an_action_of_that_name():
    for mask, bass in product(range(4096), range(12)):
        if mask >> bass & 1 and (name := chord_names.name_of(mask, bass)):
            for written in (name, name.split("/")[0]):
                triggers = chord_names.triggers(chord_names.parse(written))
                assert any(own == mask and basses >> bass & 1 for own, basses in triggers), name


@pytest.mark.parametrize(
    ("written", "name"), [("Bb", "A#"), ("f♯min7", "F#m7"), ("CM7", "Cmaj7"), ("g / b", "G/B")]
)
def test_other_spellings_are_understood(written, name):
    assert str(chord_names.parse(written)) == name
