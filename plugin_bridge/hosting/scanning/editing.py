"""Asks a plugin for its parameters, or shows its window, and saves its state."""

import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import write_text
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.hosting.formats.loading import STATE_SUFFIX
from plugin_bridge.hosting.parameters import key_of
from plugin_bridge.hosting.process.one_job import run_job
from plugin_bridge.hosting.scanning.catalogue import resolve
from plugin_bridge.preset import folders, writing
from plugin_bridge.preset.explain import explain
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.rack import Slot


def slot_of(
    name: str,
    kind: str | None,
    plugin_id: str | None,
    state: Path | None,
    values: Mapping[str, object],
) -> Slot:
    stored = str(state.absolute()) if state else None
    given = {"plugin": name, "format": kind, "id": plugin_id, "state": stored, "parameters": values}
    try:
        return resolve(Slot.model_validate(given))
    except ValidationError as failure:
        raise BridgeError(explain(failure.errors()[0], Slot)) from None


def _run(job: str, slot: Slot, limit_s: float, save: Path | None, **options: Any) -> dict[str, Any]:
    if save and save.suffix.lower() != STATE_SUFFIX:
        raise BridgeError(f"{save}: a state's name must end in {STATE_SUFFIX}.")
    try:
        report: dict[str, Any] = run_job(
            job, limit_s, slot=slot.model_dump(include=set(Slot.model_fields)), **options
        )
    except BridgeError as error:
        raise BridgeError(f"{slot.plugin}: {error}") from None
    if save:
        write_text(save, report.pop("state"))
    return report


def describe(slot: Slot, limit_s: float, save: Path | None = None) -> dict[str, Any]:
    return _run("describe", slot, limit_s, save, has_state=save is not None)


def check_for_desktop() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise BridgeError(
            "A plugin's window needs a desktop. Without one, use `plugins show --set`."
        )


def _kind_of(name: str) -> str:
    return bundles.format_of(Path(name)) or "vst3"


def edit_alone(
    name: str,
    plugin_id: str | None,
    save: Path | None,
    limit_s: float,
    should_close: Callable[[], bool],
) -> Path:
    """Goes on from `save`, if that exists."""
    save = save or Path(f"{key_of(Path(name).stem)}{STATE_SUFFIX}")
    slot = slot_of(name, _kind_of(name), plugin_id, save if save.exists() else None, {})
    _run("edit", slot, limit_s, save, should_finish=should_close)
    return save


def edit_in_preset(
    name: str, preset: str, save: Path | None, limit_s: float, should_close: Callable[[], bool]
) -> Path:
    """The first slot with that plugin. Its parameters move into the state."""
    path, slots = folders.find(preset), load_preset(preset).rack.slots
    wanted = key_of(Path(name).stem)
    number = next((n for n, s in enumerate(slots) if key_of(Path(s.plugin).stem) == wanted), None)
    if number is None or path.parent == folders.shipped_folder():
        raise BridgeError(f'{path}: has no "{name}" of your own. Add it to the rack of a copy.')
    kind = slots[number].format or _kind_of(slots[number].plugin)
    slot = resolve(slots[number].model_copy(update={"format": kind}))
    save = save or path.with_name(f"{path.stem}-{wanted}-{number + 1}{STATE_SUFFIX}")
    link_state = writing.state_linker(path, number, len(slots), kind)
    _run("edit", slot, limit_s, save, should_finish=should_close)
    link_state(save)
    return save
