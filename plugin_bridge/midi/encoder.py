"""Turns the tracker's events into MIDI.

Each note remembers the channel and key that it went out on, so that its note-off finds it
whatever has changed since.
"""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Flags, Ints, Struct
from plugin_bridge.midi import announce, wire
from plugin_bridge.midi.announce import Announced
from plugin_bridge.midi.routing import UNSENT, Routing, strength, velocity_of
from plugin_bridge.midi.wire import CHANNELS, NOTES, UNBENT, Outbox, send
from plugin_bridge.tracking.events import END, LEVEL, PITCH, START, Events

RELEASE_VELOCITY = 64
LEAST_BEND_STEP = 0.007  # in semitones
STRIKES = 8  # the first places in the tables, under any string, hold the notes of actions


class Encoder(Struct):
    outbox: Outbox
    announced: Announced
    is_on: Annotated[Flags, NOTES]
    keys: Annotated[Ints, NOTES]
    channels: Annotated[Ints, NOTES]
    bends: Annotated[Ints, CHANNELS]  # from UNBENT
    pressures: Annotated[Ints, CHANNELS]
    sustains: Annotated[Flags, CHANNELS]
    bent_at: Annotated[Ints, CHANNELS]
    pressed_at: Annotated[Ints, CHANNELS]
    frozen: Annotated[Flags, CHANNELS, NOTES]  # keys whose note-offs are held back
    frozen_channels: int  # a mask
    is_frozen: bool
    last_strike: int
    last_member: int


@kernel
def _set_bend(encoder: Encoder, channel: int, bend: int) -> None:
    if encoder.bends[channel] != bend:
        encoder.bends[channel], value = bend, bend + UNBENT
        send(encoder.outbox, wire.BEND | channel, value & 0x7F, value >> 7)


@kernel
def _set_pressure(encoder: Encoder, channel: int, pressure: int) -> None:
    if encoder.pressures[channel] != pressure:
        encoder.pressures[channel], encoder.pressed_at[channel] = pressure, encoder.outbox.now
        send(encoder.outbox, wire.PRESSURE | channel, pressure, 0)


@kernel
def _end(encoder: Encoder, note: int) -> None:
    if encoder.is_on[note]:
        encoder.is_on[note] = False
        channel, key = encoder.channels[note], encoder.keys[note]
        if not encoder.frozen[channel, key]:
            send(encoder.outbox, wire.NOTE_OFF | channel, key, RELEASE_VELOCITY)


@kernel
def _sharers(encoder: Encoder, routing: Routing) -> int:
    """How many channels may be bending at once, and so share the cable."""
    count = 0
    for note in range(STRIKES, NOTES if routing.mpe_channels else 0):
        count += encoder.is_on[note]
    return max(1, count)


@kernel
def _next_member(encoder: Encoder, members: int) -> int:
    """In turn, so that a release tail keeps its own bend, and past those that hold a note."""
    busy = encoder.frozen_channels
    for note in range(NOTES):
        busy |= encoder.is_on[note] << encoder.channels[note]
    for step in range(members):
        channel: int = (encoder.last_member + step) % members + 1
        if not busy >> channel & 1:
            return channel
    return int(encoder.last_member % members + 1)


@kernel
def _make_way(encoder: Encoder, note: int, channel: int, key: int) -> None:
    for other in range(NOTES):  # splits and actions can lead two notes to one key
        if other == note or (encoder.keys[other] == key and encoder.channels[other] == channel):
            _end(encoder, other)
    if encoder.frozen[channel, key]:  # it is struck again, and stays frozen
        send(encoder.outbox, wire.NOTE_OFF | channel, key, RELEASE_VELOCITY)
    encoder.is_on[note], encoder.keys[note], encoder.channels[note] = True, key, channel


@kernel
def _start(encoder: Encoder, routing: Routing, note: int, level_db: float) -> None:
    key, channel = routing.keys[note], routing.channels[note]
    if key == UNSENT:
        return
    if routing.mpe_channels:
        channel = encoder.last_member = _next_member(encoder, routing.mpe_channels)
    _make_way(encoder, note, channel, key)
    _set_bend(encoder, channel, 0)
    if routing.mpe_channels:  # or it would start with the pressure of its channel's last note
        _set_pressure(encoder, channel, 0)
    send(encoder.outbox, wire.NOTE_ON | channel, key, velocity_of(routing, level_db))


@kernel
def strike(encoder: Encoder, channel: int, key: int, velocity: int) -> None:
    """Start an action's note, which `end_strikes` or any release will end."""
    encoder.last_strike = (encoder.last_strike + 1) % STRIKES
    _make_way(encoder, encoder.last_strike, channel, key)
    send(encoder.outbox, wire.NOTE_ON | channel, key, velocity)


