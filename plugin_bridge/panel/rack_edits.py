"""Turns the page's commands on the rack into changes to a preset."""

from pathlib import Path
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.parameters import key_of
from plugin_bridge.panel import commands
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.preset.draft import Origins, Version
from plugin_bridge.preset.fields import Section
from plugin_bridge.preset.loading import Changes, Table
from plugin_bridge.preset.modulation import Route, slot_number
from plugin_bridge.preset.rack import Slot
from plugin_bridge.preset.schema import Preset

STALE = "The rack has changed since. Try again."
USUAL_CONTROLLER = Route.model_fields["controller"].default
NAMING_KEYS = {"zones": "effect", "pedals": "slot"}  # of those that name a whole slot


def _table(section: Section) -> Table:
    return section.model_dump(mode="json", exclude_defaults=True)


def _name(slot: Table) -> str:
    return Path(slot.get("id") or slot["plugin"]).stem


def name_of(slot: Slot) -> str:
    return _name({"plugin": slot.plugin})


def number_of(version: Version, slot: str | int) -> int:
    if isinstance(slot, int) and slot < len(version.slots):
        return slot
    if slot in version.slots:
        return version.slots.index(slot)
    raise BridgeError(STALE)


class _Edit:
    """Whatever names a slot follows it wherever it moves, and goes when it does."""

    def __init__(self, preset: Preset) -> None:
        rack = preset.rack
        self.effects = [_table(slot) for slot in rack.effects]
        self.instruments = [_table(slot) for slot in rack.instruments]
        self._first_slots = self.slots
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

    @property
    def origins(self) -> Origins:
        places = {id(slot): number for number, slot in enumerate(self._first_slots)}
        return [places.get(id(slot)) for slot in self.slots]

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

    def routes_to(self, slot: Table, key: str) -> list[Table]:
        return [
            item
            for item, own, parameter in self.ties
            if "source" in item and own is slot and key_of(parameter or "") == key
        ]

    def pedals_of(self, slot: Table | None, target: str) -> list[Table]:
        slots = {id(item): own for item, own, _ in self.ties}
        pedals = self.lists["pedals"]
        return [one for one in pedals if one["target"] == target and slots.get(id(one)) is slot]

    def link(self, slot: Table, command: commands.Link) -> None:
        routes = self.routes_to(slot, command.parameter)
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


def slot_changes(preset: Preset, number: int, changes: Changes) -> Changes:
    edit = _Edit(preset)
    edit.slots[number].update(changes)
    return {"rack.effects": edit.effects, "rack.instruments": edit.instruments}


def _chain(edit: _Edit, after: int | str | None, version: Version) -> list[Table]:
    is_guitar_heard = version.preset.rack.has_dry or not edit.instruments
    if after == "guitar" or (after is None and is_guitar_heard):
        return edit.effects
    owner = edit.instruments[-1] if after is None else edit.slots[number_of(version, after)]
    if not any(owner is one for one in edit.instruments):
        raise BridgeError(STALE)
    chain: list[Table] = owner.setdefault("effects", [])
    return chain


def _add(edit: _Edit, command: commands.Add, version: Version, lookups: Lookups) -> str:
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
    (edit.instruments if is_played else _chain(edit, command.after, version)).append(slot)
    return entry.name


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


def _description(preset: Preset, number: int, lookups: Lookups) -> dict[str, Any] | None:
    return lookups.description(preset.rack.slots[number], preset.rack.load_limit_s)


def changes_for(
    command: commands.RackCommand, version: Version, lookups: Lookups
) -> tuple[Changes, Origins, str]:
    """With where each slot came from, and what Undo should call it."""
    preset, edit = version.preset, _Edit(version.preset)
    if isinstance(command, commands.Add):
        name = _add(edit, command, version, lookups)
        return edit.changes(), edit.origins, f"Add {name}"
    number = number_of(version, command.slot)
    slot, label = edit.slots[number], name_of(preset.rack.slots[number])
    match command:
        case commands.Arrange():
            edit.arrange(slot, command.do)
            label = f"{'Remove' if command.do == 'remove' else 'Move'} {label}"
        case commands.Adjust():
            return slot_changes(preset, number, {command.key: command.value}), edit.origins, label
        case commands.Turn(parameter=parameter):
            _check(_description(preset, number, lookups), parameter, (command.value,))
            own = slot.get("parameters", {})
            turned = own | {
                next((k for k in own if key_of(k) == parameter), parameter): command.value
            }
            return slot_changes(preset, number, {"parameters": turned}), edit.origins, label
        case commands.Link():
            _check(_description(preset, number, lookups), command.parameter, command.range or ())
            edit.link(slot, command)
            label = f"Link to {label}"
    return edit.changes(), edit.origins, label


def source_of(preset: Preset, number: int, parameter: str) -> str | None:
    edit = _Edit(preset)
    return next((one["source"] for one in edit.routes_to(edit.slots[number], parameter)), None)


def _others(
    edit: _Edit, wanted: commands.Learn, slot: Table | None, controller: int
) -> list[Table]:
    is_routed = wanted.is_parameter and slot is not None
    own = (
        edit.routes_to(slot or {}, wanted.target)
        if is_routed
        else edit.pedals_of(slot, wanted.target)
    )
    routes = [one for one in edit.lists["modulation"] if one["source"] == "controller"]
    return [
        item
        for item in edit.lists["pedals"] + routes
        if item.get("controller", USUAL_CONTROLLER) == controller
        and not any(item is one for one in own)
    ]


def other_jobs(
    wanted: commands.Learn, number: int | None, controller: int, preset: Preset
) -> list[str]:
    """The targets that the controller has, apart from the one that it is being taught."""
    edit = _Edit(preset)
    slot = None if number is None else edit.slots[number]
    return [item["target"] for item in _others(edit, wanted, slot, controller)]


def learned(
    wanted: commands.Learn,
    number: int | None,
    controller: int,
    preset: Preset,
    lookups: Lookups,
    *,
    replaces: bool,
) -> Changes:
    """A parameter gets a route, which the audio thread follows. All else gets a pedal."""
    edit = _Edit(preset)
    slot = None if number is None else edit.slots[number]
    for other in _others(edit, wanted, slot, controller) if replaces else ():
        edit.drop(other)
    if wanted.is_parameter and number is not None:
        _check(_description(preset, number, lookups), wanted.target, wanted.range or ())
        given: Table = {"parameter": wanted.target, "controller": controller, "range": wanted.range}
        link = commands.Link(do="link", slot=number, source="controller", **given)
        edit.link(edit.slots[number], link)
        return edit.changes()
    for old in edit.pedals_of(slot, wanted.target):
        edit.drop(old)
    pedal: Table = {"controller": controller, "target": wanted.target}
    pedal |= {"range": list(wanted.range)} if wanted.range else {}
    edit.lists["pedals"].append(pedal)
    edit.ties += [] if slot is None else [(pedal, slot, None)]
    return edit.changes()
