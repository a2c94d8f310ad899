"""What each decoder gives the reader."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from plugin_bridge.dsp.records import Samples

Warn = Callable[[str], None]  # takes what is wrong, without the file's name


class UndecodableError(Exception):
    """This decoder cannot read the file. Any text says why no other will."""


@dataclass(frozen=True)
class Decoding:
    sample_rate: float
    channels: int
    expected_frames: int  # may be an estimate, and is 0 where the file does not tell
    chunks: Iterator[Samples]  # of any length, each of shape (channels, frames)


def ends_early(read_s: float) -> str:
    return f"ends early, after {read_s:.1f} s. The rest is missing: copy or export it again."
