"""Turns the page's commands on the rack into changes to a preset."""

from pathlib import Path
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.parameters import key_of
from plugin_bridge.panel import commands
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.preset.draft import Changes
from plugin_bridge.preset.fields import Section
from plugin_bridge.preset.loading import Table
from plugin_bridge.preset.modulation import slot_number
from plugin_bridge.preset.schema import Preset

STALE = "The rack has changed since. Try again."
NAMING_KEYS = {"zones": "effect", "pedals": "slot"}  # of those that name a whole slot


def _table(section: Section) -> Table:
    return section.model_dump(mode="json", exclude_defaults=True)


def _name(slot: Table) -> str:
    return Path(slot.get("id") or slot["plugin"]).stem


class _Edit:
    """Whatever names a slot follows it wherever it moves, and goes when it does."""

    def __init__(self, preset: Preset) -> None:
        rack = preset.rack
        self.effects = [_table(slot) for slot in rack.effects]
        self.instruments = [_table(slot) for slot in rack.instruments]
        names = ("modulation", "zones", "actions", "cues", "pedals")
        self.lists = {name: [_table(item) for item in getattr(preset, name)] for name in names}
        self.ties: list[tuple[Table, Table, str | None]] = []  # an item, its slot, its parameter
        for name, tables in self.lists.items():
            for item, table in zip(getattr(preset, name), tables, strict=True):
                if name in NAMING_KEYS:
                    if named := table.get(NAMING_KEYS[name]):
                        self.ties.append((table, self.slots[slot_number(rack, named)], None))
                elif item.is_for_the_rack:
                    slot, parameter = item.target.rsplit(".", 1)
                    self.ties.append((table, self.slots[slot_number(rack, slot)], parameter))

    @property
    def slots(self) -> list[Table]:
        return self.effects + [
            s for one in self.instruments for s in (one, *one.get("effects", []))
        ]

    def slot(self, number: int) -> Table:
        if number >= len(self.slots):
            raise BridgeError(STALE)
        return self.slots[number]

    def arrange(self, slot: Table, how: str) -> None:
        chains = [self.effects, self.instruments, *(i.get("effects", []) for i in self.instruments)]
        chain, at = next((c, n) for c in chains for n, own in enumerate(c) if own is slot)
        del chain[at]
        if how != "remove":
            chain.insert(max(0, at + (1 if how == "down" else -1)), slot)

    def drop(self, item: Table) -> None:
        self.ties = [tie for tie in self.ties if tie[0] is not item]
        for name, tables in self.lists.items():
            for at in [n for n, own in enumerate(tables) if own is item]:
                del tables[at]
                trigger: Table = {key: item[key] for key in ("note", "chord") if key in item}
                if name in ("actions", "cues") and at < len(tables):
                    has_own = tables[at].keys() & {"note", "chord"}
                    tables[at] |= {} if has_own else trigger

    def link(self, slot: Table, command: commands.Link) -> None:
        routes = [
            item
            for item, own, parameter in self.ties
            if "source" in item and own is slot and key_of(parameter or "") == command.parameter
        ]
        if command.source is None:
            for route in routes:
                self.drop(route)
            return
        if not routes:
            routes = [{}]
            self.lists["modulation"].append(routes[0])
            self.ties.append((routes[0], slot, command.parameter))
        routes[-1] |= {"source": command.source}
        routes[-1] |= {"range": list(command.range)} if command.range else {}
        routes[-1] |= {} if command.controller is None else {"controller": command.controller}

    def changes(self) -> Changes:
        slots = self.slots
        names = [_name(slot).lower() for slot in slots]
        for item, slot, parameter in self.ties:
            at = next((n for n, own in enumerate(slots) if own is slot), None)
            if at is None:
                self.drop(item)
                continue
            is_plain = names.count(names[at]) == 1 and names[at] not in ("cc", "note")
            label = _name(slot) if is_plain and not names[at].isdecimal() else str(at + 1)
            key = NAMING_KEYS["pedals" if "target" in item else "zones"]
            item |= {"target": f"{label}.{parameter}"} if parameter else {key: label}
        return {"rack.effects": self.effects, "rack.instruments": self.instruments, **self.lists}


