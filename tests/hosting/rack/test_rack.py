"""The rack in this process, block by block, with plugins that are known to behave."""

import gc
import itertools
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from plugin_bridge import BridgeError
from plugin_bridge.hosting.formats import builtin
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.hosting.process.child import log_path
from plugin_bridge.hosting.rack.rack import Rack
from plugin_bridge.hosting.scanning.catalogue import resolve, resolve_rack
from plugin_bridge.preset import rack as settings
from tests.support.plugins import built, pitch_of, zam
from tests.support.sounds import RATE, hiss

BLOCK = 64
ON, OFF, BEND = 0x90, 0x80, 0xE0
NOISE = hiss(200 * BLOCK, -20)


def _rack(**plan):
    return Rack(resolve_rack(settings.Rack(**plan)), RATE, BLOCK)


def _play(rack, audio, midi=(), before_block=lambda n: None):
    """On an audio thread, while this one serves as the main thread."""

    def blocks():
        for n, block in enumerate(np.asarray(audio, "f4").reshape(-1, 1, BLOCK)):
            before_block(n)
            due = [(at % BLOCK, *data) for at, *data in midi if at // BLOCK == n]
            yield rack.process(block, due).copy()
        for stage in rack.stages.values():
            stage.plugin.stop()

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(lambda: np.hstack(list(blocks())))
        while not running.done():
            for stage in rack.stages.values():
                stage.plugin.serve()
            time.sleep(0.001)
    return running.result()


def test_mono_and_stereo_plugins_connect_in_every_order(probe):
    kinds = [
        {"plugin": probe("mono"), "gain_db": -6},
        {"plugin": probe("thru"), "gain_db": 2},
        {"plugin": zam("ZamEQ2", "vst3")},
        {"plugin": "Gain", "parameters": {"gain_db": 4}},
    ]
    for effects in itertools.permutations(kinds):
        assert _play(_rack(effects=effects), NOISE) == pytest.approx(
            np.stack([NOISE] * 2), abs=1e-4
        )


def test_mix_and_bypass_line_up_with_a_late_plugin(probe):
    late = {"plugin": probe("late"), "parameters": {"level": -6.0}}
    for options, gain in (({}, 0.5), ({"mix": 0.5}, 0.75), ({"bypass": True}, 1)):
        rack = _rack(effects=[late | options])
        out = _play(rack, NOISE)
        assert (rack.latency, out.shape) == (4096, (2, len(NOISE)))
        assert out[0, 4096:] == pytest.approx(gain * NOISE[:-4096], abs=1e-3)


def test_an_instrument_waits_for_the_latest_chain(probe):
    rack = _rack(effects=[{"plugin": probe("late")}], instruments=[{"plugin": probe("notes")}])
    assert np.flatnonzero(_play(rack, 0 * NOISE, [(10, ON, 64, 99)])[0])[0] == 4106


@pytest.mark.parametrize("at", [0, 63, 64])
def test_a_clap_note_is_on_time_bent_and_held_for_500_blocks(probe, at):
    midi = [(at, ON, 32, 100), (at + 500, BEND, 0, 96), (at + 500 * BLOCK, OFF, 32, 0)]
    out = _play(_rack(instruments=[{"plugin": probe("notes")}]), np.zeros(510 * BLOCK), midi)[0]
    expected = np.repeat([0, 32, 33, 0], [at, 500, 500 * BLOCK - 500, 10 * BLOCK - at])
    assert (128 * out).tolist() == expected.tolist()


@pytest.mark.parametrize("kind", ["clap", "vst3", "builtin"])
def test_real_instruments_are_on_time_and_hold_their_notes(kind):
    def play(at):
        kars = (
            {"plugin": built("Kars", kind), "parameters": {"sustain": True}}
            if kind != "builtin"
            else {"plugin": "synth"}
        )
        return _play(_rack(instruments=[kars]), np.zeros(510 * BLOCK), [(at, ON, 45, 100)])[0]

    starts = [np.flatnonzero(play(at))[0] for at in (0, 63, 64)]
    assert np.diff(starts).tolist() == [63, 1]
    assert starts[0] <= 2
    assert pitch_of(play(0)[-150 * BLOCK :]) == 45


def test_the_synth_bends_by_the_announced_range_and_obeys_the_pedal():
    announce = [(0, 0xB0, control, value) for control, value in ((101, 0), (100, 0), (6, 12))]
    midi = [*announce, (0, 0xB0, 64, 127), (0, ON, 45, 99), (9, BEND, 0, 96), (99, OFF, 45, 0)]
    midi += [(300 * BLOCK, 0xB0, 64, 0)]
    out = _play(_rack(instruments=[{"plugin": "Synth"}]), np.zeros(450 * BLOCK), midi)[0]
    assert pitch_of(out[100 * BLOCK : 300 * BLOCK]) == 51
    assert np.abs(out[-BLOCK:]).max() < 1e-4


def test_each_instrument_takes_its_own_notes_through_its_own_chain(probe):
    low = {"plugin": probe("notes"), "highest": 40, "effects": [{"plugin": "Invert"}]}
    rack = _rack(instruments=[low, {"plugin": probe("notes"), "lowest": 41}])
    midi = [(0, ON, 32, 9), (100, OFF, 32, 0), (100, ON, 48, 9)]
    assert (128 * _play(rack, NOISE, midi)[0, [50, 150]]).tolist() == [-32, 48]


def test_a_side_chain_hears_the_dry_guitar_only_when_asked(probe):
    def out(**options):
        mute = {"plugin": "Gain", "parameters": {"gain_db": -100}}
        return _play(_rack(effects=[mute, {"plugin": probe("side"), **options}]), NOISE)[1]

    assert out(side_chain=True) == pytest.approx(NOISE)
    assert not out().any()


def test_the_guard_stops_nan_and_overload(probe):
    rack = _rack(
        effects=[{"plugin": probe("nan")}, {"plugin": "Reverb", "gain_db": 24}], gain_db=24
    )
    out = _play(rack, NOISE)
    assert np.abs(out).max() <= 0.9901
    assert np.abs(out[:, -BLOCK:]).max() > 0.1
    assert rack.stages[0].bad_samples == len(NOISE)


def test_restart_callback_timer_and_log_requests_are_met(probe, capsys):
    rack = _rack(effects=[{"plugin": probe("restart")}])
    out = _play(rack, NOISE, before_block=lambda n: time.sleep(0.001))
    assert rack.latency == 100
    assert out[0, 60 * BLOCK :] == pytest.approx(NOISE[60 * BLOCK - 100 : -100])
    said = capsys.readouterr().err
    assert "restart: info: called back" in said
    assert "timer rang" in said
    assert not log_path().exists()


def test_clap_values_land_on_their_sample_and_modulation_leaves_them_alone(probe):
    rack = _rack(effects=[{"plugin": probe("thru")}])
    plugin = rack.stages[0].plugin
    plugin.modulate(plugin.parameter("offset"), 0.75, 0.25, offset=40)
    plugin.set(plugin.parameter("offset"), 0.25, offset=7)
    assert _play(rack, np.zeros(BLOCK))[0].tolist() == [0] * 7 + [0.25] * 33 + [0.75] * 24
    assert plugin.get(plugin.parameter("offset")) == 0.25


@pytest.mark.parametrize(
    ("name", "value", "shown"),
    [
        ("level", "-inf", "-inf dB"),
        ("level", "-inf dB", "-inf dB"),
        ("Level", -50.0, "-50.0 dB"),
        ("level", "-3 db", "-3.0 dB"),
        ("tone", "1.2 kHz", "1.20 kHz"),
        ("tone", 1200.0, "1.20 kHz"),
        ("tone", "0.44k", "440 Hz"),
        ("mode", "hard", "Hard"),
        ("mode", "1/4", "1/4"),
        ("offset", 0.125, "0.125"),
    ],
)
def test_a_parameter_is_set_and_modulated_as_it_is_shown(probe, name, value, shown):
    plugin = open_plugin(resolve(settings.Slot(plugin=probe("thru"), parameters={name: value})))
    parameter = plugin.parameter(name)
    assert parameter.show(plugin.get(parameter)) == shown
    rack = _rack(effects=[{"plugin": probe("thru")}])
    stage = rack.stages[0]
    stage.mover(name)(parameter.raw_of(value), 0.005, True)
    out = _play(rack, 0 * NOISE)
    heard = out[0, -1] if name == "offset" else stage.plugin.get(stage.plugin.parameter(name))
    assert parameter.show(heard) == shown


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("tone", 30_000.0, "20 to 20000 Hz"),
        ("tone", "3 dB", "20 to 20000 Hz"),
        ("level", 1.0, "-inf to 0 dB"),
        ("mode", "harder", '"Off", "Soft", "Hard", "1/4"'),
        ("levle", 0.0, "Did you mean level"),
    ],
)
def test_a_wrong_value_gets_the_legal_ones(probe, name, value, words):
    with pytest.raises(BridgeError, match=words):
        open_plugin(resolve(settings.Slot(plugin=probe("thru"), parameters={name: value})))


