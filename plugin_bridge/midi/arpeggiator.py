"""Stands between the tracker and the encoder, and plays the notes one at a time, on a grid.

It hears the notes even while it is off, so that it can be switched on under a ringing chord.
"""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.midi import announce, arpeggio, step_clock
from plugin_bridge.midi import encoder as encoding
from plugin_bridge.midi.arpeggio import OFF, Arpeggio
from plugin_bridge.midi.encoder import Encoder
from plugin_bridge.midi.routing import Routing
from plugin_bridge.midi.step_clock import StepClock
from plugin_bridge.midi.timeline import SHORTEST_NOTE_S
from plugin_bridge.midi.wire import NOTES
from plugin_bridge.music.metre import beats_in
from plugin_bridge.preset.added_notes import RATES
from plugin_bridge.tracking.events import END, PITCH, START, Events

NEVER = 1 << 62
STEP_BEATS = np.array([beats_in(rate) for rate in RATES])
LATEST_S = 0.0005  # a host's position wobbles, and a step that it has just passed still counts
# In steps. Nothing that changes, and no pluck, brings two notes nearer. Full swing leaves 0.5.
LEAST_GAP = 0.4


class ArpeggiatorSettings(Struct):
    pattern: Annotated[int, "arpeggiator.pattern"]
    rate: Annotated[int, "arpeggiator.rate"]
    gate: Annotated[float, "arpeggiator.gate"]
    swing: Annotated[float, "arpeggiator.swing"]
    octaves: Annotated[int, "arpeggiator.octaves"]
    latches: Annotated[bool, "arpeggiator.latch"]
    retriggers: Annotated[bool, "arpeggiator.retrigger"]
    bpm: Annotated[float, "rack.tempo_bpm"]
    is_poly: Annotated[bool, "tracking.mode"]
    strum_ms: Annotated[float, "poly.strum_ms"]


class Arpeggiator(Struct):
    """Its times are in samples."""

    held: Arpeggio
    clock: StepClock
    is_on: bool
    is_owed: bool  # a note has come since the last step. However short it was, it gets one
    due: int  # when `step` must next be called
    steps_at: int
    ends_at: int  # the sounding note
    stepped_at: int  # 0 before the first
    plucked_at: int


@kernel
def _next_step(own: Arpeggiator, routing: Routing, now: int) -> int:
    gap = LEAST_GAP * step_clock.step_samples(own.clock) if own.stepped_at else 0.0
    earliest = max(now - LATEST_S * routing.sample_rate, own.stepped_at + gap)
    return step_clock.first_step_from(own.clock, earliest)


@kernel
def _plan(own: Arpeggiator, routing: Routing, now: int) -> None:
    own.steps_at = _next_step(own, routing, now) if own.is_on and own.held.notes else NEVER
    own.due = min(own.steps_at, own.ends_at)


@kernel
def _end_step(own: Arpeggiator, encoder: Encoder) -> None:
    encoding.end_played(encoder)
    own.ends_at = NEVER


@kernel
def _sound_step(
    own: Arpeggiator, encoder: Encoder, settings: ArpeggiatorSettings, routing: Routing, at: int
) -> None:
    """`at` is where it stands on the grid, which may be past."""
    held, outbox = own.held, encoder.outbox
    outbox.played = at
    _end_step(own, encoder)
    if not (settings.latches or own.is_owed):
        arpeggio.keep_ringing(held, True)
    arpeggio.line_up(held, routing, settings.pattern)
    own.is_owed, own.stepped_at = False, max(1, at)
    if held.length:
        key, note = arpeggio.take_next(held, settings.pattern, settings.octaves)
        announce.update(encoder.announced, outbox, routing)
        encoding.sound(encoder, routing, note, key, held.levels_db[note], held.bends[note])
        following = _next_step(own, routing, outbox.now)
        shortest = outbox.now + int(SHORTEST_NOTE_S * routing.sample_rate) + 1
        own.ends_at = max(shortest, at + int(settings.gate * (following - at)))
    outbox.played = outbox.now
    _plan(own, routing, outbox.now)


