"""Carries the engine's signals to the plugins' parameters and switches."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from plugin_bridge.hosting.parameters import key_of
from plugin_bridge.hosting.rack.stage import Stage
from plugin_bridge.midi import wire
from plugin_bridge.preset.rack import Wire

Listener = Callable[[int], None]
Aim = tuple[int, str | None]  # a slot's number, and a parameter or else its switch


def _listener(stage: Stage, one: Wire) -> Listener:
    if one.parameter is None:
        return lambda value: stage.switch(bool(value))
    move, parameter = stage.mover(one.parameter), stage.plugin.parameter(one.parameter)
    start, end = (parameter.raw_of(value) for value in one.ends)
    return lambda value: move(
        start + (end - start) * value / wire.FULL_SIGNAL, one.smoothing_s, True
    )


class Links:
    def __init__(self, stages: Mapping[int, Stage]) -> None:
        self._stages, self._aims = stages, set[Aim]()
        self.listeners: dict[int, Listener] = {}  # by signal

    def prepare(
        self, wires: Sequence[Wire], numbers: Sequence[int], mark: Callable[[int], None]
    ) -> Callable[[], None]:
        """Main thread. `numbers` are those of the stages, in the order that the wires count."""
        listeners, aims = {}, set[Aim]()
        for one in wires:
            if (number := numbers[one.slot]) in self._stages:
                mark(number)
                listeners[one.signal] = _listener(self._stages[number], one)
                aims.add((number, one.parameter and key_of(one.parameter)))
        return partial(self._apply, listeners, aims)

    def _apply(self, listeners: dict[int, Listener], aims: set[Aim]) -> None:
        for number, parameter in aims ^ self._aims:
            is_gone = (number, parameter) in self._aims
            if parameter is None:
                self._stages[number].switch(is_gone)  # a zone's slot is off until the hand is there
            elif is_gone:
                self._stages[number].unlink(parameter)
        self.listeners, self._aims = listeners, aims
