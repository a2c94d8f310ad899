"""The engine's readings and settings, in the shapes that the page draws."""

from pathlib import Path
from typing import Any

from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.live_rack import LiveRack
from plugin_bridge.engine.live.status import Status
from plugin_bridge.hosting.parameters import key_of, number_in
from plugin_bridge.midi.wire import UNBENT, Stamped
from plugin_bridge.music import keys
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.preset.draft import Version
from plugin_bridge.preset.modulation import MOST_ROUTES, slot_number
from plugin_bridge.preset.pedals import LIVE_KEYS, SLOT_KEYS, setting_of
from plugin_bridge.preset.rack import HostedInstrument, Value
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.settings import view

View = dict[str, Any]
DECLARED = view()


def _event(stamped: Stamped, rate: float, bend_range: int) -> list[object] | None:
    message, at_s = stamped.message, round(stamped.played / rate, 4)
    if message.type == "note_on":
        return [at_s, "on", message.channel, message.note, message.velocity]
    if message.type == "note_off":
        return [at_s, "off", message.channel, message.note]
    if message.type == "pitchwheel":
        return [at_s, "bend", message.channel, round(message.pitch / UNBENT * bend_range, 3)]
    return None


def frame(status: Status, engine: LiveEngine, preset: Preset) -> View:
    reading, rate = status.reading, engine.sample_rate
    events = (_event(message, rate, preset.midi.bend_range) for message in reading.messages)
    pluck, mm = reading.pluck, reading.pluck_mm
    return {
        "time": engine.frames / rate,
        "events": [event for event in events if event],
        "sounding": reading.sounding,
        "level": reading.level_db,
        "clipping": reading.is_clipping,
        "note": reading.note,
        "cents": reading.cents,
        "chroma": reading.chroma,
        "chord": reading.chord,
        "pluck": mm,
        "place": (pluck.string, pluck.fret) if pluck else None,
        "pickup": pluck and pluck.pickup_mm,
        "links": engine.route_positions(preset),
        "cue": engine.next_cue,
        "latency": {"midi": status.latency.to_midi, "sound": status.latency.to_sound},
        "load": status.load,
        "dropped": status.dropped_blocks,
        "bypassed": status.is_bypassed,
    }


def _in_unit(value: Value, parameter: View) -> Value:
    """A number in the parameter's own unit, or else the text."""
    if isinstance(value, bool):
        ends = parameter["range"] or parameter["choices"] or [0]
        return ends[-1] if value else ends[0]  # type: ignore[no-any-return]
    number = number_in(value, parameter["unit"]) if isinstance(value, str) else value
    return number if number is not None and abs(number) < float("inf") else value


def _parameters(preset: Preset, number: int, described: list[View], turned: View) -> list[View]:
    own = {
        key_of(key): value for key, value in preset.rack.slots[number].parameters.items()
    } | turned
    wires = [w for w in preset.wired_rack.wires if w.slot == number and w.signal < MOST_ROUTES]
    links = {key_of(wire.parameter or ""): wire for wire in wires}
    views = []
    for parameter in described:
        key, link = parameter["key"], None
        if wire := links.get(key):
            route, ends = (
                preset.modulation[wire.signal],
                [_in_unit(e, parameter) for e in wire.ends],
            )
            link = {
                "route": wire.signal,
                "ends": ends,
                **route.model_dump(include={"source", "controller"}),
            }
        value = _in_unit(own[key] if key in own else parameter["value"], parameter)
        views.append(parameter | {"value": value, "link": link})
    return views


def rack(
    heard: Version, lookups: Lookups, live: LiveRack | None, turned: dict[str, dict[str, str]]
) -> list[View]:
    views, preset = [], heard.preset
    for number, (slot_id, slot) in enumerate(zip(heard.slots, preset.rack.slots, strict=True)):
        found = lookups.description(slot, preset.rack.load_limit_s)
        known = found or {}
        role = "instrument" if isinstance(slot, HostedInstrument) else "effect"
        name = known.get("name") or Path(slot.plugin).stem
        views.append(
            {
                "id": slot_id,
                "name": name,
                "role": role if role != "effect" or number < len(preset.rack.effects) else "after",
                "format": slot.format,
                **{key: getattr(slot, key, None) for key in SLOT_KEYS},
                **{key: known.get(key) for key in ("has_window", "programs", "program")},
                "error": (live and live.faults.get(number)) or known.get("error"),
                "is_open": live is not None and live.window == number,
                "response": bool(slot.state) if name == "Convolution" else None,
                "parameters": found
                and _parameters(preset, number, found["parameters"], turned.get(slot_id, {})),
            }
        )
    return views


def settings(preset: Preset) -> View:
    shown = (*LIVE_KEYS, "instrument.lowest", "instrument.highest")
    return {key: setting_of(preset, key) for key in shown} | {"rack.dry": preset.rack.has_dry}


def scale(preset: Preset) -> View:
    key = keys.key_of(preset.midi.scale) if preset.midi.scale else None
    return {"scales": list(keys.SCALES), "scale": key and {"root": key.root, "kind": key.scale}}


def lists(preset: Preset) -> View:
    """With the number of the slot that each zone or pedal names."""
    shown = preset.model_dump(mode="json", include={"splits", "zones", "pedals"})
    for item in shown["zones"] + shown["pedals"]:
        named = item.get("effect") or item.get("slot")
        item["number"] = named and slot_number(preset.rack, named)
    return shown


def plugins(lookups: Lookups) -> list[View]:
    shown = ("name", "format", "kind", "vendor", "refused")
    return [
        {"key": key, **{field: getattr(entry, field) for field in shown}}
        for key, entry in lookups.plugins.items()
    ]
