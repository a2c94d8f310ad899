"""WAV, AIFF, CAF, Wave64 and their like, through libsndfile."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

from plugin_bridge.audio.files.decoding import Decoding, UndecodableError, Warn, ends_early
from plugin_bridge.audio.files.file_view import FileView
from plugin_bridge.audio.files.wav_repair import UNWRITTEN_LENGTH, corrections
from plugin_bridge.dsp.records import Samples

MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"caff", b".snd")
CHUNK_FRAMES = 1 << 15
# soundfile seeks between reads, which costs these their decoder's state or their length.
_INEXACT = re.compile("MP3|MPEG|OGG|FLAC|ALAC")
# libsndfile reads what there is, and only its log tells that the header promised more.
_PROMISED_AND_FOUND = re.compile(
    r"^\s*(?:data|SSND|riff|Riff size|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE
)


def _is_cut_short(file: soundfile.SoundFile) -> bool:
    lengths = (map(int, pair) for pair in _PROMISED_AND_FOUND.findall(file.extra_info))
    return any(found + 8 < promised not in UNWRITTEN_LENGTH for promised, found in lengths)


def _chunks(file: soundfile.SoundFile, is_cut_short: bool, warn: Warn) -> Iterator[Samples]:
    frames = 0
    try:
        while len(chunk := file.read(CHUNK_FRAMES, "float32", always_2d=True)):
            frames += len(chunk)
            yield chunk.T
    except soundfile.SoundFileError:
        is_cut_short = True
    if is_cut_short:
        warn(ends_early(frames / file.samplerate))


@contextmanager
def decode(path: Path, warn: Warn) -> Iterator[Decoding]:
    with path.open("rb") as source:
        patches, is_cut_short = corrections(source)
        try:
            file = soundfile.SoundFile(FileView(source, range(path.stat().st_size), patches))
        except soundfile.SoundFileError as error:
            raise UndecodableError from error
        with file:
            if _INEXACT.search(file.format + file.subtype):
                raise UndecodableError
            chunks = _chunks(file, is_cut_short or _is_cut_short(file), warn)
            yield Decoding(file.samplerate, file.channels, file.frames, chunks)