@pytest.mark.parametrize("kind", ["builtin", "clap", "vst3"])
def test_a_control_jumping_from_end_to_end_makes_no_click_and_loses_no_tail(kind):
    def play(jumps):
        reverb = {"plugin": "Reverb"} if kind == "builtin" else {"plugin": built("MVerb", kind)}
        rack, name = _rack(effects=[reverb]), "room_size" if kind == "builtin" else "decay"
        parameter, move = rack.stages[0].plugin.parameter(name), rack.stages[0].mover(name)
        ends = itertools.cycle([parameter.high, parameter.low])
        t = np.arange(900 * BLOCK) / RATE
        tone = 0.2 * np.sin(2 * np.pi * 220 * t) * np.sin(np.pi * np.minimum(t / 0.5, 1)) ** 2
        return _play(
            rack,
            tone,
            before_block=lambda n: jumps and n % 60 == 0 and move(next(ends), 0.03, True),
        )[0]

    steady, jumping = play(False), play(True)
    assert not np.allclose(steady, jumping, atol=1e-4)
    assert np.abs(np.diff(jumping, 2)).max() < 0.002
    assert (
        jumping[450 * BLOCK : 550 * BLOCK].std() > 0.2 * steady[450 * BLOCK : 550 * BLOCK].std() > 0
    )


