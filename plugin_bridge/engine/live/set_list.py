"""The presets that program changes, pedals and actions lead to."""

from contextlib import suppress
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders
from plugin_bridge.preset.instruments import kind_of
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.schema import Preset

RESCUED = "unsaved-"  # the first releases kept unsaved edits as presets of such names


class SetList:
    """It is `control.programs` of the last preset that had any."""

    def __init__(self) -> None:
        self.names: tuple[str, ...] = ()
        self.place = 0  # of the last one played, since a preset may be listed twice

    def follow(self, preset: Preset) -> None:
        self.names = preset.control.programs or self.names

    def paths(self) -> list[Path | None]:
        def found(name: str) -> Path | None:
            with suppress(BridgeError):
                return folders.find(name).resolve()
            return None

        return [found(name) for name in self.names]

    def reachable(self, layers: Layers) -> list[Preset]:
        """Each is loaded, so that a mistake shows now and not on stage."""
        presets, seen = [layers.preset], set[str]()
        for preset in presets:
            switches = [str(a.value) for a in preset.all_actions if a.aim[0] == "preset"]
            names = [name for name in dict.fromkeys((*self.names, *switches)) if name not in seen]
            seen.update(names)
            presets += [layers.draft_at(folders.find(name)).edited for name in names]
        return presets

    def step(self, layers: Layers, steps: int) -> str:
        """The name of the preset that is so many on. With no list, of all for this instrument."""
        if not self.names:
            return _neighbour(layers, steps)
        places = [n for n, path in enumerate(self.paths()) if path == layers.draft.path.resolve()]
        if places and self.place not in places:
            self.place = places[0]
        self.place = ((self.place if places else -(steps > 0)) + steps) % len(self.names)
        return self.names[self.place]


def _neighbour(layers: Layers, steps: int) -> str:
    present, paths = layers.draft, list(layers.labels().values())
    at = [path.resolve() for path in paths].index(present.path.resolve())
    others = paths[at + 1 :] + paths[:at]
    found = []
    for path in others if steps > 0 else reversed(others):
        with suppress(BridgeError):
            is_alike = kind_of(layers.draft_at(path).saved) == kind_of(present.saved)
            found += [path] * (is_alike and not path.stem.startswith(RESCUED))
        if len(found) == abs(steps):
            break
    return str([present.path, *found][abs(steps) % (len(found) + 1)])
