"""Follows a plugin that may be changed from within, and tells edits from the rack's own moves."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from plugin_bridge.hosting.formats.loading import state_text
from plugin_bridge.hosting.process.child import Message
from plugin_bridge.hosting.rack.stage import Stage

OnAudio = Callable[[Callable[[], None]], None]  # takes a change for the audio thread to make
TAKEN_UP_BLOCKS = 2  # the first may have been under way already
TAKEN_UP_S = 0.5  # with no audio running, there is nothing to wait for
ROUNDING = 1e-6  # of a parameter's range


class Watch:
    """Main thread. An edit is a turned parameter, a program, or any other change to the state."""

    def __init__(self, stage: Stage, on_audio: OnAudio) -> None:
        self._stage, self._plugin, self._on_audio = stage, stage.plugin, on_audio
        self._raws = self._read()
        self.changed_at: float | None = None
        self._unedited: list[tuple[str, dict[str, float]]] = []  # states, with the driven values
        self.accept_state()

    def _read(self) -> dict[str, float]:
        return {key: self._plugin.get(one) for key, one in self._plugin.parameters.items()}

    def _shown(self, keys: list[str]) -> dict[str, str]:
        return {key: self._plugin.parameters[key].show(self._raws[key]).strip() for key in keys}

    def _change(self, change: Callable[[], None]) -> None:
        self._on_audio(change)
        until, deadline = self._stage.blocks + TAKEN_UP_BLOCKS, time.monotonic() + TAKEN_UP_S
        while self._stage.blocks < until and time.monotonic() < deadline:
            time.sleep(0.001)

    @contextmanager
    def _held(self) -> Iterator[dict[str, float]]:
        """The values that links and pedals drive, which stand still meanwhile."""
        stage, plugin = self._stage, self._plugin
        if not stage.driven:
            yield {}
            return
        self._change(partial(stage.hold, {}))
        driven = {key: plugin.get(parameter) for key, parameter in stage.driven.items()}
        try:
            yield driven
        finally:
            self._change(partial(stage.release, driven))

    def _state_with(self, driven: dict[str, float]) -> str:
        if driven:
            self._change(partial(self._stage.hold, driven))
        return state_text(self._plugin)

    def accept_state(self) -> None:
        """The present state is no edit, unless a parameter was turned."""
        with self._held() as driven:
            self._unedited.append((self._state_with(driven), driven))

    def turned(self) -> dict[str, str]:
        before, self._raws, keys = self._raws, self._read(), []
        for key, raw in self._raws.items():
            one = self._plugin.parameters[key]
            has_moved = abs(raw - before.get(key, raw)) > ROUNDING * (one.high - one.low)
            keys += [key] * (has_moved and self._stage.was_turned(key, raw))
        self.changed_at = time.monotonic() if keys else self.changed_at
        return self._shown(keys)

    def capture(self) -> Message | None:
        """None if nothing was edited since the last time."""
        was_turned, self.changed_at = self.changed_at is not None, None
        with self._held() as driven:
            state, known = self._state_with(driven), self._unedited
            # A state cannot be looked into, so the driven values go back for a moment to compare.
            is_edit = was_turned or not any(
                old == (state if then.items() <= driven.items() else self._state_with(then))
                for old, then in known
            )
        if not is_edit:
            return None
        self._unedited = [(state, driven)]
        values = self._shown(list(self._raws))
        return {"state": state, "values": values, "program": self._plugin.program}
