"""Presets as they are being played: each file, under the command line's and the panel's changes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.loading import has_users_tuning, load_preset
from plugin_bridge.preset.schema import Preset

Changes = Mapping[str, object]  # by dotted key


class Draft:
    """Each preset keeps its changes while another is played."""

    def __init__(self, overrides: Changes, effects: Sequence[str], synths: Sequence[str]) -> None:
        self._overrides, self._plugins = dict(overrides), (effects, synths)
        self._changes: dict[str, Changes] = {}
        self._plain: set[str] = set()  # these hold the command line's changes themselves

    def load(self, name: str) -> Preset:
        changes = self._changes.get(name, {})
        if name in self._plain:
            return load_preset(name, changes)
        kept = {key: value for key, value in self._overrides.items() if key not in changes}
        preset = load_preset(name, {**kept, **changes})
        return preset if "rack.effects" in changes else preset.with_plugins(*self._plugins)

    def has_users_tuning(self, name: str) -> bool:
        overrides = {} if name in self._plain else self._overrides
        try:
            return has_users_tuning(name, {**overrides, **self._changes.get(name, {})})
        except BridgeError:  # its file is being edited, or has gone
            return True

    @contextmanager
    def changing(self, name: str, changes: Changes) -> Iterator[None]:
        """They are undone if the block raises."""
        before = self._changes.get(name, {})
        self._changes[name] = {**before, **changes}
        try:
            yield
        except Exception:
            self._changes[name] = before
            raise

    def forget(self, name: str) -> None:
        """From now on `name` is its file alone."""
        self._changes.pop(name, None)
        self._plain.add(name)
