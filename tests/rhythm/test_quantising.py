import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge.engine.files.second_pass.arranging import joins
from plugin_bridge.engine.files.second_pass.edits import edits_from
from plugin_bridge.engine.files.second_pass.quantising import quantise
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.metre import GRIDS, METRES
from tests.support.scores import notes_of, timed

BEAT = Beat(100, 0.6)


def _moved(rows, grid, beat=BEAT, is_poly=False, **options):
    notes, edits = notes_of(rows), edits_from(quantise=grid, **options)
    crowded = quantise(notes, beat, edits, is_poly, joins(notes) & (not is_poly))
    return beat.beats_at(notes["start_s"]), beat.beats_at(notes["end_s"]), crowded


def _line(places, looseness_s=0.012):
    return timed([(at, 0.15, 50) for at in places], 100, 0.6, looseness_s=looseness_s)


def test_a_slow_strum_moves_as_one():
    rows = [(1.21 + 0.025 * n, 0.5, note) for n, note in enumerate((40, 47, 52, 56, 59, 64))]
    assert _moved(rows, "1/16", is_poly=True)[0] == pytest.approx([1] * 6)


@pytest.mark.parametrize("grid", ["1/16", "auto"])
def test_straight_or_triplet_is_chosen_beat_by_beat(grid):
    places = [0, 0.5, 1, 4 / 3, 5 / 3, 2, 2.25, 2.5, 2.75, 3, 10 / 3, 11 / 3, 4, 4.75, 5]
    assert _moved(_line(places), grid)[0] == pytest.approx(places)


def test_one_late_eighth_note_is_no_triplet_and_swing_stays_swing():
    assert _moved(_line([0, 0.6, 1, 1.5], 0), "1/8")[0] == pytest.approx([0, 0.5, 1, 1.5])
    swung = _moved(_line([0, 0.6, 1, 1.7], 0), "1/8", Beat(100, 0.6, swing=0.66))[0]
    assert swung == pytest.approx([0, 2 / 3, 1, 5 / 3])


def test_ends_are_tidied_on_request_and_no_note_vanishes():
    rows = timed([(0, 0.9, 50), (1, 0.45, 52), (2, 0.1, 53)], 100, 0.6)
    assert _moved(rows, "1/8", tidy_ends=True)[1] == pytest.approx([1, 1.5, 2.5])


def test_notes_that_a_grid_is_too_coarse_for_are_counted():
    assert _moved(_line([0, 0.2, 1, 2]), "1/4")[2] == 1


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    gaps_s=st.lists(st.floats(0.05, 2), min_size=1, max_size=20),
    grid=st.sampled_from([*GRIDS, "auto"]),
    metre=st.sampled_from([*METRES.values()]),
    swing=st.sampled_from([0.5, 0.6]),
    strength=st.floats(0, 1),
    tidy_ends=st.booleans(),
)
def test_a_line_keeps_its_order_and_every_note(gaps_s, grid, metre, swing, strength, tidy_ends):
    rows, beat = [(at_s, 0.045, 50) for at_s in np.cumsum(gaps_s)], Beat(90, 0.4, metre, swing)
    starts, ends, _ = _moved(rows, grid, beat, strength=strength, tidy_ends=tidy_ends)
    assert (np.diff(starts) > 0).all()
    assert (ends > starts).all()
    assert beat.seconds_at(starts[0]) > -1e-9
