import numpy as np
import pytest

from plugin_bridge.dsp.cache import cache_folder
from plugin_bridge.hindsight.proposals import NOTE
from plugin_bridge.hindsight.tempo import find_beat


def _notes(times_s):
    notes = np.zeros(len(times_s), NOTE)
    notes["start_s"] = np.sort(times_s)
    return notes


def _groove(rng, bpm, first_s, bars, within=(0, 1, 1.5, 2, 2.75, 3, 3.5)):
    beats = (4 * np.arange(bars)[:, None] + within).ravel()
    beats = beats[(rng.random(len(beats)) < 0.8) | (beats == 0)]
    return _notes(first_s + beats * 60 / bpm + rng.normal(0, 0.012, len(beats)))


@pytest.mark.parametrize("seed", range(8))
def test_a_loose_groove_gives_its_tempo_and_first_beat(seed):
    rng = np.random.default_rng(seed)
    bpm, first_s = rng.uniform(85, 150), rng.uniform(0.1, 3)
    beat = find_beat(_groove(rng, bpm, first_s, 16))
    assert beat.bpm == pytest.approx(bpm, rel=0.002)
    assert beat.first_s == pytest.approx(first_s, abs=0.035)


def test_swing_is_not_taken_for_another_tempo():
    swung = _groove(np.random.default_rng(0), 104, 1, 16, (0, 2 / 3, 1, 5 / 3, 2, 3, 11 / 3))
    assert find_beat(swung).bpm == 104


def test_the_tempo_of_an_hour_holds_to_its_end():
    beat = find_beat(_groove(np.random.default_rng(0), 97.313, 0.5, 1460))
    assert abs(beat.bpm / 97.313 - 1) * 3600 < 0.03


@pytest.mark.parametrize("count", [0, 1, 5, 30, 200])
def test_free_time_has_no_tempo(count):
    assert find_beat(_notes(np.random.default_rng(1).uniform(0.12, 0.7, count).cumsum())) is None


def test_playing_that_keeps_speeding_up_has_none():
    assert find_beat(_notes(np.geomspace(0.5, 0.3, 400).cumsum())) is None


def test_the_librarys_compiled_code_is_kept_where_no_other_program_writes():
    assert find_beat(_groove(np.random.default_rng(0), 120, 1, 8))
    assert list(cache_folder().rglob("guf-beat.*"))
