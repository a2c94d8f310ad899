"""The one reader of recordings. It goes by a file's content, and gives a block at a time."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files import uncompressed
from plugin_bridge.audio.files.decoding import Decoding, UndecodableError, Warn
from plugin_bridge.dsp.records import Samples
from plugin_bridge.errors import BridgeError
from plugin_bridge.limits import MOST_CHANNELS, check_sample_rate

BLOCK_FRAMES = 1 << 15
NOT_AUDIO = "is not audio. Give a recording, such as a WAV, FLAC, MP3 or M4A file, or a video."
CUT_WHILE_READ = (
    "was cut short while it was being read, so its end may be missing. "
    "Try again once no other program is writing it."
)


class NoAudioError(BridgeError):
    """The file is no recording, as against one that is outside the limits or cannot be read."""


class TooLongError(BridgeError):
    pass


def _decode_compressed(path: Path, warn: Warn) -> AbstractContextManager[Decoding]:
    from plugin_bridge.audio.files import compressed  # FFmpeg is slow to load, and a WAV needs none

    return compressed.decode(path, warn)


def _first_bytes(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise NoAudioError(f"{path}: is not a file. Give the path of an audio file.")
    with path.open("rb") as file:
        start = file.read(4)
    if not start:
        raise NoAudioError(f"{path}: is empty. Record or export it again.")
    return start


def _start_decoding(path: Path, warn: Warn, stack: ExitStack) -> Decoding:
    start, reason = _first_bytes(path), NOT_AUDIO
    decoders = [uncompressed.decode, _decode_compressed]
    if start not in uncompressed.MARKS:
        # libsndfile has rare formats that FFmpeg is not let open, but chatters over a bad MP3.
        may_be_mp3 = start.startswith((b"ID3", b"\xff"))
        decoders = [_decode_compressed, *decoders[: not may_be_mp3]]
    for decode in decoders:
        try:
            return stack.enter_context(decode(path, warn))
        except UndecodableError as error:
            reason = str(error) or reason
    raise NoAudioError(f"{path}: {reason}")


@contextmanager
def _decoding(path: Path, warn: Warn) -> Iterator[Decoding]:
    try:
        with ExitStack() as stack:
            yield _start_decoding(path, warn, stack)
    except OSError as error:
        raise BridgeError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error


def _in_blocks(chunks: Iterator[Samples], size: int) -> Iterator[Samples]:
    waiting, frames = [], 0
    for chunk in chunks:
        waiting.append(chunk)
        frames += chunk.shape[1]
        if frames >= size:
            joined, whole = np.concatenate(waiting, axis=1), frames - frames % size
            yield from (joined[:, start : start + size] for start in range(0, whole, size))
            waiting, frames = [joined[:, whole:]], frames - whole
    if frames:
        yield np.concatenate(waiting, axis=1)


@dataclass(frozen=True)
class Recording:
    path: Path
    sample_rate: float
    channels: int
    expected_frames: int  # may be an estimate, and is 0 where the file does not tell
    say: Callable[[str], None]
    longest_s: float
    size_bytes: int  # when it was opened
    _said: set[str] = field(default_factory=set)

    def _has_shrunk(self) -> bool:
        with suppress(OSError):  # one that is moved or deleted is still read to its end
            return self.path.stat().st_size < self.size_bytes
        return False

    def _warn(self, fault: str) -> None:
        fault = CUT_WHILE_READ if self._has_shrunk() else fault
        if fault not in self._said:  # a file is read more than once
            self._said.add(fault)
            self.say(f"{self.path}: {fault}")

    def blocks(self, size: int = BLOCK_FRAMES) -> Iterator[Samples]:
        """From the start, each of shape (channels, frames). Only the last may be short."""
        with _decoding(self.path, self._warn) as decoding:
            for number, block in enumerate(_in_blocks(decoding.chunks, size)):
                if number * size + block.shape[1] > self.longest_s * self.sample_rate:
                    raise TooLongError(
                        f"{self.path}: is over {self.longest_s / 60:g} minutes long."
                    )
                yield block
        if self._has_shrunk():
            self._warn(CUT_WHILE_READ)

    def channel(self, index: int, size: int = BLOCK_FRAMES) -> Iterator[Samples]:
        return (np.ascontiguousarray(block[index]) for block in self.blocks(size))

    def share_read(self, frames: int) -> float:
        return min(1.0, frames / self.expected_frames) if self.expected_frames else 0.0


def open_recording(
    path: Path, say: Callable[[str], None] = lambda text: None, longest_s: float = math.inf
) -> Recording:
    """`say` is told of damage, once the reading reaches it."""
    with _decoding(path, lambda fault: None) as found:
        size = path.stat().st_size
        if found.channels > MOST_CHANNELS:
            raise BridgeError(
                f"{path}: has {found.channels} channels, and the limit is {MOST_CHANNELS}. "
                "Export the instrument's channel alone."
            )
        if next(found.chunks, None) is None:
            raise BridgeError(f"{path}: holds no samples. Record or export it again.")
    try:
        check_sample_rate(found.sample_rate)
    except BridgeError as error:
        raise BridgeError(f"{path}: {error}") from None
    return Recording(
        path, found.sample_rate, found.channels, found.expected_frames, say, longest_s, size
    )
