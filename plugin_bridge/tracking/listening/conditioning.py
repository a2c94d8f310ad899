"""Makes any input safe, removes what lies under the instrument's range, and splits it in bands."""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp import biquad, resample
from plugin_bridge.dsp.biquad import OUTPUT, Coefficients, FilterMemory
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.dsp.resample import Resampler
from plugin_bridge.tracking.clock import A4_HZ, HOP, RATE
from plugin_bridge.tracking.listening import history as past
from plugin_bridge.tracking.listening.history import History

BANDWIDTH_HZ = 6000.0  # a magnetic pickup gives little above it
LOW_BAND_TOP_HZ = 400.0
MID_BAND_HZ = (250.0, 2000.0)
HIGH_BAND_FOOT_HZ = 1200.0
RUMBLE_SHARE = 0.3  # of the lowest note: any closer and the filter bends that note's first period
LOUDEST = 4.0  # float audio may pass full scale a little; far more is a glitch


class InputSettings(Struct):
    gain: float
    own_rate: float  # RATE, scaled by the concert pitch
    input_step: float  # input samples to one at RATE
    rumble: Coefficients


class Conditioner(Struct):
    resampler: Resampler
    low: Coefficients
    mid_foot: Coefficients
    mid_top: Coefficients
    high: Coefficients
    rumble_memory: FilterMemory
    low_memory: FilterMemory
    mid_foot_memory: FilterMemory
    mid_top_memory: FilterMemory
    high_memory: FilterMemory
    slowing: float  # the share by which a sharp instrument is slowed
    offset: float
    started: bool
    hop: Annotated[Samples, HOP]
    filled: int


@setting
def set_rate(conditioner: Conditioner, sample_rate: float) -> None:
    resample.configure(conditioner.resampler, BANDWIDTH_HZ, sample_rate)


def configure(conditioner: Conditioner, *, sample_rate: float) -> None:
    set_rate(conditioner, sample_rate)
    biquad.assign(conditioner.low, biquad.low_pass(LOW_BAND_TOP_HZ, RATE))
    biquad.assign(conditioner.mid_foot, biquad.gentle_high_pass(MID_BAND_HZ[0], RATE))
    biquad.assign(conditioner.mid_top, biquad.low_pass(MID_BAND_HZ[1], RATE))
    biquad.assign(conditioner.high, biquad.high_pass(HIGH_BAND_FOOT_HZ, RATE))


@setting
def choose(
    settings: InputSettings,
    sample_rate: float,
    lowest_hz: float,
    gain_db: float = 0.0,
    a4_hz: float = A4_HZ,
) -> None:
    settings.gain, settings.own_rate = from_db(gain_db), RATE * a4_hz / A4_HZ
    settings.input_step = sample_rate / settings.own_rate
    biquad.assign(settings.rumble, biquad.gentle_high_pass(RUMBLE_SHARE * lowest_hz, RATE))


def made_safe(samples: Samples) -> Samples:
    """For code that reads audio without a conditioner."""
    return np.clip(np.nan_to_num(samples), -LOUDEST, LOUDEST)


@kernel
def accept(conditioner: Conditioner, sample: float) -> None:
    if not abs(sample) < 1e30:  # NaN or infinity
        sample = conditioner.offset
    sample = min(LOUDEST, max(-LOUDEST, sample))
    if not conditioner.started:  # a DC offset would otherwise begin with a thump
        conditioner.offset, conditioner.started = sample, True
    resample.push(conditioner.resampler, sample - conditioner.offset)


@kernel
def input_step(conditioner: Conditioner, settings: InputSettings) -> float:
    return float(settings.input_step * (1 - conditioner.slowing))


@kernel
def completes_hop(conditioner: Conditioner, settings: InputSettings) -> bool:
    """Resample what has been accepted. Call again after a True: more may be waiting."""
    while resample.has_output(conditioner.resampler):
        step = input_step(conditioner, settings)
        sample = settings.gain * resample.pull(conditioner.resampler, step)
        conditioner.hop[conditioner.filled] = biquad.step(
            settings.rumble, conditioner.rumble_memory, sample
        )
        conditioner.filled += 1
        if conditioner.filled == HOP:
            conditioner.filled = 0
            return True
    return False


@kernel
def split_hop(conditioner: Conditioner, history: History) -> None:
    past.make_room_for_hop(history)
    low, high = biquad.recall(conditioner.low_memory), biquad.recall(conditioner.high_memory)
    foot, mid = (
        biquad.recall(conditioner.mid_foot_memory),
        biquad.recall(conditioner.mid_top_memory),
    )
    now = np.uint64(history.now)  # unsigned, so that no index is checked for a sign
    for n in range(HOP):
        sample = conditioner.hop[n] * 1.0
        low, high = (
            biquad.advance(conditioner.low, low, sample),
            biquad.advance(conditioner.high, high, sample),
        )
        foot = biquad.advance(conditioner.mid_foot, foot, sample)
        mid = biquad.advance(conditioner.mid_top, mid, foot[OUTPUT])
        row = now + np.uint64(HOP - 1 - n)
        history.whole[row], history.bands[row, past.LOW] = sample, low[OUTPUT]
        history.bands[row, past.MID], history.bands[row, past.HIGH] = mid[OUTPUT], high[OUTPUT]
    past.mirror_hop(history)
    biquad.keep(conditioner.low_memory, low)
    biquad.keep(conditioner.high_memory, high)
    biquad.keep(conditioner.mid_foot_memory, foot)
    biquad.keep(conditioner.mid_top_memory, mid)
