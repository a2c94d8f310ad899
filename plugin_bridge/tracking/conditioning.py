"""Makes any input safe, removes what lies under the instrument's range, and splits it in bands."""

from plugin_bridge.dsp import biquad, resample
from plugin_bridge.dsp.kernel import Record, kernel, record, setting
from plugin_bridge.tracking import history as past
from plugin_bridge.tracking.clock import HOP, RATE

BANDWIDTH_HZ = 6000.0  # a magnetic pickup gives little above it
LOW_BAND_TOP_HZ = 400.0
MID_BAND_HZ = (250.0, 2000.0)
HIGH_BAND_FOOT_HZ = 1200.0
RUMBLE_SHARE = 0.3  # of the lowest note: any closer and the filter bends that note's first period
LOUDEST = 4.0  # float audio may pass full scale a little; far more is a glitch

CONDITIONER = record(
    ("resampler", resample.RESAMPLER),
    ("low", biquad.COEFFICIENTS),
    ("mid_foot", biquad.COEFFICIENTS),
    ("mid_top", biquad.COEFFICIENTS),
    ("high", biquad.COEFFICIENTS),
    ("rumble_memory", biquad.MEMORY),
    ("low_memory", biquad.MEMORY),
    ("mid_foot_memory", biquad.MEMORY),
    ("mid_top_memory", biquad.MEMORY),
    ("high_memory", biquad.MEMORY),
    ("offset", "f8"),
    ("started", "?"),
    ("hop", "f4", HOP),
    ("filled", "i8"),
)


@setting
def set_rate(conditioner: Record, sample_rate: float) -> None:
    resample.configure(conditioner["resampler"], BANDWIDTH_HZ, sample_rate)


def configure(conditioner: Record, *, sample_rate: float) -> None:
    set_rate(conditioner, sample_rate)
    conditioner["low"] = biquad.low_pass(LOW_BAND_TOP_HZ, RATE)
    conditioner["mid_foot"] = biquad.gentle_high_pass(MID_BAND_HZ[0], RATE)
    conditioner["mid_top"] = biquad.low_pass(MID_BAND_HZ[1], RATE)
    conditioner["high"] = biquad.high_pass(HIGH_BAND_FOOT_HZ, RATE)


def rumble_filter(lowest_hz: float) -> biquad.Coefficients:
    return biquad.gentle_high_pass(RUMBLE_SHARE * lowest_hz, RATE)


@kernel
def accept(conditioner: Record, sample: float) -> None:
    if not abs(sample) < 1e30:  # NaN or infinity
        sample = conditioner.offset
    sample = min(LOUDEST, max(-LOUDEST, sample))
    if not conditioner.started:  # a DC offset would otherwise begin with a thump
        conditioner.offset, conditioner.started = sample, True
    resample.push(conditioner.resampler, sample - conditioner.offset)


@kernel
def completes_hop(conditioner: Record, settings: Record) -> bool:
    """Resample what has been accepted. Call again after a True: more may be waiting."""
    c = conditioner
    while resample.has_output(c.resampler):
        sample = settings.gain * resample.pull(c.resampler, settings.input_step)
        c.hop[c.filled] = biquad.step(settings.rumble, c.rumble_memory, sample)
        c.filled += 1
        if c.filled == HOP:
            c.filled = 0
            return True
    return False


@kernel
def split_hop(conditioner: Record, history: Record) -> None:
    c = conditioner
    past.make_room_for_hop(history)
    for n in range(HOP):
        sample, age = c.hop[n] * 1.0, HOP - 1 - n
        above_foot = biquad.step(c.mid_foot, c.mid_foot_memory, sample)
        past.write_whole(history, age, sample)
        past.write(history, age, past.LOW, biquad.step(c.low, c.low_memory, sample))
        past.write(history, age, past.MID, biquad.step(c.mid_top, c.mid_top_memory, above_foot))
        past.write(history, age, past.HIGH, biquad.step(c.high, c.high_memory, sample))
