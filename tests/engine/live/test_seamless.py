"""Changes of sound, with real racks in their own processes."""

import signal
from unittest import mock

import numpy as np
import pytest

from plugin_bridge.engine.live import looper
from tests.support.bench_top import Program, bench_top, write_preset
from tests.support.plugins import built, pitch_of
from tests.support.running import wait_until
from tests.support.sounds import RATE, line

TONE = (0.2 * np.sin(2 * np.pi * np.arange(RATE * 8 // 25) / 256)).astype(np.float32)
STEEPEST = np.abs(np.diff(TONE)).max()
SILENCE = np.zeros(RATE // 2, np.float32)
SET = 'extends = "bass"\ncontrol.programs = ["one", "two"]\nmidi.transpose = 19\n'


@pytest.fixture
def begin(_private_machine):
    """`begin(one, two)` plays the first of two presets, once the second is ready too."""
    programs = []

    def start(one, two):
        write_preset("one", SET + one)
        write_preset("two", SET + two)
        programs.append(program := Program(cables, "one"))

        def is_ready():
            program.turn()
            is_playing = not one or any(text.startswith("Rack: ") for text in program.said)
            return is_playing and len(program.rack.others.waiting) == bool(two)

        wait_until(is_ready, lambda: program.said, 300)
        return program

    with bench_top(has_racks=True) as cables:
        yield start
        for program in programs:
            program.close()


def _synth(plugin, more=""):
    return f'[[rack.instruments]]\nplugin = "{plugin}"\n{more}\n'


def _effects(*slots):
    return "".join(f"[[rack.effects]]\n{slot}\n" for slot in slots)


def _levels(audio):
    return np.sqrt((audio[: len(audio) // 2048 * 2048].reshape(-1, 2048) ** 2).mean(1))


@pytest.mark.parametrize("kind", ["built in", "clap"])
def test_a_held_note_rings_on_in_its_sound_and_the_next_is_in_the_new(begin, long_note, kind):
    plugin = "Synth" if kind == "built in" else built("Kars", kind)
    program = begin(_synth(plugin), _synth(plugin, "transpose = 12\nbridge = true"))
    before = program.hear(long_note[: 100 * 256])
    program.send("program_change", program=1)
    assert len(program.rack.others.ringing) == 1
    after = program.hear(long_note[100 * 256 : 180 * 256])
    whole, last = np.concatenate([before, after]), before[-4096:]
    assert np.abs(np.diff(whole[-len(after) - 1 :])).max() < 1.1 * np.abs(np.diff(last)).max()
    assert _levels(after)[:4].min() > 0.6 * _levels(last).min() > 0
    assert _levels(after).max() < 1.05 * _levels(last).max()  # the new sound takes it for no pluck
    assert pitch_of(after) == 33 + 19
    program.hear(SILENCE)
    next_note = program.hear(line([40], length_s=0.6))[int(0.35 * RATE) : int(0.7 * RATE)]
    assert pitch_of(next_note) == 40 + 19 + 12
    wait_until(
        lambda: program.hear(SILENCE) is None or program.rack.others.waiting, "its rest", 120
    )
    assert not program.rack.others.ringing


def test_a_sustain_pedal_that_is_down_holds_the_new_sound_too_until_it_is_lifted(begin):
    program = begin(_synth("Synth"), _synth("Synth", "transpose = 12"))
    program.pedal(64, 127)
    program.hear(SILENCE)
    program.send("program_change", program=1)
    program.hear(np.r_[SILENCE, line([40], length_s=0.4), SILENCE])
    assert pitch_of(program.hear(SILENCE)) == 40 + 19 + 12
    program.pedal(64, 0)
    wait_until(lambda: np.abs(program.hear(SILENCE)).max() < 1e-4, "silence")


def test_a_loop_plays_on_while_a_plugin_crashes_and_its_rack_comes_back(begin, probe):
    program = begin(_effects(f'plugin = "{probe("thru")}"'), "")
    with mock.patch.object(looper, "DOUBLE_PRESS_S", 0):
        for _ in range(2):
            program.hear(TONE)
            program.ask("press", button="loop")
    program.hear(SILENCE)
    program.rack._playing._child._process.send_signal(signal.SIGSEGV)

    def is_back():
        program.cables.card.run(SILENCE[:256])  # `hear` would wait for the dead rack
        assert np.abs(program.cables.blocks[-1]).max() > 0.1
        program.turn()
        return sum(text.endswith("ready.") for text in program.said) == 2

    wait_until(is_back, lambda: program.said, 300)


@pytest.mark.parametrize("racks", [(1, 1), (1, 0), (0, 1)], ids=str)
def test_the_guitar_passes_from_rack_to_rack_with_no_step_and_no_gap(begin, racks):
    program = begin(*(_effects('plugin = "Gain"') * has_one for has_one in racks))
    heard = [program.hear(TONE)[4096:]]
    for number in (1, 0):
        program.send("program_change", program=number)
        heard.append(program.hear(TONE))
    whole = np.concatenate(heard)
    assert np.abs(np.diff(whole)).max() < 1.4 * STEEPEST
    assert np.abs(whole.reshape(-1, 256)).max(1).min() > 0.7 * TONE.max()


def test_an_echo_rings_out_and_takes_in_nothing_new(begin):
    echo = 'plugin = "Delay"\nparameters = { delay_seconds = 0.5, mix = 1 }'
    program = begin(_effects(echo), _effects('plugin = "Gain"\ngain_db = -90'))
    program.hear(TONE)
    program.send("program_change", program=1)
    levels = _levels(program.hear(np.tile(TONE, 4)))
    assert levels[5:11].min() > 0.1
    assert levels[14:].max() < 0.001


def test_a_new_link_and_a_new_order_load_nothing_and_make_no_step(begin, probe):
    thru = f'plugin = "{probe("thru")}"\nparameters.offset = 0.1'
    program = begin(_effects(thru, 'plugin = "Gain"\nparameters.gain_db = -6'), "")
    heard, link = [program.hear(TONE)[4096:]], program.rack._playing

    def comes_to(mean):
        def is_there():
            heard.append(program.hear(TONE[:2048]))
            return heard[-1].mean() == pytest.approx(mean, abs=0.001)

        return wait_until(is_there, lambda: (heard[-1].mean(), program.said), 120)

    assert comes_to(0.05)
    program.ask("down", slot=0)
    assert comes_to(0.1)
    route = {"source": "controller", "controller": 30, "target": "thru.offset", "range": [0, 0.2]}
    program.pedal(30, 127)
    program.layers.edit(program.layers.draft, {"modulation": [route]}, "Link")
    assert comes_to(0.2)
    program.ask("undo")
    assert comes_to(0.1)
    assert program.rack._playing is link
    assert np.abs(np.diff(np.concatenate(heard))).max() < 0.021  # a link moves in steps of a block
