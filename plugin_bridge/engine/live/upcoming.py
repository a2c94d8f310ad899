"""Which sounds may be asked for next, so that their racks can be loaded beforehand."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from plugin_bridge.engine.live.foot_control import STEPS, FootControl
from plugin_bridge.engine.live.set_list import SetList
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders
from plugin_bridge.preset.draft import Draft
from plugin_bridge.preset.layers import Layers

MOST_READY = 3  # each is a process
Next = tuple[Path, int | None]  # a preset, and its place in the set


def _candidates(
    layers: Layers, set_list: SetList, pedals: FootControl
) -> Iterator[tuple[str, int | None]]:
    taught = {pedal.target for pedal in pedals.pedals}
    for button, steps in STEPS.items():
        if set_list.names or button in taught:
            yield set_list.beside(layers, steps)
    yield from ((str(a.value), None) for a in layers.preset.all_actions if a.aim[0] == "preset")


class Upcoming:
    def __init__(self, layers: Layers, set_list: SetList, pedals: FootControl) -> None:
        self._layers, self._set_list, self._pedals = layers, set_list, pedals
        self._known: tuple[object, list[Next]] = (None, [])

    def _find(self) -> list[Next]:
        found: dict[Path, int | None] = {}
        for name, place in _candidates(self._layers, self._set_list, self._pedals):
            with suppress(BridgeError):  # that is said when it is asked for
                found.setdefault(self._layers.open(folders.find(name)).path.resolve(), place)
        found.pop(self._layers.draft.path.resolve(), None)
        return list(found.items())[:MOST_READY]

    def drafts(self) -> list[tuple[Draft, int | None]]:
        layers, own = self._layers, self._set_list
        key = (
            layers.draft.path,
            layers.preset.all_actions,
            own.names,
            own.place,
            self._pedals.pedals,
        )
        if key != self._known[0]:  # finding them may read every preset
            self._known = key, self._find()
        return [(layers.drafts[at], place) for at, place in self._known[1] if at in layers.drafts]