@kernel
def end_strikes(encoder: Encoder) -> None:
    for place in range(STRIKES):
        _end(encoder, place)


@kernel
def _bend(encoder: Encoder, routing: Routing, note: int, semitones: float) -> None:
    channel, now = encoder.channels[note], encoder.outbox.now
    if routing.bend_range == 0:
        _set_bend(encoder, channel, 0)
        return
    per_semitone = UNBENT / encoder.announced.bend_ranges[channel]
    bend = min(UNBENT - 1, max(-UNBENT, round(semitones * per_semitone)))
    is_audible = abs(bend - encoder.bends[channel]) >= LEAST_BEND_STEP * per_semitone
    if is_audible and now - encoder.bent_at[channel] >= routing.bend_interval * _sharers(
        encoder, routing
    ):
        encoder.bent_at[channel] = now
        _set_bend(encoder, channel, bend)


@kernel
def _press(encoder: Encoder, routing: Routing, channel: int, level_db: float) -> None:
    if encoder.outbox.now - encoder.pressed_at[channel] >= routing.pressure_interval * _sharers(
        encoder, routing
    ):
        _set_pressure(encoder, channel, int(127 * strength(routing, level_db) + 0.5))


@kernel
def encode(encoder: Encoder, events: Events, routing: Routing, samples_per_hop: float) -> None:
    outbox = encoder.outbox
    for n in range(events.count):
        kind, note, value = events.kinds[n], events.notes[n], events.values[n]
        outbox.played = max(0, outbox.now - int(events.ages[n] * samples_per_hop))
        channel = encoder.channels[note]
        if kind == START:
            _start(encoder, routing, note, value)
        elif kind == END:
            _end(encoder, note)
        elif not encoder.is_on[note] or encoder.frozen[channel, encoder.keys[note]]:
            continue
        elif kind == PITCH and encoder.announced.bend_ranges[channel]:
            _bend(encoder, routing, note, value)
        elif kind == LEVEL and routing.sends_pressure:
            _press(encoder, routing, channel, value)
    outbox.played = outbox.now


@kernel
def sustain(encoder: Encoder, routing: Routing, is_down: bool) -> None:
    for channel in range(CHANNELS):
        is_manager = channel == announce.MPE_MANAGER
        is_ours = is_manager if routing.mpe_channels else bool(routing.uses_channel[channel])
        wanted = is_down and is_ours
        if encoder.sustains[channel] != wanted:
            encoder.sustains[channel] = wanted
            send(encoder.outbox, wire.CONTROL | channel, wire.SUSTAIN, 127 if wanted else 0)


@kernel
def freeze(encoder: Encoder, is_wanted: bool) -> None:
    """Holds the notes that sound now. Few synths obey sostenuto, so their note-offs wait too."""
    if is_wanted == encoder.is_frozen:
        return
    for note in range(STRIKES, NOTES):  # on thawing, one that is still played goes on
        if encoder.is_on[note]:
            encoder.frozen[encoder.channels[note], encoder.keys[note]] = is_wanted
            encoder.frozen_channels |= int(is_wanted) << encoder.channels[note]
    for channel in range(CHANNELS):
        if encoder.frozen_channels >> channel & 1:
            send(encoder.outbox, wire.CONTROL | channel, wire.SOSTENUTO, 127 * is_wanted)
        for key in range(0 if is_wanted else NOTES):
            if encoder.frozen[channel, key]:
                encoder.frozen[channel, key] = False
                send(encoder.outbox, wire.NOTE_OFF | channel, key, RELEASE_VELOCITY)
    encoder.is_frozen = is_wanted
    encoder.frozen_channels *= is_wanted


@kernel
def release_all(encoder: Encoder, routing: Routing) -> None:
    """Leave the synth silent, unbent and unsustained."""
    for note in range(NOTES):
        _end(encoder, note)
    freeze(encoder, False)
    sustain(encoder, routing, False)
    for channel in range(CHANNELS):
        _set_bend(encoder, channel, 0)
        _set_pressure(encoder, channel, 0)


@kernel
def silence_every_channel(encoder: Encoder) -> None:
    """For notes that hang for some other reason than ours."""
    for channel in range(CHANNELS):
        for control in (wire.SUSTAIN, wire.SOSTENUTO, wire.ALL_NOTES_OFF, wire.ALL_SOUND_OFF):
            send(encoder.outbox, wire.CONTROL | channel, control, 0)
