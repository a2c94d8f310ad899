import json
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import closing

import mido
import numpy as np
import pytest
import soundfile

from plugin_bridge import load_preset
from plugin_bridge.audio.backends.jack_backend import Jack
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.midi import wire
from plugin_bridge.preset.choices import DeviceChoices
from tests.support.jack_rig import BUFFER, RATE, Listener, Player
from tests.support.running import COMMAND, run, running, wait_until
from tests.support.sounds import BASS_NOTES, left_on, line, started, write


def test_audio_in_gives_the_right_notes_at_the_midi_port(jackd):
    player, listener = Player(jackd), Listener(jackd)
    with running("live", "--audio", "jack", "--preset", "bass") as live:
        jackd.connect("player:out", "plugin-bridge:in")
        jackd.connect("plugin-bridge:midi_out", "listener:midi")
        jackd.connect("plugin-bridge:out_2", "listener:audio")
        listener.hears("control_change", control=6, value=2)  # told to each new listener
        assert "system:capture_1" in jackd.peers("plugin-bridge:in")
        assert jackd.peers("plugin-bridge:out_1") == []
        player.play(line(BASS_NOTES))
        live.says("velocity", len(BASS_NOTES))
        assert live.finish(signal.SIGINT) == 0
    assert started(listener.messages) == BASS_NOTES
    assert not left_on(listener.messages)
    assert np.abs(listener.audio).max() == np.abs(line(BASS_NOTES)).max()
    assert "\x1b" not in live.text


def test_jack_adds_no_frame_to_the_trackers_wait(jackd):
    player, audio = Player(jackd), line(BASS_NOTES)
    listener = Listener(jackd, player=player)
    choices = DeviceChoices(input="player:out")
    with closing(Jack(choices, listens=True)) as backend:
        backend.open()
        backend.connect_midi("listener", is_output=True)
        engine = LiveEngine(load_preset("bass"), RATE)
        heard, decided = engine.audio(), engine.messages()
        backend.start(engine.link)
        listener_cycles = len(listener.audio)
        wait_until(lambda: len(listener.audio) > listener_cycles + 8 * BUFFER, "the new graph")
        player.play(audio)
    sound_start = np.flatnonzero(heard.read()[:, 0])[0] - np.flatnonzero(audio)[0]
    rows = wire.stamped(decided.read().tolist())
    waits = [row.sent - sound_start for row in rows if row.message.type == "note_on"]
    arrivals = [m.time - player.sound_start for m in listener.messages if m.type == "note_on"]
    assert len(waits) == len(BASS_NOTES)
    assert arrivals == waits


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_releases_the_note_and_the_pedal(stage, long_note, name):
    s = stage(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))  # undoes any nohup
    s.player.send("control_change", control=64, value=127)
    s.player.begin(long_note)
    s.listener.hears("note_on")
    s.listener.hears("control_change", control=64, value=127)
    assert left_on(s.listener.messages) == {(0, 33)}
    assert s.live.finish(getattr(signal, name)) == 0
    s.listener.hears("control_change", control=64, value=0)
    assert not left_on(s.listener.messages)


def test_an_exception_releases_the_note(stage, long_note):
    faulty = (
        "from plugin_bridge.cli import main, screen\n"
        "screen._describe = lambda note: 1 / 0\n"
        "main.main()"
    )
    s = stage(command=[sys.executable, "-c", faulty])
    s.player.begin(long_note)
    assert s.live.finish() == 1
    assert "ZeroDivisionError" in s.live.text
    s.listener.hears("note_off", note=33)


def test_bypass_ends_the_note_and_sends_no_more(stage, long_note):
    s = stage()
    s.player.begin(long_note[: 2 * RATE])
    s.listener.hears("note_on")
    s.player.send("control_change", control=80, value=127)
    s.live.says("Bypassed")
    s.listener.hears("note_off")
    s.player.play(line([40, 43]))
    s.player.send("control_change", control=80, value=0)
    s.live.says("Playing again")
    s.player.play(line([38]))
    assert started(s.listener.messages) == [33, 38]


def test_an_incoming_controller_and_the_plucking_point_go_out_as_controllers(stage):
    route = 'modulation=[{source = "controller", controller = 11, target = "cc.7", invert = true}]'
    settings = (route, "pluck.cc=16", "pickup.distance_mm=112", "pluck.range_mm=[20,200]")
    s = stage(*(f"--set={one}" for one in settings))
    s.player.send("control_change", control=11, value=27)
    s.listener.hears("control_change", control=7, value=100)
    s.player.play(line([28], pluck_at=0.3))
    s.listener.hears("control_change", control=16, value=127)
    s.live.says("string 4 fret 0")


def test_a_program_change_switches_presets_under_a_held_note(stage, long_note, tmp_path):
    (tmp_path / "up.toml").write_text('extends = "bass"\nmidi = {transpose = 12, channel = 3}')
    (tmp_path / "set.toml").write_text('extends = "bass"\ncontrol.programs = ["bass", "up.toml"]')
    s = stage(preset=tmp_path / "set.toml")
    s.player.begin(long_note[: 2 * RATE])
    s.listener.hears("note_on")
    s.player.send("program_change", program=1)
    s.live.says("Program 1")
    s.player.send("program_change", program=9)
    s.live.says("Program 9 has no preset")
    s.player.play(line([40]))
    notes = [(m.channel, m.note) for m in s.listener.messages if m.type == "note_on"]
    assert notes == [(0, 33), (2, 52)]
    assert not left_on(s.listener.messages)


