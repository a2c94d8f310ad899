"""Sends what a note, a chord or the next cue sets off."""

import zlib
from collections.abc import Sequence
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Ints, Struct
from plugin_bridge.midi import encoder as encoding
from plugin_bridge.midi import wire
from plugin_bridge.midi.encoder import Encoder
from plugin_bridge.midi.wire import send
from plugin_bridge.music import chord_names
from plugin_bridge.preset.actions import MOST_ACTIONS, MOST_CUES
from plugin_bridge.preset.modulation import FIRST_ACTION_SIGNAL
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.events import CHORD, NO_NOTE, START, Events

STATUSES = {"cc": wire.CONTROL, "note": wire.NOTE_ON, "program": wire.PROGRAM}
STRIKE_HOPS = 100  # how long an action's note lasts


class ActionStep(Struct):
    masks: Annotated[Ints, 2]
    basses: Annotated[Ints, 2]
    note: int
    status: int
    first: int
    second: int
    has_trigger: bool
    takes_usual_channel: bool


class ActionSettings(Struct):
    steps: Annotated[Sequence[ActionStep], MOST_ACTIONS + MOST_CUES]
    actions: int
    cues: int
    cue_list: int
    repeats: bool


class ActionState(Struct):
    next_cue: int
    cue_list: int
    struck_hops: int


@setting
def set_channel(settings: ActionSettings, usual: int) -> None:
    for n in range(settings.actions + settings.cues):
        step = settings.steps[n]
        if step.takes_usual_channel:
            step.status = step.status & 0xF0 | usual - 1


def choose(settings: ActionSettings, preset: Preset) -> None:
    for n, action in enumerate(preset.all_actions):
        step, (kind, number) = settings.steps[n], action.aim
        step.note = NO_NOTE if action.note is None else action.note
        step.has_trigger = action.has_trigger
        if chord := chord_names.parse(action.chord or ""):
            for at, (mask, basses) in enumerate(chord_names.triggers(chord)):
                step.masks[at], step.basses[at] = mask, basses
        message = (wire.SIGNAL, FIRST_ACTION_SIGNAL + n, wire.FULL_SIGNAL)
        if kind in STATUSES:
            status, value = (
                STATUSES[kind] | (action.channel or 1) - 1,
                int(action.value),
            )
            message = (status, value, 0) if kind == "program" else (status, number, value)
        step.status, step.first, step.second = message
        step.takes_usual_channel = kind in STATUSES and action.channel is None
    settings.actions, settings.cues = len(preset.actions), len(preset.cues)
    set_channel(settings, 1 if preset.midi.mpe else preset.midi.channel)
    settings.cue_list = zlib.crc32(repr(preset.cues).encode())
    settings.repeats = preset.control.repeat_cues


@kernel
def _is_set_off(step: ActionStep, kind: int, note: int, mask: int) -> bool:
    if kind == START:
        return bool(step.note == note)
    whole = step.basses[0] if step.masks[0] == mask else 0
    without_fifth = step.basses[1] if step.masks[1] == mask else 0
    return bool((whole | without_fifth) >> note % 12 & 1)


@kernel
def _perform(
    actions: ActionState, encoder: Encoder, settings: ActionSettings, first: int, stop: int
) -> int:
    """One step and those that go with it. Gives the number of the step after them."""
    for n in range(first, stop):
        step = settings.steps[n]
        if n > first and step.has_trigger:
            return n
        if step.status & 0xF0 == wire.NOTE_ON:
            encoding.strike(encoder, step.status & 0x0F, step.first, step.second)
            actions.struck_hops = STRIKE_HOPS
        else:
            send(encoder.outbox, step.status, step.first, step.second)
    return stop


@kernel
def act(actions: ActionState, encoder: Encoder, events: Events, settings: ActionSettings) -> None:
    """Call at every hop, after its notes have gone out."""
    # Presets that share their cues share the place in them.
    if actions.cue_list != settings.cue_list:
        actions.cue_list, actions.next_cue = settings.cue_list, 0
    actions.struck_hops -= 1
    if actions.struck_hops == 0:
        encoding.end_strikes(encoder)
    for n in range(events.count):
        kind, note, mask = events.kinds[n], events.notes[n], int(events.values[n])
        if kind == CHORD:
            send(encoder.outbox, wire.SIGNAL, wire.CHORD, mask * wire.NOTES + note)
        if kind != START and not (kind == CHORD and mask):
            continue
        for number in range(settings.actions):
            if _is_set_off(settings.steps[number], kind, note, mask):
                _perform(actions, encoder, settings, number, settings.actions)
        cue, stop = settings.actions + actions.next_cue, settings.actions + settings.cues
        if cue < stop and _is_set_off(settings.steps[cue], kind, note, mask):
            following = _perform(actions, encoder, settings, cue, stop)
            actions.next_cue = (
                0 if following == stop and settings.repeats else following - settings.actions
            )
