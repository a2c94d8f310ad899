"""What happens inside a note of a file: holds, bends, slides and swells, and how loud it is."""

from pathlib import Path

import mido
import numpy as np
import pytest

from plugin_bridge.midi.receiver import OFF, ON, TUNE, Receiver
from plugin_bridge.strings.performance import Stroke, glide, perform, vibrato
from tests.support.sounds import RATE, hiss, left_on, partials, started, write

LAG_S = 0.12  # by which a slide may be late, while the next fret is awaited


def _convert(cli, audio, preset, *options):
    audio = audio + hiss(len(audio))
    result = cli("transcribe", write(Path("a.wav"), audio), "-p", preset, *options)
    assert result.code == 0, result
    messages = list(mido.MidiFile("a.mid"))
    assert not left_on(messages)
    return messages


def _sounding(messages, times_s):
    """The pitches that a synth plays at each of those times."""
    receiver, pitches, found, now_s = Receiver(), {}, [], 0.0
    for message in messages:
        now_s += message.time
        found += [sorted(pitches.values())] * (np.searchsorted(times_s, now_s) - len(found))
        for kind, channel, key, value in receiver.read(*[*message.bytes(), 0][:3]):
            if kind in (ON, TUNE):
                pitches[channel, key] = key + value * (kind == TUNE)
            elif kind == OFF:
                del pitches[channel, key]
    return found + [[]] * (len(times_s) - len(found))


def _assert_sounds_throughout(messages, stroke, within):
    ages_s = np.arange(0.1, stroke.length_s - 0.05, 0.02)
    for age_s, pitches in zip(ages_s, _sounding(messages, stroke.at_s + ages_s), strict=True):
        lately = stroke.note + stroke.bend(np.linspace(age_s - LAG_S, age_s + 0.03, 30))
        assert any(lately.min() - within < p < lately.max() + within for p in pitches), age_s


def _up_and_back(semitones):
    return lambda t: glide(semitones, 0.25, 0.2)(t) - glide(semitones, 0.85, 0.2)(t)


def _deaf_to_chords():
    weights = dict(np.load(Path(__file__).parents[3] / "plugin_bridge/tracking/poly/weights.npz"))
    np.savez("deaf.npz", **weights | {"scores_bias": weights["scores_bias"] - 30})
    return "--set=poly.weights=deaf.npz", "--hindsight"


@pytest.mark.parametrize("preset", ["guitar", "guitar-poly"])
def test_a_held_note_whose_vibrato_rubs_the_fret_is_struck_once(cli, preset):
    audio = partials(60, 1 / np.arange(1, 12), seconds=7, decay=0.45, bend=vibrato(0.3, 5))
    for n, at_s in enumerate(np.arange(2, 7, 0.4)):
        rub = np.diff(hiss(481, -22 - 4 * at_s, seed=n)) * np.hanning(480)
        audio[int(at_s * RATE) :][:480] += rub
    messages = _convert(cli, audio, preset)
    assert started(messages) == [60]
    assert np.ptp(_sounding(messages, np.arange(5, 7, 0.02))) > 0.4


@pytest.mark.parametrize("preset", ["guitar", "guitar-poly"])
@pytest.mark.parametrize("bend_range", [0, 2, 12])
def test_long_and_overshot_bends_sound_throughout(cli, preset, bend_range):
    bends = (_up_and_back(3), _up_and_back(4), glide(2.3, 0.25, 0.2))
    strokes = [Stroke(0.2 + 1.7 * n, 1.4, 62 + 3 * n, bend=bend) for n, bend in enumerate(bends)]
    messages = _convert(cli, perform(strokes, RATE), preset, f"--set=midi.bend_range={bend_range}")
    for stroke in strokes:
        _assert_sounds_throughout(messages, stroke, 0.45 if bend_range else 0.8)
    assert bend_range < 12 or started(messages) == [62, 65, 68]