@pytest.mark.parametrize("name", builtin.EFFECTS)
def test_every_built_in_runs_at_both_ends_of_every_range(name):
    for end in (False, True):
        parameters = dict.fromkeys(builtin.EFFECTS[name], end)
        rack = _rack(effects=[{"plugin": name, "parameters": parameters}])
        assert _play(rack, NOISE[: 20 * BLOCK]).shape == (2, 20 * BLOCK)
        assert rack.stages[0].bad_samples == 0


@pytest.mark.parametrize("kind", ["clap", "vst3"])
def test_memory_stays_level_over_200_loads(kind):
    def resident_after(loads):
        for _ in range(loads):
            plugin = open_plugin(resolve(settings.Slot(plugin=zam("ZamDelay", kind))))
            plugin.activate(RATE, BLOCK)
            plugin.close()
        gc.collect()
        return int(Path("/proc/self/statm").read_text().split()[1]) * 4096

    before = resident_after(20)
    assert resident_after(200) - before < 20_000_000  # one that leaked would keep 3 MB each time


def test_a_vst3_is_unloaded_at_once_and_not_by_whichever_thread_collects():
    plugin = open_plugin(resolve(settings.Slot(plugin=zam("ZamDelay", "vst3"))))
    plugin.activate(RATE, BLOCK)
    plugin.close()
    left = weakref.ref(plugin)
    del plugin
    assert left() is None
