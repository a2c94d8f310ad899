"""Turns the playing into controllers, program changes, and signals for the rack."""

import math

from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.midi import wire
from plugin_bridge.midi.routing import strength
from plugin_bridge.midi.wire import FULL_SIGNAL, NOTES, send
from plugin_bridge.preset.modulation import MOST_ROUTES, MOST_ZONES, SOURCES, TIMBRE_CC
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking import events as heard
from plugin_bridge.tracking.clock import HOP_RATE

PLUCK, VELOCITY, ENVELOPE, PITCH, BRIGHTNESS, CONTROLLER = range(len(SOURCES))
NONE, UNKNOWN = -1, -1.0
EVERY_HOPS = 8  # so that a few routes still fit a MIDI cable

SETTINGS = record(
    *((name, "i8", MOST_ROUTES) for name in ("sources", "controllers", "targets")),
    *((name, "f8", MOST_ROUTES) for name in ("starts", "ends", "curves", "inversions", "shares")),
    *((name, "f8", MOST_ZONES) for name in ("zone_nears", "zone_fars")),
    ("programs", "i8", MOST_ZONES),
    *((name, "i8") for name in ("routes", "zones", "pluck_cc", "channel", "lowest", "highest")),
    *((name, "f8") for name in ("near_mm", "far_mm", "hysteresis_mm")),
    ("is_switch", "?"),
)
MODULATOR = record(
    ("values", "f8", len(SOURCES)),
    ("controllers", "f8", NOTES),  # written by the steering thread
    ("positions", "f8", MOST_ROUTES),
    ("sent", "i8", MOST_ROUTES),
    ("zone_states", "i8", MOST_ZONES),
    ("hops", "i8"),
)


def choose(settings: Record, preset: Preset) -> None:
    s, pluck = settings, preset.pluck
    for n, route in enumerate(preset.modulation):
        is_midi, hops = route.cc is not None, route.smoothing_ms / 1000 * HOP_RATE
        s["sources"][n], s["controllers"][n] = SOURCES.index(route.source), route.controller
        s["targets"][n] = route.cc if is_midi else NONE
        s["starts"][n], s["ends"][n] = (route.range or (0, 127)) if is_midi else (0, FULL_SIGNAL)
        s["curves"][n], s["inversions"][n] = route.curve, route.invert
        s["shares"][n] = (
            1 - math.exp(-EVERY_HOPS / hops) if is_midi and hops else 1
        )  # the rack glides
    for n, zone in enumerate(preset.zones):
        s["zone_nears"][n], s["zone_fars"][n] = sorted(zone.range_mm)
        s["programs"][n] = NONE if zone.program is None else zone.program
    s["routes"], s["zones"] = len(preset.modulation), len(preset.zones)
    s["pluck_cc"] = NONE if pluck.cc is None else pluck.cc
    s["channel"] = 0 if preset.midi.mpe else preset.midi.channel - 1
    s["lowest"], s["highest"] = preset.instrument.lowest, preset.instrument.highest
    s["near_mm"], s["far_mm"] = pluck.range_mm
    s["hysteresis_mm"], s["is_switch"] = pluck.hysteresis_mm, pluck.output == "switch"


def configure(modulator: Record) -> None:
    for name in ("values", "controllers", "positions", "sent", "zone_states"):
        modulator[name] = UNKNOWN


@kernel
def repeat(modulator: Record, outbox: Record, settings: Record) -> None:
    """For a listener that is new, or after a change of preset."""
    for n in range(MOST_ROUTES):
        modulator.sent[n] = NONE
    for n in range(settings.zones):
        send(outbox, wire.SIGNAL, MOST_ROUTES + n, modulator.zone_states[n] == 1)


@kernel
def _unit(value: float) -> float:
    return min(1.0, max(0.0, value))


@kernel
def _enter_zones(m: Record, outbox: Record, s: Record, mm: float) -> None:
    for n in range(s.zones):
        was = m.zone_states[n]
        margin = 0.0 if was == NONE else s.hysteresis_mm * (was - 0.5)
        m.zone_states[n] = s.zone_nears[n] - margin <= mm < s.zone_fars[n] + margin
        if m.zone_states[n] != was:
            send(outbox, wire.SIGNAL, MOST_ROUTES + n, m.zone_states[n])
            if m.zone_states[n] and s.programs[n] != NONE:
                send(outbox, wire.PROGRAM | s.channel, s.programs[n], 0)


@kernel
def _take_pluck(m: Record, outbox: Record, s: Record, mm: float) -> None:
    span_mm = s.far_mm - s.near_mm
    value = _unit((mm - s.near_mm) / span_mm)
    if s.is_switch:
        lean = 0.0 if m.values[PLUCK] == UNKNOWN else m.values[PLUCK] - 0.5
        value = 1.0 if value + lean * s.hysteresis_mm / abs(span_mm) > 0.5 else 0.0
    m.values[PLUCK] = value
    send(outbox, wire.SIGNAL, wire.PLUCK_TENTHS, int(10 * mm + 0.5))
    if s.pluck_cc != NONE:
        send(outbox, wire.CONTROL | s.channel, s.pluck_cc, int(127 * value + 0.5))
    _enter_zones(m, outbox, s, mm)


@kernel
def _follow_routes(m: Record, encoder: Record, s: Record, routing: Record) -> None:
    for n in range(s.routes):
        is_controller = s.sources[n] == CONTROLLER
        value = m.controllers[s.controllers[n]] if is_controller else m.values[s.sources[n]]
        if value == UNKNOWN:
            continue
        aim = abs(s.inversions[n] - value) ** s.curves[n]
        m.positions[n] = (
            aim
            if m.positions[n] == UNKNOWN
            else m.positions[n] + s.shares[n] * (aim - m.positions[n])
        )
        out = int(s.starts[n] + m.positions[n] * (s.ends[n] - s.starts[n]) + 0.5)
        if out == m.sent[n]:
            continue
        m.sent[n] = out
        if s.targets[n] == NONE:
            send(encoder.outbox, wire.SIGNAL, n, out)
        else:
            is_per_note = routing.mpe_channels and s.targets[n] == TIMBRE_CC
            channel = encoder.last_member if is_per_note else s.channel
            send(encoder.outbox, wire.CONTROL | channel, s.targets[n], out)


@kernel
def modulate(m: Record, encoder: Record, events: Record, s: Record, routing: Record) -> None:
    """Call at every hop, after its notes have gone out."""
    m.hops += 1
    is_due = m.hops % EVERY_HOPS == 0
    for n in range(events.count):
        kind, note, value = events.kinds[n], events.notes[n], events.values[n]
        if kind in (heard.START, heard.PITCH):
            pitch = note + value * (kind == heard.PITCH)
            m.values[PITCH] = _unit((pitch - s.lowest) / max(1, s.highest - s.lowest))
        if kind == heard.START:
            m.values[VELOCITY] = m.values[ENVELOPE] = strength(routing, value)
            is_due = True
            for route in range(
                s.routes if routing.mpe_channels else 0
            ):  # a new channel knows nothing
                m.sent[route] = NONE if s.targets[route] == TIMBRE_CC else m.sent[route]
        elif kind in (heard.LEVEL, heard.END):
            m.values[ENVELOPE] = strength(routing, value) if kind == heard.LEVEL else 0.0
        elif kind == heard.BRIGHTNESS:
            m.values[BRIGHTNESS] = value
        elif kind == heard.PLACE:
            _take_pluck(m, encoder.outbox, s, value)
            is_due = True
    if is_due:
        _follow_routes(m, encoder, s, routing)
