import numpy as np
import pytest

from plugin_bridge.tracking.pitch import adf, autocorrelation
from tests.support.sounds import BASS_NOTES, RATE, hertz, hiss, keys_in, line, notes_in, partials

GUITAR_NOTES = [40, 45, 57, 57, 64, 52, 76]


@pytest.mark.parametrize("onset", ["peak2", "flux"])
@pytest.mark.parametrize("pitch", ["judge", "adf", "autocorrelation"])
@pytest.mark.parametrize(("preset", "notes"), [("bass", BASS_NOTES), ("guitar", GUITAR_NOTES)])
@pytest.mark.parametrize("level_db", [-6, -36])
def test_each_method_names_the_notes_at_any_level(onset, pitch, preset, notes, level_db):
    settings = {"tracking.onset": onset, "tracking.pitch": pitch}
    assert keys_in(line(notes, level_db=level_db), preset, settings) == notes


@pytest.mark.parametrize("note", [28, 33, 38, 43, 50])
def test_the_adf_needs_only_1_1_periods(note):
    audio = line([note])
    audio = audio[np.argmax(audio > 0.1) :][: int(1.1 * RATE / hertz(note))]
    assert adf.pitch_hz(audio, RATE) == pytest.approx(hertz(note), rel=0.01)


def test_the_adf_averages_the_intervals_between_several_dips():
    audio = partials(52, [1, 0.7, 0.5, 0.3], decay=0)[RATE // 5 :][:1300]
    assert adf.pitch_hz(audio, RATE) == pytest.approx(hertz(52), rel=0.001)


@pytest.mark.parametrize("note", [28, 40.3, 57, 75.6, 88])
def test_autocorrelation_resolves_far_less_than_a_sample(note):
    audio = partials(note, [1, 0.5, 0.3])[RATE // 4 :][:4096]
    assert autocorrelation.pitch_hz(audio, RATE) == pytest.approx(hertz(note), rel=0.0005)


@pytest.mark.parametrize("estimator", [adf, autocorrelation])
@pytest.mark.parametrize("audio", [[], [0.1], np.zeros(2000), hiss(2000, -10)])
def test_what_does_not_repeat_has_no_pitch(estimator, audio):
    assert estimator.pitch_hz(audio, RATE) is None


@pytest.mark.parametrize("pitch", ["judge", "adf"])
def test_surer_is_slower(pitch):
    def mean_wait_s(sureness):
        settings = {"tracking.sureness": sureness, "tracking.pitch": pitch}
        last = {round(n.onset_s, 1): n for n in notes_in(line(BASS_NOTES), "bass", settings)}
        assert [note.midi for note in last.values()] == BASS_NOTES
        return np.mean([note.wait_s for note in last.values()])

    assert mean_wait_s(0.2) < mean_wait_s(1) - 0.001


def test_sensitivity_moves_the_softest_note_heard():
    audio = line([45], level_db=-50)
    assert keys_in(audio, "guitar", {"tracking.sensitivity": 0}) == []
    assert keys_in(audio, "guitar", {"tracking.sensitivity": 1}) == [45]


@pytest.mark.parametrize("a4_hz", [415, 432, 466])
def test_concert_pitch_names_the_notes(a4_hz):
    audio = line([note + 12 * np.log2(a4_hz / 440) for note in GUITAR_NOTES])
    assert keys_in(audio, "guitar", {"instrument.a4_hz": a4_hz}) == GUITAR_NOTES


@pytest.mark.parametrize(("preset", "lowest", "note"), [("bass", "D1", 26), ("guitar", "B1", 35)])
def test_a_lower_tuning_reaches_its_lowest_note(preset, lowest, note):
    assert keys_in(line([note]), preset, {"instrument.tuning": [lowest, "G2"]}) == [note]


def test_the_lowest_note_of_all_is_reached_after_one_correction_at_most():
    keys = keys_in(line([18]), "bass", {"instrument.tuning": ["F#0", "G2"]})
    assert keys in ([18], [19, 18])
