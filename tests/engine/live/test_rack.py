import signal

import numpy as np
import pytest

from tests.support.jack_rig import BUFFER, RATE
from tests.support.plugins import built, pitch_of
from tests.support.running import wait_until
from tests.support.sounds import hiss, left_on, line, started

MONITORED = ("--output", "listener")


@pytest.mark.parametrize("kind", ["builtin", "clap", "vst3"])
def test_a_bass_plays_a_hosted_synth_through_jack(stage, kind):
    synth = "Synth" if kind == "builtin" else built("Kars", kind)
    s = stage(*MONITORED, "--synth", synth, "--set", "midi.transpose=19")
    s.live.says("Rack: ")
    for note in (28, 38):
        s.player.begin(line([note], length_s=0.8))
        s.listener.hears("note_on", note=note + 19)
        start = len(s.listener.audio)
        s.listener.hears("note_off", note=note + 19)
        assert pitch_of(s.listener.audio[start : start + RATE // 3]) == note + 19
    assert s.live.finish(signal.SIGINT) == 0


def test_a_rack_connects_the_outputs_unless_told_not_to(jackd, stage):
    s = stage(preset="bass-synth")
    assert jackd.peers("plugin-bridge:out_2") == ["system:playback_2"]
    s.live.finish(signal.SIGINT)
    stage("--no-monitor", preset="bass-synth")
    assert jackd.peers("plugin-bridge:out_2") == []


@pytest.mark.parametrize(("name", "own_latency"), [("thru", 0), ("late", 4096)])
def test_the_rack_adds_one_buffer_and_delays_no_midi(stage, probe, name, own_latency):
    s = stage(*MONITORED, "--plugin", probe(name))
    s.live.says("Rack: ")
    audio = line([40], length_s=1)
    s.player.play(np.pad(audio, (0, RATE // 4)))
    start = s.player.sound_start - s.listener.first_frame
    heard = s.listener.audio[start + BUFFER + own_latency :][: len(audio)]
    assert np.mean(heard[audio != 0] == audio[audio != 0]) > 0.5  # a busy machine drops some blocks
    (note,) = (m for m in s.listener.messages if m.type == "note_on")
    assert note.time - s.player.sound_start < 0.24 * RATE


@pytest.mark.parametrize("name", ["abort-load", "hang-load", "abort-100", "hang-100"])
def test_a_faulty_plugin_is_named_and_left_out_while_midi_goes_on(stage, probe, name):
    chain = ("--plugin", probe("thru"), "--plugin", probe(name), "--set", "rack.load_limit_s=2")
    s = stage(*MONITORED, *chain)
    notes = [33, 36, 38, 40] * 4
    audio = line(notes)
    s.player.begin(audio + hiss(len(audio), -80))
    s.live.says("It is left out")
    s.live.says("Rack: thru;")
    assert f"{name}.clap: it " in s.live.text
    s.player.play(hiss(RATE // 2, -80))
    messages, heard = s.listener.messages, s.listener.audio
    assert started(messages) == notes
    assert not left_on(messages)
    assert heard[-RATE // 2 :].any()
    if name.endswith("100"):
        assert np.diff(np.flatnonzero(heard)).max() < 2 * RATE


def test_edits_move_a_parameter_in_place_and_swap_plugins_without_a_gap(stage, probe, tmp_path):
    def set_rack(name, parameters):
        slot = f'plugin = "{probe(name)}"\nparameters = {{{parameters}}}'
        (tmp_path / "p.toml").write_text(f'extends = "bass"\n[[rack.effects]]\n{slot}')

    def hears(level):
        return wait_until(lambda: s.listener.audio[-1] == level, f"an offset of {level}")

    set_rack("thru", "offset = 0.25")
    s = stage(*MONITORED, preset=tmp_path / "p.toml")
    hears(0.25)
    set_rack("thru", "offset = 0.5")
    hears(0.5)
    assert s.live.text.count("Rack: ") == 1
    heard = s.listener.audio
    assert np.any((heard > 0.3) & (heard < 0.45))
    set_rack("thru", "offset = 7")
    s.live.says("it takes -1 to 1. The rack's old settings stay.")
    set_rack("abort-load", "")
    s.live.says("old settings stay", 2)
    hears(0.5)
    set_rack("mono", "offset = 0.125")
    hears(0.125)


def test_the_latency_shown_is_the_whole_path_in_its_parts(stage, probe):
    s = stage(*MONITORED, "--plugin", probe("late"))
    s.player.play(line([40]))
    s.live.says("to sound 101.3 ms (input 5.3 + rack 5.3 + plugins 85.3 + output 5.3)")
    s.live.says("ms (input 5.3 + note ")
