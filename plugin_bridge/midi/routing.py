"""A preset's MIDI choices, as tables: where each note goes, and what velocity a pluck earns."""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import setting
from plugin_bridge.dsp.records import Flags, Ints, Struct
from plugin_bridge.midi.wire import CHANNELS, NOTES
from plugin_bridge.music.keys import key_of
from plugin_bridge.preset.schema import Preset

UNSENT = -1
OUT_OF_RANGE = 1000


class Routing(Struct):
    split_keys: Annotated[Ints, NOTES]  # before `midi.transpose`
    keys: Annotated[Ints, NOTES]  # UNSENT where transposition leaves MIDI's range
    scale_shifts: Annotated[Ints, 12]  # for each pitch class
    split_channels: Annotated[Ints, NOTES]  # from 1, and 0 for the usual one
    channels: Annotated[Ints, NOTES]
    uses_channel: Annotated[Flags, CHANNELS]
    mpe_channels: int  # 0 without MPE
    bend_range: Annotated[int, "midi.bend_range"]
    bend_interval_s: float
    bend_interval: int  # in samples
    pressure_interval: int
    sends_pressure: Annotated[bool, "midi.aftertouch"]
    soft_db: float
    hard_db: float
    curve: Annotated[float, "velocity.curve"]
    least_velocity: int
    most_velocity: int


PRESSURE_INTERVAL_S = 0.012
SLACK = 0.85  # events come a hop or two apart, and one that is barely early should not wait


@setting
def set_transposition(routing: Routing, semitones: int) -> None:
    for note in range(NOTES):
        key = routing.split_keys[note] + semitones
        key += routing.scale_shifts[key % 12]
        routing.keys[note] = key if 0 <= key < NOTES else UNSENT


@setting
def set_channels(routing: Routing, usual: int, mpe_channels: int) -> None:
    channels, splits, used = routing.channels, routing.split_channels, routing.uses_channel
    routing.mpe_channels = mpe_channels
    for channel in range(CHANNELS):
        used[channel] = 0 < channel <= mpe_channels
    for note in range(NOTES):
        channels[note] = (splits[note] or usual) - 1
        used[channels[note]] |= mpe_channels == 0


@setting
def set_rate(routing: Routing, sample_rate: float) -> None:
    routing.bend_interval = int(SLACK * routing.bend_interval_s * sample_rate)
    routing.pressure_interval = int(SLACK * PRESSURE_INTERVAL_S * sample_rate)


def choose(routing: Routing, preset: Preset, sample_rate: float) -> None:
    midi, velocity = preset.midi, preset.velocity
    keys, channels = np.arange(NOTES), np.zeros(NOTES, np.int64)
    for split in reversed(preset.splits):  # the first that holds a note wins
        notes = slice(split.lowest, split.highest + 1)
        keys[notes] = np.arange(NOTES)[notes] + split.transpose
        channels[notes] = split.channel or 0
    routing.split_keys, routing.split_channels = keys, channels
    if midi.scale:
        shifts = np.array([key_of(midi.scale).nearest(note) - note for note in range(12)])
        routing.scale_shifts = shifts if midi.off_scale == "nearest" else abs(shifts) * OUT_OF_RANGE
    set_transposition(routing, midi.transpose)
    set_channels(routing, midi.channel, midi.mpe_channels * midi.mpe)
    routing.bend_interval_s = midi.bend_interval_ms / 1000
    set_rate(routing, sample_rate)
    routing.soft_db, routing.hard_db = velocity.soft_db, velocity.hard_db
    routing.least_velocity, routing.most_velocity = velocity.range


@setting
def strength(routing: Routing, level_db: float) -> float:
    """From 0 at the softest playing to 1 at the hardest."""
    share = (level_db - routing.soft_db) / (routing.hard_db - routing.soft_db)
    return float(min(1.0, max(0.0, share)) ** routing.curve)


@setting
def velocity_of(routing: Routing, level_db: float) -> int:
    span = routing.most_velocity - routing.least_velocity
    return int(routing.least_velocity + span * strength(routing, level_db) + 0.5)
