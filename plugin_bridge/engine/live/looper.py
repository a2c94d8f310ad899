"""The looper's pedal and its sound. It belongs to the owner, so the loop outlives the audio."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from plugin_bridge.background import in_background
from plugin_bridge.dsp import ring
from plugin_bridge.dsp.records import Samples, blank
from plugin_bridge.engine.live import loop
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.loop import BASE, CHUNK, DUBS, Loop
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import replacing

FADE_S = 0.005
DOUBLE_PRESS_S, HOLD_S = 0.4, 1.2
MODES = ("empty", "recording", "playing", "overdubbing", "stopped")
COMMANDS = {"loop_undo": loop.UNDO, "loop_stop": loop.STOP, "loop_clear": loop.CLEAR}


def _mixed(own: Loop) -> Samples:
    sound: Samples = own.sound[BASE, : own.frames].copy()
    for layer, owners in enumerate(own.owners):
        is_heard = np.repeat((owners > 0) & (own.is_undone[owners % DUBS] == 0), CHUNK)[
            : own.frames
        ]
        sound[is_heard] += own.sound[layer, : own.frames][is_heard]
    sound /= np.abs(sound).max(initial=1)
    return sound


def _write(own: Loop, sample_rate: float, folder: Path) -> Path:
    import soundfile  # slow to load

    sound, stem = _mixed(own), datetime.now().strftime("loop-%Y-%m-%d-%H%M%S")
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}.wav" for n in count(1))
    path = next(one for one in paths if not one.exists())
    with replacing(path) as draft:
        try:
            soundfile.write(draft, sound, round(sample_rate), "PCM_24")
        except soundfile.SoundFileError as error:
            raise BridgeError(f"{path}: could not be written. Make room on its disk.") from error
    return path


class Looper:
    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self.folder, self._say = folder, say
        self._loop: Loop | None = None  # made at the first press, since it is large
        self._engine: LiveEngine | None = None
        self._rate, self._pressed_s, self._may_be_held = 0.0, -math.inf, False
        self._saving: list[Future[Path]] = []

    @property
    def is_used(self) -> bool:
        return self._loop is not None

    @property
    def _has_sound(self) -> bool:
        return self._loop is not None and self._loop.mode > loop.RECORDING

    def follow(self, engine: LiveEngine | None) -> None:
        self._engine, self._may_be_held = engine, False
        if engine and self._loop is not None and engine.sample_rate != self._rate:
            if self._has_sound:
                self._say("The loop cannot play at the new sample rate, so it is being saved.")
                self.save()
            self._loop = None
        if engine:
            engine.set_loop(self._loop)

    def _send(self, command: int) -> None:
        own = self._loop
        if own is not None and own.commands.written - own.obeyed < len(own.commands.items):
            own.commands.items[own.commands.written % len(own.commands.items)] = command
            ring.publish(own.commands, 1)

    def press(self, now_s: float, bar_s: float) -> None:
        """With a `bar_s` that is not 0, a new loop is made a whole number of bars long."""
        if self._engine is None:
            raise BridgeError("There is no sound to loop. Choose an input first.")
        if self._loop is None:
            self._loop, self._rate = blank(Loop), self._engine.sample_rate
            self._loop.fade_frames = round(FADE_S * self._rate)
            self._engine.set_loop(self._loop)
        self._loop.bar_frames = bar_s * self._rate
        self._send(loop.SECOND_PRESS if now_s - self._pressed_s < DOUBLE_PRESS_S else loop.PRESS)
        self._pressed_s, self._may_be_held = now_s, True

    def do(self, button: str) -> None:
        self._pressed_s, self._may_be_held = -math.inf, False
        if button == "loop_save":
            self.save()
        else:
            self._send(COMMANDS[button])

    def save(self) -> None:
        own, rate = self._loop, self._rate
        if own is None or not self._has_sound:
            raise BridgeError("There is no loop to save. Record one first.")
        self._saving.append(in_background(lambda: _write(own, rate, self.folder)))

    def _report(self, saving: Future[Path]) -> None:
        self._saving.remove(saving)
        try:
            self._say(f"The loop is saved as {saving.result()}.")
        except BridgeError as error:
            self._say(str(error))

    def tend(self, now_s: float, *, is_down: bool) -> None:
        self._may_be_held &= is_down
        if self._may_be_held and now_s > self._pressed_s + HOLD_S:
            self._may_be_held = False
            self._send(loop.HOLD)
        for saving in [one for one in self._saving if one.done()]:
            self._report(saving)

    @property
    def view(self) -> dict[str, Any]:
        """For display."""
        own = self._loop
        if own is None or own.mode == loop.EMPTY:
            return {"mode": MODES[loop.EMPTY], "at_s": 0, "length_s": 0, "overdub": None}
        overdub = "undone" if own.is_undone[own.dub % DUBS] else "heard"
        return {
            "mode": MODES[own.mode],
            "at_s": int(own.position * (own.mode != loop.STOPPED)) / self._rate,
            "length_s": float(own.length) / self._rate,
            "overdub": overdub if own.dub else None,
        }

    def close(self) -> None:
        for saving in list(self._saving):
            self._report(saving)
