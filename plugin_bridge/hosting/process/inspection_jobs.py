"""A child's jobs on one plugin: list a file, describe a plugin, or show its window."""

import math
import threading
from pathlib import Path
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats import loading
from plugin_bridge.hosting.parameters import Parameter
from plugin_bridge.hosting.plugin import Plugin
from plugin_bridge.hosting.process.worker import Parent
from plugin_bridge.preset.rack import Slot

SAMPLE_RATE, BLOCK = 48_000, 256


def _summary(plugin: Plugin) -> dict[str, Any]:
    kind = "instrument" if plugin.is_instrument else "effect"
    return {"name": plugin.name, "id": plugin.id, "vendor": plugin.vendor, "kind": kind}


def scan(parent: Parent, path: str) -> list[dict[str, Any]]:
    parent.tell(loading=0)
    found = []
    for make in loading.makers(Path(path)).values():
        parent.tell(loading=0)
        plugin = make()
        found.append(_summary(plugin))
        plugin.close()
    return found


def _describe_parameter(key: str, parameter: Parameter, raw: float) -> dict[str, Any]:
    low, high = (end if math.isfinite(end) else f"{end:g}" for end in parameter.span or (0, 0))
    return {
        "key": key,
        "name": parameter.name,
        "value": parameter.show(raw).strip(),
        "unit": parameter.unit,
        "range": [low, high] if parameter.span else None,
        "choices": list(parameter.choices),
        "takes": parameter.legal,
    }


def _report(plugin: Plugin, has_state: bool) -> dict[str, Any]:
    parameters = [_describe_parameter(k, p, plugin.get(p)) for k, p in plugin.parameters.items()]
    report = _summary(plugin) | {"inputs": plugin.inputs, "outputs": plugin.outputs}
    report |= {"latency": plugin.latency, "parameters": parameters}
    report |= {"state": loading.state_text(plugin)} if has_state else {}
    plugin.close()
    return report


def describe(parent: Parent, slot: dict[str, Any], has_state: bool = False) -> dict[str, Any]:
    parent.tell(loading=-1 if slot["format"] == "builtin" else 0)
    plugin = loading.open_plugin(Slot(**slot))
    plugin.activate(SAMPLE_RATE, BLOCK)
    return _report(plugin, has_state)


def edit(parent: Parent, slot: dict[str, Any]) -> dict[str, Any]:
    from plugin_bridge.hosting.formats.vst3 import Vst3

    parent.tell(loading=0)
    plugin, closer = loading.open_plugin(Slot(**slot)), threading.Event()
    if not isinstance(plugin, Vst3):
        raise BridgeError("only a VST3's window can be opened. Set its parameters in the preset.")
    plugin.activate(SAMPLE_RATE, BLOCK)
    parent.tell(loading=-1)

    def close_when_told() -> None:
        parent.inbox.get()
        closer.set()

    threading.Thread(target=close_when_told, daemon=True).start()
    plugin.show_window(closer)
    parent.tell(loading=0)
    plugin.process_bare()  # a VST3's processor learns of changes only with a block
    return _report(plugin, has_state=True)
