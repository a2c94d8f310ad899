"""Brings what is done in a plugin's window, or by its programs, into the preset that it was for."""

from collections.abc import Callable
from pathlib import Path

from plugin_bridge.engine.live.live_rack import LiveRack
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats.loading import STATE_SUFFIX
from plugin_bridge.hosting.process.child import Message
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.panel.rack_edits import name_of, slot_changes
from plugin_bridge.preset import state_files
from plugin_bridge.preset.layers import Layers


class PluginEdits:
    def __init__(self, layers: Layers, lookups: Lookups, say: Callable[[str], None]) -> None:
        self._layers, self._lookups, self._say = layers, lookups, say
        self.turned: dict[str, dict[str, str]] = {}  # by slot ID: values that no state holds yet

    def _take_state(self, rack: LiveRack, edit: Message) -> None:
        layers, slot_id = self._layers, edit["slot_id"]
        self.turned.pop(slot_id, None)
        draft = layers.drafts.get(Path(edit["preset"]).resolve(), layers.draft)  # if it was renamed
        if slot_id not in draft.version.slots:  # it has been removed, and its state with it
            return
        number = draft.version.slots.index(slot_id)
        old = draft.edited.rack.slots[number]
        path = state_files.keep(old, edit["state"].encode(), STATE_SUFFIX)
        newer = {k: v for k, v in old.parameters.items() if edit["absorbed"].get(k) != v}
        changes = {"state": path, "parameters": newer, "format": edit["format"]}
        layers.edit(
            draft,
            slot_changes(draft.edited, number, changes),
            name_of(old),
            origins=range(len(draft.version.slots)),
        )
        rack.adopt(slot_id, path)
        new = layers.draft_at(draft.path).edited.rack.slots[number]
        self._lookups.revise(old, new, edit["values"], edit["program"])

    def gather(self, rack: LiveRack, *, waits: bool = False) -> bool:
        """True if there was any. It never raises, since a change of preset must go on."""
        edits = rack.take_edits(waits=waits)
        for edit in edits:
            if "state" not in edit:
                self.turned.setdefault(edit["slot_id"], {}).update(edit["values"])
                continue
            try:
                self._take_state(rack, edit)
            except BridgeError as error:
                self._say(f"What was done in the plugin could not be kept. {error}")
        if self.turned and not (edits or rack.window is not None) and (waits or rack.faults):
            self.turned.clear()
        return bool(edits)
