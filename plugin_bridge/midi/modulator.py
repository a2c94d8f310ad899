"""Turns the playing into controllers, program changes, and signals for the rack."""

import math
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Ints, Struct
from plugin_bridge.midi import wire
from plugin_bridge.midi.encoder import Encoder
from plugin_bridge.midi.routing import Routing, strength
from plugin_bridge.midi.wire import FULL_SIGNAL, NOTES, Outbox, send
from plugin_bridge.preset.modulation import MOST_ROUTES, MOST_ZONES, SOURCES, TIMBRE_CC
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import HOP_RATE
from plugin_bridge.tracking.events import BRIGHTNESS as BRIGHTNESS_EVENT
from plugin_bridge.tracking.events import END, FINGERING, LEVEL, PER_FRET, PLACE, START, Events
from plugin_bridge.tracking.events import PITCH as PITCH_EVENT

PLUCK, VELOCITY, ENVELOPE, PITCH, BRIGHTNESS, CONTROLLER, STRING, FRET = range(len(SOURCES))
NONE, UNKNOWN = -1, -1.0
EVERY_HOPS = 8  # so that a few routes still fit a MIDI cable


class ModulatorSettings(Struct):
    sources: Annotated[Ints, MOST_ROUTES]
    controllers: Annotated[Ints, MOST_ROUTES]
    targets: Annotated[Ints, MOST_ROUTES]
    starts: Annotated[Doubles, MOST_ROUTES]
    ends: Annotated[Doubles, MOST_ROUTES]
    curves: Annotated[Doubles, MOST_ROUTES]
    inversions: Annotated[Doubles, MOST_ROUTES]
    shares: Annotated[Doubles, MOST_ROUTES]
    zone_nears: Annotated[Doubles, MOST_ZONES]
    zone_fars: Annotated[Doubles, MOST_ZONES]
    programs: Annotated[Ints, MOST_ZONES]
    routes: int
    zones: int
    pluck_cc: int
    channel: int
    lowest: int
    highest: int
    strings: int
    frets: int
    near_mm: float
    far_mm: float
    hysteresis_mm: float
    is_switch: bool


class Modulator(Struct):
    values: Annotated[Doubles, len(SOURCES)]
    controllers: Annotated[Doubles, NOTES]  # written by the control thread
    positions: Annotated[Doubles, MOST_ROUTES]
    sent: Annotated[Ints, MOST_ROUTES]
    zone_states: Annotated[Ints, MOST_ZONES]
    hops: int


def choose(settings: ModulatorSettings, preset: Preset) -> None:
    pluck = preset.pluck
    for n, route in enumerate(preset.modulation):
        is_midi, hops = route.cc is not None, route.smoothing_ms / 1000 * HOP_RATE
        settings.sources[n], settings.controllers[n] = SOURCES.index(route.source), route.controller
        settings.targets[n] = NONE if route.cc is None else route.cc
        settings.starts[n], settings.ends[n] = (
            (route.range or (0, 127)) if is_midi else (0, FULL_SIGNAL)
        )
        settings.curves[n], settings.inversions[n] = route.curve, route.invert
        settings.shares[n] = (
            1 - math.exp(-EVERY_HOPS / hops) if is_midi and hops else 1
        )  # the rack glides
    for n, zone in enumerate(preset.zones):
        settings.zone_nears[n], settings.zone_fars[n] = sorted(zone.range_mm)
        settings.programs[n] = NONE if zone.program is None else zone.program
    settings.routes, settings.zones = len(preset.modulation), len(preset.zones)
    settings.pluck_cc = NONE if pluck.cc is None else pluck.cc
    settings.channel = 0 if preset.midi.mpe else preset.midi.channel - 1
    settings.lowest, settings.highest = preset.instrument.lowest, preset.instrument.highest
    settings.strings, settings.frets = len(preset.instrument.tuning), preset.instrument.frets
    settings.near_mm, settings.far_mm = pluck.range_mm
    settings.hysteresis_mm, settings.is_switch = pluck.hysteresis_mm, pluck.output == "switch"


def configure(modulator: Modulator) -> None:
    modulator.values[:] = modulator.controllers[:] = modulator.positions[:] = UNKNOWN
    modulator.sent[:] = modulator.zone_states[:] = NONE


@kernel
def repeat(modulator: Modulator, outbox: Outbox, settings: ModulatorSettings) -> None:
    """For a listener that is new, or after a change of preset."""
    for n in range(MOST_ROUTES):
        modulator.sent[n] = NONE
    for n in range(settings.zones):
        send(outbox, wire.SIGNAL, MOST_ROUTES + n, modulator.zone_states[n] == 1)


@kernel
def _unit(value: float) -> float:
    return min(1.0, max(0.0, value))


