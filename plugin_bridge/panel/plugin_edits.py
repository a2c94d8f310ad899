"""Brings what is done in a plugin's window, or by its programs, into the preset being played."""

from collections.abc import Callable

from plugin_bridge.engine.live.live_rack import LiveRack
from plugin_bridge.hosting.formats.loading import STATE_SUFFIX
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.preset.draft import Changes
from plugin_bridge.preset.pedalling import slot_changes
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.state_files import StateFiles


class PluginEdits:
    def __init__(self, files: StateFiles, lookups: Lookups) -> None:
        self._files, self._lookups = files, lookups
        self.turned: dict[int, dict[str, str]] = {}  # by slot: values that no state holds yet

    def gather(
        self,
        rack: LiveRack,
        preset: Callable[[], Preset],
        change: Callable[[Changes], None],
        *,
        waits: bool = False,
    ) -> bool:
        """True if there was any."""
        edits = rack.take_edits(waits=waits)
        for edit in edits:
            number = edit["edited"]
            if "state" not in edit:
                self.turned.setdefault(number, {}).update(edit["values"])
                continue
            old = preset().rack.slots[number]
            path = self._files.keep(old, edit["state"].encode(), STATE_SUFFIX)
            newer = {k: v for k, v in old.parameters.items() if edit["absorbed"].get(k) != v}
            changes = {"state": path, "parameters": newer, "format": rack.adopt(number, path)}
            change(slot_changes(preset(), number, changes))
            self._lookups.revise(old, preset().rack.slots[number], edit["values"], edit["program"])
            self.turned.pop(number, None)
        if self.turned and not (edits or rack.window is not None) and (waits or rack.faults):
            self.turned.clear()
        return bool(edits)
