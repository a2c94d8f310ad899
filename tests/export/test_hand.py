"""What the plugin learns of the instrument, how it is taught, and what a project keeps of it."""

from functools import cache

import numpy as np
import pytest

from plugin_bridge import Converter, load_preset
from plugin_bridge.export.controls import SYMBOLS
from plugin_bridge.hosting.formats.clap.abi import ffi
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.preset import learned_text
from plugin_bridge.preset.rack import Slot
from tests.support.exported import converted, lesson, plucked
from tests.support.hands import GUITAR, Played
from tests.support.plugin_window import play_in_window
from tests.support.sounds import RATE

KEY = b"learned\0"
TEACH, FINISH, PLUCK_PAGE, FORGET = (790, 29), (500, 521), (815, 78), (765, 415)
NOTHING = "1:"


def _stored(state):
    return state.split(KEY)[1].split(b"\0")[0].decode()


def _with_stored(state, text):
    return state.replace(KEY + _stored(state).encode(), KEY + text.encode())


def _still_hand():
    return plucked([Played(string, 2, 130) for string in (5, 4, 3)])


def _places(messages):
    return [message.value for message in messages if message.is_cc(16)]


def _values(hosted, *keys):
    return [hosted.plugin.get(hosted.plugin.parameter(key)) for key in keys]


@cache
def _learned():
    converter = Converter(load_preset("guitar"), RATE)
    converter.process(lesson())
    return converter.learned


@pytest.fixture
def practised(host):
    hosted = host()
    hosted.play(lesson())
    return hosted


def test_a_project_keeps_what_was_learned_and_follows_the_first_pluck(host, practised):
    state, reopened = practised.plugin.save(), host()
    assert _stored(reopened.plugin.save()) == NOTHING
    assert _places(host().play(_still_hand())) == []
    reopened.plugin.load(state)
    assert _stored(reopened.plugin.save()) == _stored(state)  # though no audio has run
    ours = _places(reopened.play(_still_hand()))
    assert ours == pytest.approx([127 * (130 - 20) / 180] * 3, abs=6)
    theirs = _places(converted(_still_hand(), settings={"pickup.learned": _learned()}))
    assert ours == pytest.approx(theirs, abs=1)


def test_the_vst3_keeps_it_too(exported):
    def opened():
        plugin = open_plugin(Slot(plugin=str(exported / "plugin-bridge.vst3"), format="vst3"))
        plugin.activate(RATE, 4096)
        return plugin

    first, second = opened(), opened()
    fresh, audio = first.save(), lesson()[: len(lesson()) // 4096 * 4096]
    for block in audio.reshape(-1, 4096):
        first.process(np.stack([block, block]), (), None)
    second.load(first.save())
    second.process(np.zeros((2, 4096), np.float32), (), None)
    assert second.save() == first.save()
    assert len(second.save()) > len(fresh) + 2 * learned_text.SIZE


def test_it_outlives_a_reset_and_a_visit_to_another_instrument(practised):
    before = _stored(practised.plugin.save())
    practised.plugin._plugin.reset(practised.plugin._plugin)
    for instrument in ("Bass", "As exported"):
        practised.set("instrument", instrument)
        practised.play(np.zeros(4800, np.float32))
    assert _stored(practised.plugin.save()) == before != NOTHING
    assert len(_places(practised.play(_still_hand()))) == 3


def test_an_earlier_state_takes_the_place_of_what_was_learned_since(host, practised):
    for state in (practised.plugin.save(), host().plugin.save()):
        practised.play(lesson(2))
        assert _stored(practised.plugin.save()) != _stored(state)
        practised.plugin.load(state)
        practised.play(np.zeros(4800, np.float32))
        assert _stored(practised.plugin.save()) == _stored(state)


@pytest.mark.parametrize(
    "text",
    ["2:later", "1:abc", "1:" + "zz" * learned_text.SIZE, "1:" + "7f" * learned_text.SIZE],
    ids=["later", "short", "not hexadecimal", "damaged"],
)
def test_what_cannot_be_read_is_not_used_and_not_lost(host, text):
    hosted = host()
    hosted.plugin.load(_with_stored(host(transpose=5).plugin.save(), text))
    assert _places(hosted.play(_still_hand())) == []
    assert (_stored(hosted.plugin.save()), _values(hosted, "transpose")) == (text, [5])


def test_a_plugin_starts_with_what_its_instrument_was_taught(export, host, tmp_path):
    export("-o", tmp_path, "--set", f'pickup.learned="{_learned()}"')
    hosted = host(tmp_path)
    assert _stored(hosted.plugin.save()) == NOTHING + learned_text.unpack(_learned()).hex()
    assert len(_places(hosted.play(_still_hand()))) == 3


@pytest.mark.parametrize("pattern", ["Off", "Up"])
def test_the_hand_the_string_and_the_fret_are_output_parameters(practised, pattern):
    practised.set("arpeggiator", pattern)
    practised.set("near_end", 100)
    practised.set("far_end", 160)
    practised.play(plucked([Played(4, 7, 130)]))
    value, shown = ffi.new("double *"), []
    for symbol in ("hand", "played_string", "played_fret"):
        practised.plugin._params.value(practised.plugin._plugin, SYMBOLS.index(symbol), value)
        shown.append(value[0])
    assert shown == pytest.approx([0.5, 4, 7], abs=0.1)


def test_a_lesson_in_the_window_sets_the_range_and_can_be_forgotten(host, desktop):
    hosted, taught = host(), []
    pause = np.zeros(2 * RATE, np.float32)
    steps = [TEACH, lesson(), pause, lambda: taught.append(_stored(hosted.plugin.save()))]
    play_in_window(hosted, [*steps, PLUCK_PAGE, FORGET, FORGET, pause])
    assert _values(hosted, "near_end", "far_end") == pytest.approx(GUITAR.reach_mm, abs=8)
    assert taught[0] != _stored(hosted.plugin.save()) == NOTHING


@pytest.mark.parametrize(("button", "ends"), [(FINISH, GUITAR.reach_mm[::-1]), (TEACH, (200, 20))])
def test_a_lesson_is_finished_early_or_cancelled(host, desktop, button, ends):
    hosted = host(near_end=200, far_end=20)
    play_in_window(hosted, [TEACH, lesson(3), button, lesson()[:RATE]])
    assert _values(hosted, "near_end", "far_end") == pytest.approx(ends, abs=8)
