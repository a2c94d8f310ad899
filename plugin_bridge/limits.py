"""The sizes beyond which input is refused."""

from numbers import Real

from plugin_bridge.errors import BridgeError

LOWEST_RATE, HIGHEST_RATE = 8_000, 192_000
LOWEST_NOTE, HIGHEST_NOTE = 18, 92  # F#0, under a seven-string bass, and G#6
CLIPPING = 0.99  # of full scale
MOST_CHANNELS = 64
MOST_STRINGS, MOST_FRETS = 12, 36
LARGEST_BUFFER = 8192
LARGEST_PRESET_BYTES = 1_000_000
DEEPEST_EXTENDS = 16


def check_sample_rate(sample_rate: float) -> None:
    if not (isinstance(sample_rate, Real) and LOWEST_RATE <= sample_rate <= HIGHEST_RATE):
        raise BridgeError(
            f"A sample rate of {sample_rate} Hz is outside {LOWEST_RATE} to {HIGHEST_RATE}. "
            "Use a rate in that range, such as 48000."
        )
