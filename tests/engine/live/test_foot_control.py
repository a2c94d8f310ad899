import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.engine.live.tempo import Tempo
from plugin_bridge.midi import wire
from plugin_bridge.preset.draft import CommandLine
from tests.support.running import wait_until
from tests.support.sounds import RATE, keys_in, left_on, line, stamped

PIECES = np.array_split(line([33, 33, 40, 33, 45], gap_s=0.25, length_s=0.24), 16)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 7), min_size=16, max_size=16), st.booleans())
def test_no_order_of_freezing_sustaining_and_bypassing_leaves_a_note_on(switches, is_mpe):
    engine = LiveEngine(load_preset("bass", {"midi.mpe": is_mpe, "midi.slurs": "legato"}), RATE)
    sent = engine.messages()
    for bits, piece in zip([*switches, 0], [*PIECES, PIECES[-1]], strict=True):
        engine.set_switches(bypass=bits == 7, sustain=bool(bits & 4), freeze=bool(bits & 3))
        engine.run(piece.copy())
    assert not left_on(wire.midi_of(sent.read().tolist()))


def test_the_scale_is_of_the_notes_as_sent():
    audio, scale = line([33, 34, 35, 36]), {"midi.scale": "C major", "midi.transpose": 2}
    assert keys_in(audio, "bass", scale) == [35, 36, 36, 38]
    assert keys_in(audio, "bass", scale | {"midi.off_scale": "silent"}) == [35, 36, 38]
    with pytest.raises(BridgeError, match=r"midi\.scale.*is not a key"):
        load_preset("bass", {"midi.scale": "H dur"})


def test_in_mpe_a_note_starts_with_no_pressure():
    mpe = {"midi.mpe": True, "midi.mpe_channels": 1, "midi.aftertouch": True}
    pressure, at_starts = 0, []
    for _, _, message in stamped(line([33, 40, 45], length_s=0.35), "bass", mpe):
        pressure = message.value if message.type == "aftertouch" else pressure
        at_starts += [pressure] * (message.type == "note_on")
    assert at_starts == [0, 0, 0]


@pytest.mark.parametrize(
    ("pedal", "words"),
    [
        ({"target": "tracking.weights"}, "no pedal can set"),
        ({"target": "mix", "slot": "Synth"}, "has not"),
    ],
)
def test_a_pedal_that_could_do_nothing_is_refused(pedal, words):
    with pytest.raises(BridgeError, match=words):
        SettingsOwner("bass-synth", CommandLine({"pedals": [{"controller": 20, **pedal}]}), print)


def test_taps_and_a_jittery_clock_give_their_tempo():
    tempo, jitter = Tempo(), np.random.default_rng(0).uniform(0, 0.006, 500)
    assert [tempo.tap(at_s) for at_s in (0, 0.5, 1, 9, 9.6)] == [None, 120, 120, None, 100]
    told = []
    for at_s in np.arange(500) * 60 / 24 / 93 + jitter:
        tempo.tick(at_s)
        told.append(tempo.clock_bpm(at_s))
    assert told[-1] == pytest.approx(93, abs=0.15)
    assert len(set(told[200:])) == 1
    assert tempo.clock_bpm(at_s + 1) == 0


def test_midi_clock_and_a_tapping_pedal_reach_a_clap(stage, dpf_probe, tmp_path):
    (tmp_path / "p.toml").write_text(
        f'extends = "bass"\npedals = [{{ controller = 30, target = "tap" }}]\n'
        f'[[rack.instruments]]\nplugin = "{dpf_probe("clap", 0)}"\nparameters.tells = 1'
    )
    s = stage("--output", "listener", preset=tmp_path / "p.toml")
    s.live.says("Rack: ")
    s.player.begin(np.tile(line([33], length_s=1.5), 40))

    def told():
        return 1000 * s.listener.latest(RATE // 2).max()

    wait_until(lambda: told() == pytest.approx(120), "the preset's tempo")
    wait_until(
        lambda: s.player.send("clock") or 60 < told() < 119.9 or told() > 120.1, "the clock's"
    )
    wait_until(lambda: told() == pytest.approx(120), "the preset's again")
    wait_until(
        lambda: s.player.send("control_change", control=30, value=127) or told() > 399, "taps"
    )
