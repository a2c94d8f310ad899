import signal
import sys

import pytest

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import strum
from tests.support.sounds import RATE, left_on, line, started

CHORD = [45, 52, 60]


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM"])
def test_a_signal_during_a_chord_releases_all_of_it(stage, ending):
    s = stage(preset="guitar-poly")
    s.player.begin(perform(strum(0.1, CHORD, 0.01, 4), RATE))
    s.live.says("chord Am")
    assert left_on(s.listener.messages) == {(0, key) for key in CHORD}
    assert s.live.finish(getattr(signal, ending)) == 0
    s.listener.hears("note_off", 3)
    assert not left_on(s.listener.messages)


def test_an_exception_during_a_chord_releases_all_of_it(stage):
    faulty = (
        "from plugin_bridge.cli import main, screen\n"
        "screen.say = lambda text: print(text, flush=True) or text.startswith('chord') and 1 / 0\n"
        "main.main()"
    )
    s = stage(preset="guitar-poly", command=[sys.executable, "-c", faulty])
    s.player.begin(perform(strum(0.1, CHORD, 0.01, 4), RATE))
    assert s.live.finish() == 1
    s.listener.hears("note_off", 3)
    assert not left_on(s.listener.messages)


def test_a_chord_switches_to_a_preset_beside_its_own(stage, tmp_path):
    (tmp_path / "lead.toml").write_text('extends = "guitar"\nmidi.transpose = 12')
    action = '[[actions]]\nchord = "Am"\ntarget = "preset"\nvalue = "lead.toml"'
    (tmp_path / "song.toml").write_text(f'extends = "guitar-poly"\n{action}')
    s = stage(preset=tmp_path / "song.toml")
    s.player.play(perform(strum(0.1, CHORD, 0.01, 0.5), RATE))
    s.live.says("Action: preset")
    s.player.play(line([50]))
    assert sorted(started(s.listener.messages)[:3]) == CHORD
    assert started(s.listener.messages)[-1] == 62
    assert not left_on(s.listener.messages)
