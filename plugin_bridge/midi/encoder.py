"""Turns the tracker's events into MIDI.

Each note remembers the channel and key that it went out on, so that its note-off finds it
whatever has changed since.
"""

from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.midi import announce, wire
from plugin_bridge.midi.routing import UNSENT, strength, velocity_of
from plugin_bridge.midi.wire import CHANNELS, NOTES, UNBENT, send
from plugin_bridge.tracking.events import END, LEVEL, PITCH, START

RELEASE_VELOCITY = 64
LEAST_BEND_STEP = 0.007  # in semitones

ENCODER = record(
    ("outbox", wire.OUTBOX),
    ("announced", announce.ANNOUNCED),
    ("is_on", "u1", NOTES),
    ("keys", "i8", NOTES),
    ("channels", "i8", NOTES),
    ("bends", "i8", CHANNELS),  # from UNBENT
    ("pressures", "i8", CHANNELS),
    ("sustains", "u1", CHANNELS),
    ("bent_at", "i8"),
    ("pressed_at", "i8"),
    ("last_member", "i8"),
)


@kernel
def _set_bend(encoder: Record, channel: int, bend: int) -> None:
    if encoder.bends[channel] != bend:
        encoder.bends[channel], value = bend, bend + UNBENT
        send(encoder.outbox, wire.BEND | channel, value & 0x7F, value >> 7)


@kernel
def _set_pressure(encoder: Record, channel: int, pressure: int) -> None:
    if encoder.pressures[channel] != pressure:
        encoder.pressures[channel], encoder.pressed_at = pressure, encoder.outbox.now
        send(encoder.outbox, wire.PRESSURE | channel, pressure, 0)


@kernel
def _end(encoder: Record, note: int) -> None:
    if encoder.is_on[note]:
        encoder.is_on[note] = False
        status = wire.NOTE_OFF | encoder.channels[note]
        send(encoder.outbox, status, encoder.keys[note], RELEASE_VELOCITY)


@kernel
def _start(encoder: Record, routing: Record, note: int, level_db: float) -> None:
    key, channel = routing.keys[note], routing.channels[note]
    if key == UNSENT:
        return
    if routing.mpe_channels:  # in turn, so that a release tail keeps its own bend
        channel = encoder.last_member = encoder.last_member % routing.mpe_channels + 1
    for other in range(NOTES):  # splits can lead two notes to one key
        if other == note or (encoder.keys[other] == key and encoder.channels[other] == channel):
            _end(encoder, other)
    _set_bend(encoder, channel, 0)
    send(encoder.outbox, wire.NOTE_ON | channel, key, velocity_of(routing, level_db))
    encoder.is_on[note], encoder.keys[note], encoder.channels[note] = True, key, channel


@kernel
def _bend(encoder: Record, routing: Record, note: int, semitones: float) -> None:
    channel, now = encoder.channels[note], encoder.outbox.now
    if routing.bend_range == 0:
        _set_bend(encoder, channel, 0)
        return
    per_semitone = UNBENT / encoder.announced.bend_ranges[channel]
    bend = min(UNBENT - 1, max(-UNBENT, round(semitones * per_semitone)))
    is_audible = abs(bend - encoder.bends[channel]) >= LEAST_BEND_STEP * per_semitone
    if is_audible and now - encoder.bent_at >= routing.bend_interval:
        encoder.bent_at = now
        _set_bend(encoder, channel, bend)


@kernel
def _press(encoder: Record, routing: Record, channel: int, level_db: float) -> None:
    if encoder.outbox.now - encoder.pressed_at >= routing.pressure_interval:
        _set_pressure(encoder, channel, int(127 * strength(routing, level_db) + 0.5))


@kernel
def encode(encoder: Record, events: Record, routing: Record, samples_per_hop: float) -> None:
    outbox = encoder.outbox
    for n in range(events.count):
        kind, note, value = events.kinds[n], events.notes[n], events.values[n]
        outbox.played = max(0, outbox.now - int(events.ages[n] * samples_per_hop))
        channel = encoder.channels[note]
        if kind == START:
            _start(encoder, routing, note, value)
        elif kind == END:
            _end(encoder, note)
        elif not encoder.is_on[note]:
            continue
        elif kind == PITCH and encoder.announced.bend_ranges[channel]:
            _bend(encoder, routing, note, value)
        elif kind == LEVEL and routing.sends_pressure:
            _press(encoder, routing, channel, value)
    outbox.played = outbox.now


@kernel
def sustain(encoder: Record, routing: Record, is_down: bool) -> None:
    for channel in range(CHANNELS):
        is_manager = channel == announce.MPE_MANAGER
        is_ours = is_manager if routing.mpe_channels else bool(routing.uses_channel[channel])
        wanted = is_down and is_ours
        if encoder.sustains[channel] != wanted:
            encoder.sustains[channel] = wanted
            send(encoder.outbox, wire.CONTROL | channel, wire.SUSTAIN, 127 if wanted else 0)


@kernel
def release_all(encoder: Record, routing: Record) -> None:
    """Leave the synth silent, unbent and unsustained."""
    for note in range(NOTES):
        _end(encoder, note)
    sustain(encoder, routing, False)
    for channel in range(CHANNELS):
        _set_bend(encoder, channel, 0)
        _set_pressure(encoder, channel, 0)
