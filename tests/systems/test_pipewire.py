import json
import os
import signal

import pytest

from tests.support.running import run, running
from tests.support.sounds import line, write

PLAY = ("live", "-p", "bass", "--midi-out", "band:ears")


@pytest.fixture
def band(pipewire):
    with pipewire.band(line([40], length_s=0.5)) as playing:
        playing.says("ready")
        yield playing


def test_plain_live_gets_128_frames_and_follows_the_buffer_and_the_rate(pipewire, band):
    with running(*PLAY, "--synth", "Synth") as live:
        live.says("Audio: jack (PipeWire is running)")
        band.says("note 40 in 128 at 48000", 2)
        assert pipewire.asked_by("plugin-bridge") == "128/48000"
        live.says("Rack: Synth")
        pipewire.set("clock.force-quantum", 512)
        live.says("The buffer is now 512")
        band.says("note 40 in 512 at 48000", 2)
        assert "has stopped" not in live.text
        pipewire.set("clock.force-rate", 44_100)
        live.says("Audio is back, at 44100 Hz")
        band.says("in 512 at 44100")
        assert live.finish(signal.SIGINT) == 0


def test_the_buffer_that_is_chosen_is_asked_for(band):
    with running(*PLAY, "--buffer", 256) as live:
        band.says("note 40 in 256 at 48000")
    assert "48000 Hz, buffer 256" in live.text
    assert "was not taken" not in live.text


def test_a_latency_asked_at_another_rate_does_not_stop_the_audio(band):
    with running(*PLAY, env=os.environ | {"PIPEWIRE_LATENCY": "256/44100"}) as live:
        band.says("note 40 in 256 at 48000", 3)
    assert "has stopped" not in live.text


def test_a_file_with_no_audio_system_still_sends_its_midi_there(band, tmp_path):
    take = write(tmp_path / "a.wav", line([45, 45]))
    assert run(*PLAY, "--audio", "file", "--input", take).code == 0
    band.says("note 45")


def test_doctor_finds_it(band):
    findings = json.loads(run("doctor", "--seconds", 1.5, "--json").out)
    assert "band:out through PipeWire" in findings[0]["found"]