@kernel
def _enter_zones(
    modulator: Modulator, outbox: Outbox, settings: ModulatorSettings, mm: float
) -> None:
    for n in range(settings.zones):
        was = modulator.zone_states[n]
        margin = 0.0 if was == NONE else settings.hysteresis_mm * (was - 0.5)
        modulator.zone_states[n] = (
            settings.zone_nears[n] - margin <= mm < settings.zone_fars[n] + margin
        )
        if modulator.zone_states[n] != was:
            send(outbox, wire.SIGNAL, MOST_ROUTES + n, modulator.zone_states[n])
            if modulator.zone_states[n] and settings.programs[n] != NONE:
                send(outbox, wire.PROGRAM | settings.channel, settings.programs[n], 0)


@kernel
def _take_pluck(
    modulator: Modulator, outbox: Outbox, settings: ModulatorSettings, mm: float
) -> None:
    span_mm = settings.far_mm - settings.near_mm
    value = _unit((mm - settings.near_mm) / span_mm)
    if settings.is_switch:
        lean = 0.0 if modulator.values[PLUCK] == UNKNOWN else modulator.values[PLUCK] - 0.5
        value = 1.0 if value + lean * settings.hysteresis_mm / abs(span_mm) > 0.5 else 0.0
    modulator.values[PLUCK] = value
    send(outbox, wire.SIGNAL, wire.PLUCK_TENTHS, int(10 * mm + 0.5))
    if settings.pluck_cc != NONE:
        send(outbox, wire.CONTROL | settings.channel, settings.pluck_cc, int(127 * value + 0.5))
    _enter_zones(modulator, outbox, settings, mm)


@kernel
def _take_fingering(modulator: Modulator, settings: ModulatorSettings, place: int) -> None:
    fret, string = divmod(place, PER_FRET)
    modulator.values[STRING] = _unit((settings.strings - string) / max(1, settings.strings - 1))
    modulator.values[FRET] = _unit(fret / max(1, settings.frets))


@kernel
def _follow_routes(
    modulator: Modulator, encoder: Encoder, settings: ModulatorSettings, routing: Routing
) -> None:
    for n in range(settings.routes):
        is_controller = settings.sources[n] == CONTROLLER
        value = (
            modulator.controllers[settings.controllers[n]]
            if is_controller
            else modulator.values[settings.sources[n]]
        )
        if value == UNKNOWN:
            continue
        aim = abs(settings.inversions[n] - value) ** settings.curves[n]
        modulator.positions[n] = (
            aim
            if modulator.positions[n] == UNKNOWN
            else modulator.positions[n] + settings.shares[n] * (aim - modulator.positions[n])
        )
        out = int(
            settings.starts[n]
            + modulator.positions[n] * (settings.ends[n] - settings.starts[n])
            + 0.5
        )
        if out == modulator.sent[n]:
            continue
        modulator.sent[n] = out
        if settings.targets[n] == NONE:
            send(encoder.outbox, wire.SIGNAL, n, out)
        else:
            is_per_note = routing.mpe_channels and settings.targets[n] == TIMBRE_CC
            channel = encoder.last_member if is_per_note else settings.channel
            send(encoder.outbox, wire.CONTROL | channel, settings.targets[n], out)


@kernel
def modulate(
    modulator: Modulator,
    encoder: Encoder,
    events: Events,
    settings: ModulatorSettings,
    routing: Routing,
) -> None:
    """Call at every hop, after its notes have gone out."""
    modulator.hops += 1
    is_due = modulator.hops % EVERY_HOPS == 0
    for n in range(events.count):
        kind, note, value = events.kinds[n], events.notes[n], events.values[n]
        if kind in (START, PITCH_EVENT):
            pitch = note + value * (kind == PITCH_EVENT)
            modulator.values[PITCH] = _unit(
                (pitch - settings.lowest) / max(1, settings.highest - settings.lowest)
            )
        if kind == START:
            modulator.values[VELOCITY] = modulator.values[ENVELOPE] = strength(routing, value)
            is_due = True
            for route in range(
                settings.routes if routing.mpe_channels else 0
            ):  # a new channel knows nothing
                modulator.sent[route] = (
                    NONE if settings.targets[route] == TIMBRE_CC else modulator.sent[route]
                )
        elif kind in (LEVEL, END):
            modulator.values[ENVELOPE] = strength(routing, value) if kind == LEVEL else 0.0
        elif kind == BRIGHTNESS_EVENT:
            modulator.values[BRIGHTNESS] = value
        elif kind == PLACE:
            _take_pluck(modulator, encoder.outbox, settings, value)
            is_due = True
        elif kind == FINGERING:
            _take_fingering(modulator, settings, int(value))
            is_due = True
    if is_due:
        _follow_routes(modulator, encoder, settings, routing)