def _chain(edit: _Edit, after: int | str | None, preset: Preset) -> list[Table]:
    if after == "guitar" or (after is None and (preset.rack.has_dry or not edit.instruments)):
        return edit.effects
    owner = edit.slot(after) if isinstance(after, int) else edit.instruments[-1]
    if not any(owner is one for one in edit.instruments):
        raise BridgeError(STALE)
    chain: list[Table] = owner.setdefault("effects", [])
    return chain


def _add(edit: _Edit, command: commands.Add, preset: Preset, lookups: Lookups) -> None:
    entry = lookups.plugins.get(command.plugin)
    if entry is None:
        raise BridgeError("That plugin has not been scanned. Scan again.")
    if entry.refused:
        raise BridgeError(f"{entry.name}: {entry.refused}")
    slot: Table = {"plugin": entry.name}
    if entry.format != "builtin":
        namesakes = [e for e in lookups.plugins.values() if key_of(e.name) == key_of(entry.name)]
        is_plain = Path(entry.name).name == entry.name and "." not in entry.name
        if not is_plain or sum(e.format == entry.format for e in namesakes) > 1:
            slot = {"plugin": entry.path, "id": entry.id}
        slot["format"] = entry.format
    is_played = entry.kind == "instrument"
    (edit.instruments if is_played else _chain(edit, command.after, preset)).append(slot)


def _check(description: dict[str, Any] | None, key: str, values: tuple[Any, ...]) -> None:
    """A value that the plugin would refuse must not get into a saved preset."""
    known = {p["key"]: p for p in (description or {}).get("parameters", [])}
    if key not in known:
        raise BridgeError(STALE)
    low, high = map(float, known[key]["range"] or ("nan", "nan"))
    for value in values:
        number = float(value) if value in ("inf", "-inf") else value
        is_legal = (
            value in known[key]["choices"] if isinstance(number, str) else low <= number <= high
        )
        if not is_legal:
            raise BridgeError(f"{key} = {value!r}: it takes {known[key]['takes']}.")


def changes_for(command: commands.RackCommand, preset: Preset, lookups: Lookups) -> Changes:
    edit = _Edit(preset)
    if isinstance(command, commands.Add):
        _add(edit, command, preset, lookups)
        return edit.changes()
    slot = edit.slot(command.slot)
    description = lookups.description(preset.rack.slots[command.slot], preset.rack.load_limit_s)
    match command:
        case commands.Arrange():
            edit.arrange(slot, command.do)
        case commands.Adjust():
            slot[command.key] = command.value
        case commands.Turn():
            _check(description, command.parameter, (command.value,))
            own = slot.setdefault("parameters", {})
            key = next((k for k in own if key_of(k) == command.parameter), command.parameter)
            own[key] = command.value
        case commands.Link():
            _check(description, command.parameter, command.range or ())
            edit.link(slot, command)
    return edit.changes()


def learned(wanted: commands.Learn, controller: int, preset: Preset, lookups: Lookups) -> Changes:
    """A parameter gets a route, which the audio thread follows. All else gets a pedal."""
    if wanted.is_parameter and wanted.slot is not None:
        given: Table = {"parameter": wanted.target, "controller": controller, "range": wanted.range}
        link = commands.Link(do="link", slot=wanted.slot, source="controller", **given)
        return changes_for(link, preset, lookups)
    edit, pedal = _Edit(preset), dict[str, Any](controller=controller, target=wanted.target)
    slot = None if wanted.slot is None else edit.slot(wanted.slot)
    for old in list(edit.lists["pedals"]):
        its_slot = next((own for item, own, _ in edit.ties if item is old), None)
        if old["target"] == wanted.target and its_slot is slot:
            edit.drop(old)
    pedal |= {"range": list(wanted.range)} if wanted.range else {}
    edit.lists["pedals"].append(pedal)
    edit.ties += [] if slot is None else [(pedal, slot, None)]
    return edit.changes()