@kernel
def step(
    own: Arpeggiator, encoder: Encoder, settings: ArpeggiatorSettings, routing: Routing
) -> None:
    """Call when the outbox's `now` has reached `due`."""
    now = encoder.outbox.played = encoder.outbox.now
    if now >= own.steps_at:
        _sound_step(own, encoder, settings, routing, now)
    else:
        _end_step(own, encoder)
        own.due = own.steps_at


@kernel
def follow_settings(
    own: Arpeggiator, encoder: Encoder, settings: ArpeggiatorSettings, routing: Routing
) -> None:
    """Call before each block. With nothing changed, it changes nothing."""
    held, now = own.held, encoder.outbox.now
    step_clock.follow(own.clock, now, settings.bpm, routing.sample_rate)
    own.clock.step_beats, own.clock.swing = STEP_BEATS[settings.rate], settings.swing
    if own.is_on != (settings.pattern != OFF):
        own.is_on, encoder.outbox.played, held.steps = not own.is_on, now, 0
        _end_step(own, encoder)
        arpeggio.keep_ringing(held, True)
        for note in range(0 if own.is_on else NOTES):  # what still rings is heard plainly again
            if held.orders[note]:
                announce.update(encoder.announced, encoder.outbox, routing)
                encoding.start(encoder, routing, note, held.levels_db[note], held.bends[note])
    own.ends_at = own.ends_at if own.is_on and own.ends_at else NEVER
    _plan(own, routing, now)


@kernel
def forget(own: Arpeggiator) -> None:
    """Call when the encoder has released everything."""
    arpeggio.keep_ringing(own.held, False)
    own.due = own.steps_at = own.ends_at = NEVER


@kernel
def _hear_start(
    own: Arpeggiator, settings: ArpeggiatorSettings, note: int, level_db: float, is_in_strum: bool
) -> bool:
    """True if it begins a chord, as each note of a line does."""
    held = own.held
    arpeggio.keep_ringing(held, settings.is_poly)
    is_first = held.notes == 0 or not is_in_strum
    if held.notes == 0 or (is_first and settings.retriggers):
        held.steps = 0
    arpeggio.add(held, note, level_db)
    held.chord_from, own.is_owed = held.plucks if is_first else held.chord_from, True
    return is_first


@kernel
def _hear_end(held: Arpeggio, note: int, is_in_strum: bool) -> None:
    """A latched note stays on the fret that it had reached, unless a new chord has ended it."""
    held.is_ringing[note], held.bends[note] = 0, round(held.bends[note])
    if is_in_strum and held.orders[note] < held.chord_from:
        arpeggio.drop(held, note)


@kernel
def encode(
    own: Arpeggiator,
    encoder: Encoder,
    events: Events,
    settings: ArpeggiatorSettings,
    routing: Routing,
    samples_per_hop: float,
) -> None:
    """Takes the place of the encoder's own `encode`."""
    now, attack_at, has_started = encoder.outbox.now, NEVER, False
    for n in range(events.count):
        kind, note, value = events.kinds[n], events.notes[n], events.values[n]
        is_in_strum = now - own.plucked_at < settings.strum_ms / 1000 * routing.sample_rate
        if kind == START:
            own.plucked_at, has_started = now, True
            if _hear_start(own, settings, note, value, is_in_strum):
                attack_at = max(0, now - int(events.ages[n] * samples_per_hop))
        elif kind == END:
            _hear_end(own.held, note, is_in_strum)
        elif kind == PITCH:
            own.held.bends[note] = value
    if not own.is_on:
        encoding.encode(encoder, events, routing, samples_per_hop)
        return
    for n in range(events.count):
        encoding.express(encoder, routing, events.kinds[n], events.notes[n], events.values[n])
    if settings.retriggers and attack_at != NEVER:
        step_clock.restart(own.clock, attack_at)  # so the repeats are in time with the hand
        _sound_step(own, encoder, settings, routing, attack_at)
    elif has_started:
        _plan(own, routing, now)
