"""Any input rate to one analysis rate, a sample at a time, about 0.1 ms late."""

from plugin_bridge.dsp import biquad
from plugin_bridge.dsp.biquad import Coefficients, FilterMemory
from plugin_bridge.dsp.interpolate import cubic
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Struct

FOURTH_ORDER_Q = (0.5412, 1.3066)  # Butterworth


class Resampler(Struct):
    first: Coefficients
    second: Coefficients
    first_memory: FilterMemory
    second_memory: FilterMemory
    before: float
    start: float
    end: float
    after: float
    position: float  # of the next output, in input samples past `start`


@setting
def configure(resampler: Resampler, bandwidth_hz: float, sample_rate: float) -> None:
    cutoff_hz = min(bandwidth_hz, 0.45 * sample_rate)
    biquad.assign(resampler.first, biquad.low_pass(cutoff_hz, sample_rate, FOURTH_ORDER_Q[0]))
    biquad.assign(resampler.second, biquad.low_pass(cutoff_hz, sample_rate, FOURTH_ORDER_Q[1]))
    resampler.position = 1.0


@kernel
def push(resampler: Resampler, sample: float) -> None:
    sample = biquad.step(resampler.first, resampler.first_memory, sample)
    sample = biquad.step(resampler.second, resampler.second_memory, sample)
    resampler.before, resampler.start = resampler.start, resampler.end
    resampler.end, resampler.after = resampler.after, sample
    resampler.position -= 1.0


@kernel
def has_output(resampler: Resampler) -> bool:
    return bool(resampler.position < 1.0)


@kernel
def pull(resampler: Resampler, input_samples_per_output: float) -> float:
    sample = cubic(
        resampler.before, resampler.start, resampler.end, resampler.after, resampler.position
    )
    resampler.position += input_samples_per_output
    return sample
