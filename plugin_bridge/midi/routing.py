"""A preset's MIDI choices, as tables: where each note goes, and what velocity a pluck earns."""

import numpy as np

from plugin_bridge.dsp.kernel import Record, kernel, record, setting
from plugin_bridge.midi.wire import CHANNELS, NOTES
from plugin_bridge.preset.schema import Preset

UNSENT = -1
ROUTING = record(
    ("split_keys", "i8", NOTES),  # before `midi.transpose`
    ("keys", "i8", NOTES),  # UNSENT where transposition leaves MIDI's range
    ("channels", "i8", NOTES),
    ("uses_channel", "u1", CHANNELS),
    ("mpe_channels", "i8"),  # 0 without MPE
    ("bend_range", "i8"),
    ("bend_interval_s", "f8"),
    ("bend_interval", "i8"),  # in samples
    ("pressure_interval", "i8"),
    ("sends_pressure", "?"),
    ("soft_db", "f8"),
    ("hard_db", "f8"),
    ("curve", "f8"),
    ("least_velocity", "i8"),
    ("most_velocity", "i8"),
)
PRESSURE_INTERVAL_S = 0.012
SLACK = 0.85  # events come a hop or two apart, and one that is barely early should not wait


@setting
def set_transposition(routing: Record, semitones: int) -> None:
    for note in range(NOTES):
        key = routing["split_keys"][note] + semitones
        routing["keys"][note] = key if 0 <= key < NOTES else UNSENT


@setting
def set_rate(routing: Record, sample_rate: float) -> None:
    routing["bend_interval"] = SLACK * routing["bend_interval_s"] * sample_rate
    routing["pressure_interval"] = SLACK * PRESSURE_INTERVAL_S * sample_rate


def choose(routing: Record, preset: Preset, sample_rate: float) -> None:
    midi, velocity = preset.midi, preset.velocity
    keys, channels = np.arange(NOTES), np.full(NOTES, midi.channel - 1)
    for split in reversed(preset.splits):  # the first that holds a note wins
        notes = slice(split.lowest, split.highest + 1)
        keys[notes] = np.arange(NOTES)[notes] + split.transpose
        channels[notes] = (split.channel or midi.channel) - 1
    routing["split_keys"], routing["channels"] = keys, channels
    set_transposition(routing, midi.transpose)
    routing["mpe_channels"] = midi.mpe_channels if midi.mpe else 0
    used = range(1, midi.mpe_channels + 1) if midi.mpe else channels
    routing["uses_channel"] = np.isin(np.arange(CHANNELS), used)
    routing["bend_range"], routing["sends_pressure"] = midi.bend_range, midi.aftertouch
    routing["bend_interval_s"] = midi.bend_interval_ms / 1000
    set_rate(routing, sample_rate)
    routing["soft_db"], routing["hard_db"] = velocity.soft_db, velocity.hard_db
    routing["curve"] = velocity.curve
    routing["least_velocity"], routing["most_velocity"] = velocity.range


@kernel
def strength(routing: Record, level_db: float) -> float:
    """From 0 at the softest playing to 1 at the hardest."""
    share = (level_db - routing.soft_db) / (routing.hard_db - routing.soft_db)
    return float(min(1.0, max(0.0, share)) ** routing.curve)


@kernel
def velocity_of(routing: Record, level_db: float) -> int:
    span = routing.most_velocity - routing.least_velocity
    return int(routing.least_velocity + span * strength(routing, level_db) + 0.5)
