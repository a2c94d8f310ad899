"""Stereo mixing with ramps and delays, and the guard that stands before a loudspeaker."""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples

CEILING = 0.99
WILD = 1e4  # no sound is 80 dB over full scale, and this would overload what follows


@kernel
def fold(stereo: Samples, mono: Samples) -> None:
    for n in range(mono.shape[1]):
        mono[0, n] = 0.5 * (stereo[0, n] + stereo[1, n])


@kernel
def delay(audio: Samples, line: Samples, position: int) -> int:
    """In place, by the length of `line`. Gives the next position."""
    for n in range(audio.shape[1] if line.shape[1] else 0):
        for side in range(2):
            audio[side, n], line[side, position] = line[side, position], audio[side, n]
        position = position + 1 if position + 1 < line.shape[1] else 0
    return position


@kernel
def blend(audio: Samples, other: Samples, gains: Samples, slew: float) -> int:
    """audio = a * audio + b * other, where `other` may be mono. Gives its count of bad samples.

    `gains` holds the a and b in force, then those that they move to.
    """
    bad, right = 0, len(other) - 1
    a, b = gains[0], gains[1]
    for n in range(audio.shape[1]):
        a += min(slew, max(-slew, gains[2] - a))
        b += min(slew, max(-slew, gains[3] - b))
        for side in range(2):
            sample = other[side * right, n]
            is_good = abs(sample) < WILD
            bad += not is_good
            audio[side, n] = a * audio[side, n] + (b * sample if is_good else 0)
    gains[0], gains[1] = a, b
    return bad


@kernel
def limit(audio: Samples, gain: float, recovery: float) -> float:
    """Leaves sound under the ceiling as it is, and has no latency. Gives the next gain."""
    for n in range(audio.shape[1]):
        peak = max(abs(audio[0, n]), abs(audio[1, n]), CEILING)
        gain = min(gain + recovery * (1 - gain), CEILING / peak)
        audio[0, n] *= gain
        audio[1, n] *= gain
    return gain


@kernel
def toward(gain: float, is_on: bool, slew: float) -> float:
    """One step of a fade."""
    return min(1.0, gain + slew) if is_on else max(0.0, gain - slew)
