"""Audio files, read a block at a time."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from plugin_bridge.audio.wav_repair import Repaired
from plugin_bridge.dsp.kernel import Samples
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import AUDIO_SUFFIXES
from plugin_bridge.limits import MOST_CHANNELS, check_sample_rate

BLOCK_FRAMES = 1 << 15
# pedalboard opens these by their first bytes. The rest go to libsndfile, which removes an MP3
# encoder's delay, reads 64-bit floats and Opus, and does not take just anything for an MP3.
_PEDALBOARD_MARKS = (b"RIFF", b"RF64", b"fLaC", b"OggS")

_Read = Callable[[int], Samples]


@dataclass(frozen=True)
class Recording:
    path: Path
    sample_rate: float
    channels: int
    frames: int

    def blocks(self, size: int = BLOCK_FRAMES) -> Iterator[Samples]:
        """From the start, each of shape (channels, frames)."""
        with _opened(self.path) as (_, read):
            while True:
                try:
                    block = read(size)
                except (RuntimeError, ValueError, OSError) as error:
                    raise BridgeError(
                        f"{self.path}: is damaged part of the way through. Export it again."
                    ) from error
                if block.shape[1] == 0:
                    return
                yield block

    def channel(self, index: int, size: int = BLOCK_FRAMES) -> Iterator[Samples]:
        return (np.ascontiguousarray(block[index]) for block in self.blocks(size))


def _with_pedalboard(path: Path, stack: ExitStack) -> tuple[Recording, _Read]:
    from pedalboard.io import ReadableAudioFile

    source: Any = stack.enter_context(Repaired(path))
    file: Any = stack.enter_context(ReadableAudioFile(source))
    if file.file_dtype == "float64" or file.frames == 0:
        raise ValueError("left to libsndfile")
    return Recording(path, file.samplerate, file.num_channels, file.frames), file.read


def _with_libsndfile(path: Path, stack: ExitStack) -> tuple[Recording, _Read]:
    import soundfile

    file = stack.enter_context(soundfile.SoundFile(stack.enter_context(Repaired(path))))
    recording = Recording(path, file.samplerate, file.channels, file.frames)
    return recording, lambda size: file.read(size, "float32", always_2d=True).T


def _first_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise BridgeError(f"{path}: is not a file. Give the path of an audio file.")
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise BridgeError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if not start:
        raise BridgeError(f"{path}: is empty. Record or export it again.")
    return start


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Recording, _Read]]:
    readers = [_with_pedalboard] if _first_bytes(path) in _PEDALBOARD_MARKS else []
    with ExitStack() as stack:
        opened = None
        for reader in [*readers, _with_libsndfile]:
            with suppress(RuntimeError, ValueError):
                opened = opened or reader(path, stack)
        if opened is None:
            raise BridgeError(f"{path}: is not audio. Give a WAV, FLAC, AIFF, MP3 or Ogg file.")
        yield opened


def open_recording(path: Path) -> Recording:
    with _opened(path) as (recording, _):
        pass
    if recording.frames == 0:
        raise BridgeError(f"{path}: holds no samples. Record or export it again.")
    if recording.channels > MOST_CHANNELS:
        raise BridgeError(
            f"{path}: has {recording.channels} channels, and the limit is {MOST_CHANNELS}. "
            "Export the instrument's channel alone."
        )
    try:
        check_sample_rate(recording.sample_rate)
    except BridgeError as error:
        raise BridgeError(f"{path}: {error}") from None
    return recording


def recordings_in(folder: Path) -> list[Path]:
    """At any depth, without hidden files such as the ._ ones that macOS leaves."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in AUDIO_SUFFIXES)
    visible = (p for p in found if not any(s.startswith(".") for s in p.relative_to(folder).parts))
    return sorted(path for path in visible if not path.is_dir())
