import tracemalloc

import numpy as np
import pytest

from plugin_bridge.music.beat import Given
from plugin_bridge.music.metre import Metre
from plugin_bridge.rhythm.evidence import evidence_of
from plugin_bridge.rhythm.finding import find_beat
from plugin_bridge.rhythm.pulses import steady
from plugin_bridge.rhythm.strokes import strokes_of
from tests.support.scores import TRIADS, jig, notes_of, riff, timed, waltz

EIGHTHS = riff(8, np.arange(8) / 2, (0, 0, 3, 5, 0, 0, 7, 5))
BALLAD = [
    (4 * bar + n / 3, 0.3, note)
    for bar, chord in enumerate([*TRIADS.values()] * 2)
    for n in range(12)
    for note in chord[n % 3 > 0 :]
]


def _found(rows, *given):
    return find_beat(notes_of(rows), Given(*given))


@pytest.mark.parametrize("seed", range(6))
def test_a_loose_groove_gives_its_tempo_and_first_bar(seed):
    rng = np.random.default_rng(seed)
    bpm, first_s = rng.uniform(85, 150), rng.uniform(0.1, 3)
    beat = _found(timed(riff(16), bpm, first_s, seed=seed, looseness_s=0.012))
    assert beat.bpm == pytest.approx(bpm, rel=0.002)
    assert beat.first_s == pytest.approx(first_s, abs=0.03)
    assert (beat.metre, beat.is_swung, beat.times_s) == (Metre(), False, ())


def test_a_take_to_a_click_has_one_round_tempo():
    assert _found(timed(riff(12), 97, 1.3, looseness_s=0.015)).bpm == 97


@pytest.mark.parametrize(("bpm", "last_bpm"), [(96, 110), (125, 105)])
def test_a_take_that_drifts_gets_a_map_with_even_eighths(bpm, last_bpm):
    rows = timed(EIGHTHS, bpm, 0.7, last_bpm=last_bpm)
    beats = _found(rows).beats_at([start_s for start_s, *_ in rows])
    assert beats == pytest.approx([at for at, *_ in EIGHTHS], abs=0.08)


@pytest.mark.parametrize("pickup", [[(-1, 0.9, 31)], [(-1, 0.4, 28), (-0.5, 0.4, 31)]])
def test_a_pickup_comes_before_the_first_bar(pickup):
    assert _found(timed(pickup + riff(4), 100, 1.5)).first_s == pytest.approx(1.5, abs=0.02)


@pytest.mark.parametrize(
    ("rows", "bpm", "metre", "quarters"),
    [
        (waltz(8), 132, "3/4", 132),
        (jig(10), 110, "6/8", 165),
    ],
)
def test_other_metres(rows, bpm, metre, quarters):
    beat = _found(timed(rows, bpm, 0.6))
    assert (str(beat.metre), beat.bpm) == (metre, quarters)
    assert beat.first_s == pytest.approx(0.6, abs=0.02)


def test_a_slow_ballad_is_counted_in_threes_and_in_twelve_eight_on_request():
    rows = timed(BALLAD, 64, 0.6)
    assert _found(rows).metre.is_compound
    beat = _found(rows, None, Metre(12, 8))
    assert (beat.bpm, beat.first_s) == (96, pytest.approx(0.6, abs=0.02))


def test_swing_is_not_taken_for_another_tempo_or_metre():
    beat = _found(
        timed(riff(12, (0, 2 / 3, 1, 5 / 3, 2, 3, 11 / 3), (0, 0, 4, 4, 7, 9, 7)), 104, 1)
    )
    assert (beat.bpm, beat.metre) == (104, Metre())
    assert beat.swing == pytest.approx(2 / 3, abs=0.02)


def test_a_player_who_starts_again_after_a_break_has_bar_lines_both_times():
    beat = _found(timed(riff(8), 100, 1) + timed(riff(8), 117, 29.13))
    bars = beat.beats_at([1, 29.13, 29.13 + 7 * 240 / 117]) / 4
    assert bars == pytest.approx(np.round(bars), abs=0.015)


def test_what_the_user_gives_is_kept_and_the_rest_is_found():
    rows = timed(waltz(8), 132, 0.83)
    by_tempo, by_metre = _found(rows, 132), _found(rows, None, Metre())
    assert (by_tempo.metre, by_tempo.first_s) == (Metre(3, 4), pytest.approx(0.83, abs=0.02))
    assert (by_metre.metre, by_metre.bpm) == (Metre(), 132)
    by_bar_line = _found(timed(riff(8), 100, 0.5), None, None, 1.7)
    assert (by_bar_line.bpm, by_bar_line.first_s) == (100, 1.7)


@pytest.mark.parametrize("bpm", [110, 165])
def test_the_tempo_of_six_eight_may_be_given_in_its_beats_or_in_quarter_notes(bpm):
    assert _found(timed(jig(10), 110, 0.6), bpm, Metre(6, 8)).bpm == 165


def test_a_track_from_a_daw_keeps_its_grid_though_the_player_drags():
    assert _found(timed(riff(8), 100, 2.43), 100).first_s == 2.4


def test_the_tempo_of_a_long_take_holds_to_its_end_in_little_memory():
    notes = notes_of(timed(riff(490), 97.313, 0.5))
    tracemalloc.start()
    beat = find_beat(notes, Given())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(beat.bpm / 97.313 - 1) * 1200 < 0.03
    assert peak < 50e6


@pytest.mark.parametrize("count", [0, 1, 5, 30, 200])
def test_free_time_has_no_tempo_unless_one_is_given(count):
    rng = np.random.default_rng(1)
    rows = [(at_s, 0.1, rng.integers(45, 60)) for at_s in rng.uniform(0.12, 0.7, count).cumsum()]
    assert _found(rows) is None
    assert _found(rows, 90) == Given(90).as_it_stands


def test_a_long_take_looks_to_the_network_like_one_that_it_learned_from():
    takes = [strokes_of(notes_of(timed(riff(bars), 100, 0, looseness_s=0))) for bars in (40, 400)]
    short, long = (evidence_of(own, [steady(own, 100 / 60)]).pulses for own in takes)
    assert long == pytest.approx(short, abs=0.05)
