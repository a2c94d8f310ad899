"""What tells a DAW or a notation program which instrument a MIDI file is for."""

from collections.abc import Sequence

import mido

from plugin_bridge.midi.wire import CHANNELS
from plugin_bridge.preset.schema import Preset

# General MIDI's, counted from 0.
STEEL_GUITAR, CLEAN_GUITAR, ACOUSTIC_BASS, FINGERED_BASS = 25, 27, 32, 33


def usual_program(preset: Preset) -> int:
    is_electric = preset.pickup.kind == "magnetic"
    if preset.instrument.is_bass:
        return FINGERED_BASS if is_electric else ACOUSTIC_BASS
    return CLEAN_GUITAR if is_electric else STEEL_GUITAR


def _program(preset: Preset) -> int | None:
    if preset.midi.program == "auto":
        return usual_program(preset)
    return None if preset.midi.program == "none" else preset.midi.program


def string_channels(preset: Preset) -> list[int]:
    """From 0. The highest string has `midi.channel`, and each lower one the next."""
    return [(preset.midi.channel - 1 + n) % CHANNELS for n in range(len(preset.instrument.tuning))]


def instrument_messages(preset: Preset, own_channels: Sequence[int] = ()) -> list[mido.Message]:
    midi, program = preset.midi, _program(preset)
    if program is None:
        return []
    channels = {midi.channel, *(split.channel or midi.channel for split in preset.splits)}
    used = range(1, midi.mpe_channels + 2) if midi.mpe else sorted(channels)
    used = [channel + 1 for channel in own_channels] or used
    changes = [mido.Message("program_change", channel=n - 1, program=program) for n in used]
    name = mido.MetaMessage(
        "instrument_name", name="Bass" if preset.instrument.is_bass else "Guitar"
    )
    return [name, *changes] if midi.program == "auto" else changes
