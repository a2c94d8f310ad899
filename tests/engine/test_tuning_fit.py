"""Playing under the preset's lowest string."""

import json
from pathlib import Path

import mido
import numpy as np
import pytest

from plugin_bridge.strings.performance import Stroke, perform
from plugin_bridge.strings.phrases import strum
from plugin_bridge.tracking.pitch.low_notes import LowNoteFinder
from tests.support.sounds import RATE, hiss, keys_in, line, partials, started, write


def _riff(lowest):
    return [lowest + step for step in (0, 0, 3, 0, 5, 0, 7, 12)]


def _convert(cli, audio, *options):
    result = cli("transcribe", write(Path("a.wav"), audio), *options)
    return result, list(mido.MidiFile("a.mid"))


@pytest.mark.parametrize(
    ("options", "lowest", "name", "program"),
    [
        ((), 39, "D#2", 27),
        ((), 38, "D2", 27),
        ((), 36, "C2", 27),
        ((), 35, "B1", 27),
        (("-p", "guitar"), 30, "F#1", 27),
        (("-p", "bass"), 26, "D1", 33),
        ((), 23, "B0", 33),
    ],
)
def test_a_lower_tuning_is_found_with_no_flag(cli, options, lowest, name, program):
    result, messages = _convert(cli, line(_riff(lowest)), *options)
    assert started(messages) == _riff(lowest)
    assert f"down to {name}" in result.out
    assert [m.program for m in messages if m.type == "program_change"] == [program]


def test_one_low_note_late_in_a_take_is_found(cli):
    notes = [45, 52, 57, 64] * 10 + [38]
    assert started(_convert(cli, line(notes))[1]) == notes


def test_dropped_power_chords_keep_their_root(cli):
    chords = [(root, root + 7, root + 12) for root in (38, 41, 43, 38)]
    audio = perform([s for n, c in enumerate(chords) for s in strum(0.2 + n, c, 0.008, 0.7)], RATE)
    keys = started(_convert(cli, audio, "-p", "guitar-poly")[1])
    assert [key for key in keys if key < 45] == [38, 41, 43, 38]


@pytest.mark.parametrize("notes", [[28, 31, 33, 40, 43], [36, 38, 43, 48] * 7])
def test_with_no_preset_a_bass_is_recognised(cli, notes):
    result, messages = _convert(cli, line(notes))
    assert started(messages) == notes
    assert result.out.endswith("It sounds like a bass.\n")
    assert json.loads(cli("transcribe", "a.wav", "--json").out)[0]["instrument"] == "bass"


def test_eight_strings_with_a_tune_on_top_are_a_guitar(cli):
    notes = [30, 30, 64, 71, 30, 76]
    result, messages = _convert(cli, line(notes))
    assert (started(messages), "bass" in result.out) == (notes, False)


@pytest.mark.parametrize("options", [("--set", "instrument.tuning=E2,A2,E4"), ("-p", "mine.toml")])
def test_the_users_tuning_is_obeyed_with_a_warning(cli, options):
    Path("mine.toml").write_text('extends = "guitar"\ninstrument.tuning = ["E2", "A2", "E4"]')
    result, messages = _convert(cli, line([38, 45, 38, 50]), *options)
    assert started(messages) == [45, 50]
    assert "D2 was played" in result.err
    assert "--set instrument.tuning=D2,A2,E4" in result.err


def test_a_preset_that_only_inherits_its_tuning_still_reaches_down(cli):
    Path("mine.toml").write_text('extends = "guitar"\ninput.gain_db = 3')
    assert started(_convert(cli, line([38, 45]), "-p", "mine.toml")[1]) == [38, 45]


@pytest.mark.parametrize(
    ("preset", "notes"),
    [("guitar", range(28, 40)), ("bass", range(21, 28)), ("guitar-poly", range(35, 40))],
)
@pytest.mark.parametrize("level_db", [-6, -24])
def test_live_sends_no_other_note_for_one_under_the_range(preset, notes, level_db):
    assert keys_in(line(notes, level_db=level_db), preset) == []


def test_live_says_once_which_setting_to_change(cli):
    take = write(Path("a.wav"), line([45, 38, 38]))
    said = cli("live", "--audio", "file", "--input", take).out
    assert said.count("instrument.tuning=D2,A2,D3,G3,B3,E4") == 1
    assert said.count("velocity") == 1


def _low_notes(audio, block=4096):
    finder = LowNoteFinder(RATE, a4_hz=440, gate_db=-60)
    return [n.note for at in range(0, len(audio), block) for n in finder.hear(audio[at:][:block])]


@pytest.mark.parametrize("chord", [(40, 47), (40, 47, 52, 56, 59, 64), (45, 52, 57, 61)])
def test_a_chords_common_period_is_no_low_note(chord):
    assert min(_low_notes(perform(strum(0.2, chord, 0.005, 1), RATE))) == chord[0]


@pytest.mark.parametrize("hz", [50, 60])
def test_loud_hum_is_no_low_note(hz):
    audio = perform([Stroke(0.5, 4, 52)], RATE)
    t = np.arange(len(audio)) / RATE
    hum = 0.02 * sum(np.sin(2 * np.pi * hz * n * t) / n for n in (1, 2, 3, 4))
    assert min(_low_notes(audio + hum + hiss(len(t))), default=52) == 52


@pytest.mark.parametrize("block", [37, 1000, 100_000])
def test_a_weak_fundamental_is_a_low_note_in_blocks_of_any_size(block):
    assert _low_notes(partials(26, [0.03, 1, 0.6, 0.4, 0.3, 0.2, 0.2]), block) == [26]
