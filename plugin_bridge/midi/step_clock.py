"""Says at which sample each of the arpeggiator's steps falls.

Every step is worked out from one known beat, so no error adds up.
"""

import math

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct


class Transport(Struct):
    """What a host says of its song before a block. It is all zeros where there is no host."""

    bpm: float
    beats: float  # from the song's start, in quarter notes,
    at: float  # at this sample
    is_rolling: bool


class StepClock(Struct):
    transport: Transport
    known_at: float  # a sample,
    known_beats: float  # and its place in beats
    beat_samples: float
    step_beats: float
    swing: float


@kernel
def _beats_at(clock: StepClock, sample: float) -> float:
    return clock.known_beats + (sample - clock.known_at) / clock.beat_samples


@kernel
def follow(clock: StepClock, now: int, own_bpm: float, sample_rate: float) -> None:
    """A new tempo takes over from the place that the old one has reached."""
    host = clock.transport
    beat_samples = 60 * sample_rate / (host.bpm if host.bpm > 0 else own_bpm)
    if host.is_rolling:
        clock.known_at, clock.known_beats = host.at, host.beats
    elif clock.beat_samples > 0 and beat_samples != clock.beat_samples:
        clock.known_at, clock.known_beats = now, _beats_at(clock, now * 1.0)
    clock.beat_samples = beat_samples


@kernel
def restart(clock: StepClock, sample: int) -> None:
    """Makes it the first beat, unless a host keeps the time."""
    if not clock.transport.is_rolling:
        clock.known_at, clock.known_beats = sample, 0.0


@kernel
def step_samples(clock: StepClock) -> float:
    return clock.step_beats * clock.beat_samples


@kernel
def first_step_from(clock: StepClock, sample: float) -> int:
    pair_beats = 2 * clock.step_beats
    pairs = _beats_at(clock, sample) / pair_beats
    whole = math.floor(pairs)
    share = pairs - whole
    place = whole + (0.0 if share == 0 else clock.swing if share <= clock.swing else 1.0)
    return round(clock.known_at + (place * pair_beats - clock.known_beats) * clock.beat_samples)
