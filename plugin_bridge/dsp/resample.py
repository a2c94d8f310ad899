"""Any input rate to one analysis rate, a sample at a time, about 0.1 ms late."""

from plugin_bridge.dsp import biquad
from plugin_bridge.dsp.interpolate import cubic
from plugin_bridge.dsp.kernel import Record, kernel, record, setting

FOURTH_ORDER_Q = (0.5412, 1.3066)  # Butterworth
RESAMPLER = record(
    ("first", biquad.COEFFICIENTS),
    ("second", biquad.COEFFICIENTS),
    ("first_memory", biquad.MEMORY),
    ("second_memory", biquad.MEMORY),
    ("before", "f8"),
    ("start", "f8"),
    ("end", "f8"),
    ("after", "f8"),
    ("position", "f8"),  # of the next output, in input samples past `start`
)


@setting
def configure(resampler: Record, bandwidth_hz: float, sample_rate: float) -> None:
    cutoff_hz = min(bandwidth_hz, 0.45 * sample_rate)
    for c, q in ((resampler["first"], FOURTH_ORDER_Q[0]), (resampler["second"], FOURTH_ORDER_Q[1])):
        c["b0"], c["b1"], c["b2"], c["a1"], c["a2"] = biquad.low_pass(cutoff_hz, sample_rate, q)
    resampler["position"] = 1.0


@kernel
def push(resampler: Record, sample: float) -> None:
    sample = biquad.step(resampler.first, resampler.first_memory, sample)
    sample = biquad.step(resampler.second, resampler.second_memory, sample)
    resampler.before, resampler.start = resampler.start, resampler.end
    resampler.end, resampler.after = resampler.after, sample
    resampler.position -= 1.0


@kernel
def has_output(resampler: Record) -> bool:
    return bool(resampler.position < 1.0)


@kernel
def pull(resampler: Record, input_samples_per_output: float) -> float:
    r = resampler
    sample = cubic(r.before, r.start, r.end, r.after, r.position)
    r.position += input_samples_per_output
    return sample