def test_an_edit_takes_effect_with_no_gap_and_a_bad_one_changes_nothing(stage, long_note, tmp_path):
    preset = tmp_path / "mine.toml"
    preset.write_text('extends = "bass"')
    s = stage(preset=preset)
    s.player.begin(long_note[: 3 * RATE])
    s.listener.hears("note_on")
    preset.write_text('extends = "bass"\nmidi.transpose = 5')
    s.live.says("reloaded")
    assert left_on(s.listener.messages) == {(0, 33)}
    preset.write_text('extends = "bass"\nmidi.transpos = 7')
    s.live.says("Did you mean transpose? The old settings stay.")
    s.player.play(line([40]))
    assert started(s.listener.messages) == [33, 45]
    assert not left_on(s.listener.messages)
    assert s.live.text.count("old settings") == 1


@pytest.mark.parametrize("kill", [False, True])
def test_it_reconnects_when_the_server_comes_back(jackd, stage, long_note, kill):
    s = stage()
    s.player.begin(long_note)
    s.live.says("velocity")
    jackd.stop(kill)
    s.live.says("Notes are released")
    jackd.start(rate=44_100)
    s.live.says("Audio is back, at 44100 Hz")
    player, listener = Player(jackd), Listener(jackd)
    wait_until(lambda: jackd.peers("listener:midi") and jackd.peers("player:out"), "connections")
    player.play(line([36, 41], rate=44_100))
    assert started(listener.messages) == [36, 41]
    assert s.live.finish(signal.SIGTERM) == 0


def test_a_midi_port_that_leaves_is_missed_and_joined_again(jackd, stage):
    s = stage()
    s.listener.client.close()
    s.live.says('"listener:midi" has gone')
    listener = Listener(jackd)
    s.live.says('"listener:midi" is back')
    s.player.play(line([36]))
    assert started(listener.messages) == [36]


def test_a_recording_is_aligned_and_readable_after_a_kill(stage, long_note, tmp_path):
    s = stage("--record", tmp_path)
    s.player.begin(np.concatenate([line([40, 36]), long_note]))
    s.live.says("velocity", 3)
    time.sleep(0.3)
    s.live.finish(signal.SIGKILL)
    (take,) = tmp_path.glob("*.wav")
    audio, rate = soundfile.read(take)
    messages, now_s, onsets = list(mido.MidiFile(take.with_suffix(".mid"))), 0, []
    for message in messages:
        now_s += message.time
        onsets += [now_s] * (message.type == "note_on")
    assert started(messages) == [40, 36, 33]
    assert not left_on(messages)
    first_s = np.flatnonzero(np.abs(audio) > 0.02)[0] / rate
    assert onsets[:2] == pytest.approx([first_s, first_s + 0.35], abs=0.003)


def test_a_file_plays_through_jack_and_can_be_monitored(jackd, tmp_path):
    listener = Listener(jackd)
    take = write(tmp_path / "take.flac", line(BASS_NOTES, rate=44_100), 44_100)
    ends = ("--midi-out", "listener", "--output", "listener")
    result = run("live", "-p", "bass", "--input", take, *ends)
    assert result.code == 0, result
    assert "a JACK server is running" in result.out
    assert started(listener.messages) == BASS_NOTES
    assert np.abs(listener.audio).max() == pytest.approx(0.25, abs=0.02)


def test_saved_choices_are_used_next_time(jackd):
    listener = Listener(jackd)
    with running("live", "-p", "bass", "--channel", 2, "--midi-out", "LISTEN", "--save") as live:
        live.says("Saved")
    wait_until(lambda: not jackd.ports("plugin-bridge"), "the first run to leave")
    with running("live") as live:
        live.says("dropped")
        assert jackd.peers("plugin-bridge:in") == ["system:capture_2"]
        assert jackd.peers("listener:midi") == ["plugin-bridge:midi_out"]
    assert listener.hears("control_change", 2, control=6)
    listing = json.loads(run("devices", "--json").out)
    assert listing["saved"] == {"preset": "bass", "channel": 2, "midi_out": ["LISTEN"]}
    assert {"driver": "JACK", "name": "listener:midi", "is_output": True} in listing["midi"]
    system = next(d for d in listing["audio"] if (d["backend"], d["name"]) == ("jack", "system"))
    assert (system["inputs"], system["latency_ms"]) == (2, pytest.approx(1000 * BUFFER / RATE))
    assert json.loads(run("devices", "--forget", "--json").out)["saved"] == {}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--midi-out", "nobody"), ('"nobody"', "listener:midi")),
        (("--input", "nothing"), ('"nothing"', "system:capture_1")),
        (("--channel", 7), ("channel 7", "system:capture_2")),
    ],
)
def test_a_wrong_name_is_answered_with_the_right_ones(jackd, arguments, words):
    Listener(jackd)
    assert run("live", "--audio", "jack", *arguments).is_one_error(*words)


def test_a_terminal_shows_the_level_the_note_and_clipping(jackd, tmp_path):
    take = write(tmp_path / "hot.wav", np.clip(6 * line([33], length_s=1), -1, 1))
    ours, theirs = pty.openpty()
    command = [*COMMAND, "live", "-p", "bass", "--input", take]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as screen, pytest.raises(OSError):  # noqa: PTH123
            while True:
                shown += screen.read(4096)
    assert process.returncode == 0
    for word in (
        "level",
        "CLIPPING",
        "A1",
        "cents",
        "wait",
        "ms (input 5.3 + note",
        "load",
        "dropped",
    ):
        assert word.encode() in shown