@pytest.mark.parametrize("bend_range", [0, 2, 12])
def test_a_fretless_slide_of_an_octave_sounds_throughout(cli, bend_range):
    strokes = [
        Stroke(0.2 + 2 * n, 1.7, note, bend=glide(way, 0.3, 0.9))
        for n, (note, way) in enumerate([(33, 12), (45, -12)])
    ]
    messages = _convert(cli, perform(strokes, RATE), "bass", f"--set=midi.bend_range={bend_range}")
    for stroke in strokes:
        _assert_sounds_throughout(messages, stroke, 0.8)


def test_with_no_bend_range_a_bend_is_a_note_at_each_semitone(cli):
    audio = perform([Stroke(0.2, 1.2, 62, bend=glide(2.2, 0.25, 0.3))], RATE)
    assert started(_convert(cli, audio, "guitar", "--set=midi.bend_range=0")) == [62, 63, 64]


@pytest.mark.parametrize("mpe", ["false", "true"])
@pytest.mark.parametrize("held", [67, 64])
def test_a_string_that_is_bent_under_a_held_one_arrives_and_both_ring_on(cli, held, mpe):
    strokes = [Stroke(0.2, 1.3, 62, bend=glide(2, 0.25, 0.2)), Stroke(0.208, 1.3, held)]
    messages = _convert(cli, perform(strokes, RATE), "guitar-poly", f"--set=midi.mpe={mpe}")
    for pitches in _sounding(messages, np.arange(0.9, 1.45, 0.05)):
        assert {round(pitch) for pitch in pitches} == {64, held}


@pytest.mark.parametrize("bend_range", [0, 2])
def test_a_note_that_only_the_second_pass_found_gets_its_bends(cli, bend_range):
    strokes = [Stroke(0.2, 1.4, 62, bend=_up_and_back(2)), Stroke(1.8, 1.2, 57, bend=vibrato(0.3))]
    options = (*_deaf_to_chords(), f"--set=midi.bend_range={bend_range}")
    messages = _convert(cli, perform(strokes, RATE), "guitar-poly", *options)
    _assert_sounds_throughout(messages, strokes[0], 0.3 if bend_range else 0.8)
    swing = np.ptp(_sounding(messages, np.arange(2.3, 2.9, 0.01)))
    assert swing == pytest.approx(0.6 * bool(bend_range), abs=0.15)


def test_each_note_that_is_swelled_in_is_found(cli):
    notes, swell = [57, 64, 60, 67, 52], np.clip(np.arange(int(1.85 * RATE)) / RATE - 0.2, 0, 0.6)
    sounds = [partials(note, 1 / np.arange(1, 12), seconds=1.4, decay=0.8) for note in notes]
    audio = np.concatenate([sound * (swell[: len(sound)] / 0.6) ** 2 for sound in sounds])
    assert started(_convert(cli, audio, "guitar")) == notes


def test_a_glide_moves_with_its_note_when_that_is_quantised(cli):
    stroke = Stroke(0.8, 1.4, 62, bend=glide(4, 0.4, 0.2))
    messages = _convert(cli, perform([stroke], RATE), "guitar", "--tempo=60", "--quantise=1/4")
    _assert_sounds_throughout(messages, Stroke(1, 1.4, 62, bend=stroke.bend), 0.45)


def test_velocities_are_fitted_to_the_take_unless_their_range_is_set(cli):
    def velocities(top_db, *options):
        strokes = [Stroke(0.2 + 0.35 * n, 0.27, 45, top_db - 2 * (n % 3)) for n in range(6)]
        messages = _convert(cli, perform(strokes, RATE), "guitar", *options)
        return [m.velocity for m in messages if m.type == "note_on"]

    loud = velocities(-0.5)
    assert 127 > loud[0] > loud[1] > loud[2] > 90
    assert velocities(-25) == pytest.approx(loud, abs=2)
    assert velocities(-0.5, "--set=velocity.hard_db=-8") == [127] * 6
