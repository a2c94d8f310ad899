from unittest import mock

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge import BridgeError
from plugin_bridge.dsp import native
from plugin_bridge.dsp.records import blank
from plugin_bridge.engine.live import loop, looper, mixer
from plugin_bridge.engine.live.looper import Looper
from tests.support.bench_top import write_preset
from tests.support.running import wait_until
from tests.support.sounds import RATE

LAP, FADE = RATE // 2, int(looper.FADE_S * RATE)


class Output:
    """The engine's last stage alone, since tracking ten minutes of silence would be slow."""

    def __init__(self, sample_rate=RATE):
        self._mixer, self._mix, self.frames = blank(mixer.Mixer), blank(mixer.Mix), 0
        self.sample_rate = self._mixer.sample_rate = sample_rate

    def set_loop(self, own):
        self._mix.loop = 0 if own is None else native.address_of(own)

    def run(self, block):
        mixer.fetch(self._mixer, self._mix, block, block.copy(), len(block))
        self.frames += len(block)


class Pedalled:
    def __init__(self, folder, bar_s=0.0):
        self.engine, self.said, self.bar_s = Output(), [], bar_s
        self.looper = Looper(folder, self.said.append)
        self.looper.follow(self.engine)

    @property
    def now_s(self):
        return self.engine.frames / RATE

    def press(self):
        self.looper.press(self.now_s, self.bar_s)

    def play(self, audio, is_down=False):
        block = np.array(audio, np.float32)
        self.engine.run(block)
        self.looper.tend(self.now_s, is_down=is_down)
        return block

    def listen(self, frames=LAP, **pedal):
        return self.play(np.zeros(frames), **pedal)

    def add(self, level):
        """One lap of a steady level."""
        self.press()
        self.play(np.full(LAP, level))
        self.press()
        self.play(np.full(LAP, level))

    def level(self):
        return round(float(np.median(self.listen())), 3)

    @property
    def mode(self):
        return self.looper.view["mode"]


@pytest.fixture
def one(tmp_path):
    return Pedalled(tmp_path)


def test_overdubs_add_up_and_the_last_is_undone_and_brought_back(one):
    for level in (0.1, 0.02, 0.004, 0.3):
        one.add(level)
    assert np.abs(one.listen() - 0.424).max() < 1e-6  # even at the seam
    levels = [one.looper.do("loop_undo") or one.level() for _ in range(3)]
    one.add(0.05)
    one.add(0.001)
    assert (levels, one.level()) == ([0.124, 0.424, 0.124], 0.175)


def test_one_pedal_undoes_stops_starts_and_clears(one):
    def hold():
        for _ in range(3):
            one.listen(is_down=True)

    one.add(0.1)
    one.add(0.02)
    one.press()
    hold()
    assert (one.level(), one.mode) == (0.1, "playing")
    one.press()
    one.play(np.full(RATE // 5, 0.5))
    one.press()
    assert (one.level(), one.mode) == (0, "stopped")
    one.press()
    assert one.listen()[2 * FADE :].max() == pytest.approx(0.1)
    one.press()
    one.press()
    hold()
    assert (one.level(), one.mode) == (0, "empty")


@pytest.mark.parametrize("played", [1.8, 2.2])
def test_whole_bars_neither_click_nor_drift_in_ten_minutes(tmp_path, played):
    bar_s = 4 * 60 / 197
    one, frames = Pedalled(tmp_path, bar_s), int(played * bar_s * RATE)
    tone = 0.2 * np.sin(np.arange(frames + RATE) / 37.3)
    one.press()
    one.play(tone[:frames])
    one.press()
    one.play(tone[frames:])
    assert np.abs(np.diff(one.listen(6 * RATE))).max() < 2.1 * 0.2 / 37.3
    for _ in range(60):
        one.listen(10 * RATE)
    view = one.looper.view
    assert view["length_s"] == pytest.approx(2 * bar_s)
    assert view["at_s"] == pytest.approx(one.now_s % (2 * bar_s), abs=2 / RATE)


def test_the_longest_loop_closes_itself(one):
    one.press()
    for _ in range(loop.FRAMES // RATE + 2):
        one.play(np.full(RATE, 0.1))
    assert (one.mode, one.level(), int(one.looper.view["length_s"])) == ("playing", 0.1, 87)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from(["press"] * 4 + [*looper.COMMANDS]), st.integers(600, 30_000))
    ),
    st.sampled_from([0, 0.31]),
)
def test_no_order_of_presses_makes_a_click(steps, bar_s):
    one, heard = Pedalled(None, bar_s), [np.full(1, 0.01)]
    for what, frames in steps[:12]:
        one.press() if what == "press" else one.looper.do(what)
        heard.append(one.play(np.full(frames, 0.01)))
    whole = np.concatenate(heard)
    assert np.abs(np.diff(whole)).max(initial=0) < 4 * whole.max() / FADE


def test_it_is_saved_as_it_is_heard_and_when_the_rate_changes(one, tmp_path):
    with pytest.raises(BridgeError, match="no loop"):
        one.looper.do("loop_save")
    for level in (0.1, 0.02, 0.3):
        one.add(level)
    one.looper.do("loop_undo")
    one.listen()
    one.looper.follow(Output(44_100))
    one.looper.close()
    audio, rate = soundfile.read(next(tmp_path.glob("loop-*.wav")))
    assert (audio.shape, rate, one.mode) == ((LAP, 2), RATE, "empty")
    assert np.abs(audio - 0.12).max() < 1e-5


def test_it_plays_on_through_another_sound_and_a_restart_until_panic(start):
    write_preset("song", 'extends = "bass"\npedals = [{ controller = 20, target = "loop" }]')
    program = start("song")
    with mock.patch.object(looper, "DOUBLE_PRESS_S", 0):
        for _ in range(2):
            program.pedal(20, 127, 0)
            program.play(np.full(LAP, 0.1))
    program.ask("choose", name="bass-5")
    program.performance.session.choose(program.performance.session.choices)
    assert program.hear(np.zeros(LAP)) == pytest.approx(0.1)
    program.ask("press", button="loop_save")
    wait_until(lambda: program.turn() or "saved as" in program.said[-1], "the file")
    program.ask("panic")
    assert not program.hear(np.zeros(LAP))[FADE:].any()
