"""Presets as they are being played: each file, under the command line's and the panel's changes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.loading import Layer, file_layers, has_users_tuning, preset_of
from plugin_bridge.preset.schema import Preset

Changes = Mapping[str, object]  # by dotted key


class Draft:
    """Each preset keeps its changes while another is played."""

    def __init__(
        self,
        overrides: Changes,
        effects: Sequence[str],
        synths: Sequence[str],
        after: Sequence[str] = (),
    ) -> None:
        self._overrides, self._plugins = dict(overrides), (effects, synths, after)
        self._changes: dict[str, Changes] = {}
        self._files: dict[str, list[Layer]] = {}
        self._plain: set[str] = set()  # these hold the command line's changes themselves

    def _made(self, name: str, files: list[Layer], changes: Changes) -> Preset:
        if name in self._plain:
            return preset_of(files, changes)
        kept = {key: value for key, value in self._overrides.items() if key not in changes}
        preset = preset_of(files, {**kept, **changes})
        return preset if "rack.effects" in changes else preset.with_plugins(*self._plugins)

    def load(self, name: str) -> Preset:
        files = file_layers(name)
        preset, self._files[name] = self._made(name, files, self._changes.get(name, {})), files
        return preset

    def remembers(self, name: str) -> bool:
        return name in self._files

    def remake(self, name: str) -> Preset:
        """From its files as they last loaded, whatever has become of them."""
        return self._made(name, self._files[name], self._changes.get(name, {}))

    def unsaved(self) -> dict[str, Preset]:
        """Those with changes other than the command line's."""
        found = {}
        for name in self._changes:
            with suppress(BridgeError):
                if (preset := self.remake(name)) != self._made(name, self._files[name], {}):
                    found[name] = preset
        return found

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
