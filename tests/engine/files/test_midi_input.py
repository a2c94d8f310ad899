import json
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from tests.support.sounds import line, write


def _midi(name="a.mid"):
    """A3 from 1 s to 2 s, at half the usual tempo, and then a note that is never released."""
    file = mido.MidiFile(ticks_per_beat=100)
    file.add_track().append(mido.MetaMessage("set_tempo", tempo=1_000_000))
    file.add_track().extend(
        [
            mido.Message("program_change", program=30),
            mido.Message("note_on", note=57, time=100),
            mido.Message("note_on", note=57, velocity=0, time=100),
            mido.Message("note_on", note=64, time=100),
            mido.MetaMessage("marker", text="end", time=30),
        ]
    )
    file.save(name)
    return name


def test_a_midi_file_is_played_on_time_and_nothing_is_left_sounding(cli):
    result = cli("render", _midi("take"), "-o", "out.wav", "--synth", "Synth", "--json")
    sound, rate = soundfile.read("out.wav")
    assert json.loads(result.out)["notes"] == 2
    assert np.argmax(np.abs(sound[:, 0]) > 1e-3) / rate == pytest.approx(1, abs=0.005)
    held = sound[int(1.4 * rate) : int(1.9 * rate), 0]
    assert np.abs(np.fft.rfft(held, rate)).argmax() == pytest.approx(220, abs=3)
    assert 3.3 < len(sound) / rate < 6


def test_with_no_instrument_or_a_damaged_file_it_says_what_to_do(cli):
    assert cli("render", _midi(), "-o", "out.wav").is_one_error("--synth")
    Path("a.mid").write_bytes(Path("a.mid").read_bytes()[:30])
    assert cli("render", "a.mid", "-o", "out.wav", "--synth", "Synth").is_one_error("Export it")


def test_a_low_tuning_is_found_unless_one_is_given(cli):
    take = write(Path("a.wav"), line([38, 45, 38, 50], length_s=0.4, gap_s=0.5))
    options = ("render", take, "-o", "out.wav", "--synth", "Synth", "--json")
    assert json.loads(cli(*options).out)["notes"] == 4
    assert "left out" in cli(*options, "--set", "instrument.tuning=E2,A2,D3,G3,B3,E4").err
