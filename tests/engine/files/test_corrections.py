"""Corrections to a take's notes, whatever the other edits are."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge import load_preset
from plugin_bridge.chart.neck import Neck
from plugin_bridge.engine.files.charting import sheet_of
from plugin_bridge.engine.files.second_pass.arranging import arrange
from plugin_bridge.engine.files.second_pass.corrections import Correction
from plugin_bridge.engine.files.second_pass.edits import Edits, edits_from
from plugin_bridge.engine.files.second_pass.listening import listen
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.engine.files.second_pass.placings import placings_of
from plugin_bridge.engine.files.second_pass.refingering import Refingering
from plugin_bridge.engine.tuning_fit import Survey
from plugin_bridge.music.beat import Beat
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import chord_sequence, guitar_phrase
from tests.support.sounds import RATE, left_on, started

NECK = Neck((64, 59, 55, 50, 45, 40))


@pytest.fixture(scope="module", params=["guitar", "guitar-poly"])
def take(request):
    strokes = guitar_phrase() if request.param == "guitar" else chord_sequence()
    with closing(
        listen([perform(strokes, RATE)], RATE, load_preset(request.param), Survey())
    ) as own:
        yield own


def _of(take, number, **changes):
    heard = arrange(take, Edits()).heard
    return Correction(*heard[["note", "start_s", "end_s"]][number % len(heard)].item(), **changes)


def _fingering(take):
    first = arrange(take, Edits())
    return Refingering(first, placings_of(take, first, NECK)["string"], NECK)


def test_a_corrected_note_stays_when_a_slider_or_a_key_would_change_it(take):
    edits = replace(
        edits_from(key="C major", notes=(100, 127)), corrections=(_of(take, 3, note=61),)
    )
    assert arrange(take, edits).notes["note"].tolist() == [61]


def test_a_deleted_note_stays_away_and_moves_no_other(take):
    gone = _of(take, 3, is_deleted=True)
    for sensitivity in (0.5, 1):
        edits = Edits(sensitivity)
        before = arrange(take, edits).notes[["note", "start_s", "end_s"]].tolist()
        after = arrange(take, replace(edits, corrections=(gone,))).notes
        assert after[["note", "start_s", "end_s"]].tolist() == [
            n for n in before if n[:2] != gone[:2]
        ]


def test_a_correction_finds_its_note_when_that_is_heard_a_little_later_or_not_at_all(take):
    count, own = len(arrange(take, Edits()).notes), _of(take, 3, note=70)
    late = own._replace(heard_start_s=own.heard_start_s - 0.02)
    assert len(arrange(take, Edits(corrections=(late,))).notes) == count
    unheard = own._replace(heard_note=90)
    assert 70 in arrange(take, Edits(corrections=(unheard,))).notes["note"]


def test_a_straightened_note_has_no_bends(take):
    plain = arrange(take, Edits())
    straight = tuple(_of(take, n, is_straight=True) for n in range(len(plain.notes)))
    bends = Performer(take, arrange(take, Edits(corrections=straight))).bends(0, take.frames)[0]
    assert len(bends) == 0
    assert take.preset.is_poly or len(Performer(take, plain).bends(0, take.frames)[0])


def test_a_chosen_string_is_kept_and_only_its_chord_makes_way(take):
    fingering, plain = _fingering(take), arrange(take, Edits())
    before = fingering.strings(plain)
    for number, note in enumerate(plain.notes):
        for string in set(NECK.strings_for(note["note"])) - {before[number]}:
            own = arrange(take, Edits(corrections=(_of(take, number, string=string),)))
            places = [own.notes.tolist().index(one) for one in plain.notes.tolist()]
            after = fingering.strings(own)[places]
            assert after[number] == string
            assert np.all(np.abs(plain.notes["start_s"][after != before] - note["start_s"]) < 0.2)


CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "is_added": st.booleans(),
        "is_deleted": st.booleans(),
        "note": st.integers(1, 127),
        "start_s": st.floats(0, 12),
        "length_s": st.floats(0.03, 5),
        "string": st.integers(1, 8),
        "is_slur": st.booleans(),
    },
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    changes=st.dictionaries(st.integers(0, 40), CHANGES, max_size=8),
    grid=st.sampled_from([None, "1/8", "auto"]),
    sensitivity=st.floats(0, 1),
)
def test_the_file_has_the_notes_that_are_shown(take, tmp_path_factory, changes, grid, sensitivity):
    corrections = tuple(_of(take, number, **change) for number, change in changes.items())
    edits = edits_from(sensitivity=sensitivity, tempo="100", quantise=grid)
    edits = replace(edits, corrections=corrections)
    arrangement = arrange(take, edits)
    strings = _fingering(take).strings(arrangement)
    performer = Performer(take, arrangement, neck=NECK, strings=strings)
    messages = [stamped.message for batch, _ in performer.batches() for stamped in batch]
    assert sorted(started(messages)) == sorted(arrangement.notes["note"])
    assert not left_on(messages)
    for note, string in zip(arrangement.notes["note"], strings, strict=True):
        assert string in (NECK.strings_for(note) or [0])
    sheet = sheet_of("take", take, arrangement, edits, performer, np.zeros(0))
    for ending in ("musicxml", "gp5", "txt"):
        path = tmp_path_factory.getbasetemp() / f"corrected.{ending}"
        sheet.write(path, path)


@settings(max_examples=100, derandomize=True)
@given(first_s=st.floats(0, 9), lines_s=st.lists(st.floats(0, 20), min_size=1, max_size=5))
def test_bar_lines_go_where_they_are_put_and_beats_stay_in_order(first_s, lines_s):
    beat = Beat(100, first_s).with_bar_lines(lines_s, 20)
    assert np.all(np.diff(beat.times_s) >= 0)
    assert np.abs(np.array(beat.times_s[::4]) - lines_s[-1]).min() < 1e-4
