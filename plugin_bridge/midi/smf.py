"""Writes a Standard MIDI File as the messages come. It is whole and ended after every write.

mido writes only a finished file from memory, which suits neither an hour of bends nor a kill.
"""

import io
import struct
import zlib
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import mido
from mido.midifiles.meta import encode_variable_int

from plugin_bridge.files import append_whole
from plugin_bridge.midi import signature
from plugin_bridge.midi.sounding import Sounding
from plugin_bridge.midi.tempo_map import TICKS_PER_BEAT, TempoMap
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.music.beat import Beat

_HEADER = b"MThd" + struct.pack(">IHHH", 6, 0, 1, TICKS_PER_BEAT) + b"MTrk"


def _event(ticks: int, message: mido.Message) -> bytes:
    return bytes([*encode_variable_int(ticks), *message.bytes()])


class MidiFileWriter:
    def __init__(
        self,
        path: Path,
        sample_rate: float,
        name: str,
        beat: Beat | None = None,
        instrument: Iterable[mido.Message] = (),
        marks: Iterable[tuple[float, mido.MetaMessage]] = (),
    ) -> None:
        """`marks` are such as the key and the chords, each with its time in seconds."""
        self._map, self._rate = TempoMap(beat or Beat()), sample_rate
        timed = [(self._map.ticks(at_s), mark) for at_s, mark in marks]
        self._marks = sorted(self._map.marks + timed, key=lambda mark: mark[0])
        self._marked = sum(tick == 0 for tick, _ in self._marks)
        self._file = path.open("wb", buffering=0)
        self._tick, self._sounding = 0, Sounding()
        # mido stores text as Latin-1, and today's DAWs read UTF-8.
        name = name.encode(errors="replace").decode("latin-1")
        head = (
            mido.MetaMessage("track_name", name=name),
            *(mark for _, mark in self._marks[: self._marked]),
            *instrument,
        )
        body = b"".join(_event(0, message) for message in head)
        opening = _HEADER + bytes(4) + signature.event(0) + body
        self._end, self._checksum = len(opening), zlib.crc32(body)
        with ExitStack() as undo:
            undo.callback(self.close)
            append_whole(self._file, opening)
            self.write([], 0)
            undo.pop_all()

    def _events(
        self, messages: Iterable[Stamped], tick: int, marked: int, sounding: Sounding
    ) -> tuple[bytes, int, int]:
        """Also gives the tick that they reach, and how many marks have then been written."""
        data = bytearray()
        for stamped in (s for s in messages if s.message.type != "signal"):
            due = max(tick, self._map.ticks(stamped.played / self._rate))
            while marked < len(self._marks) and (mark := self._marks[marked])[0] <= due:
                data += _event(mark[0] - tick, mark[1])
                tick, marked = mark[0], marked + 1
            data += _event(due - tick, stamped.message)
            tick = due
            sounding.see(stamped.message)
        return bytes(data), tick, marked

    def write(self, settled: list[Stamped], now: int, drafts: Iterable[Stamped] = ()) -> None:
        """The next write replaces `drafts`, and the ending of what still sounds at sample `now`."""
        body, self._tick, self._marked = self._events(
            settled, self._tick, self._marked, self._sounding
        )
        sounding = self._sounding.copy()
        draft, tick, marked = self._events(drafts, self._tick, self._marked, sounding)
        ending = [
            Stamped(now, now, m) for m in (*sounding.releases(), mido.MetaMessage("end_of_track"))
        ]
        tail = draft + self._events(ending, tick, marked, sounding)[0]
        # Room is claimed first, so that a full disk leaves the last ending as it was.
        size = self._file.seek(0, io.SEEK_END)
        append_whole(self._file, bytes(max(0, self._end + len(body) + len(tail) - size)))
        self._file.seek(self._end)
        self._file.write(body + tail)
        self._end, self._checksum = self._end + len(body), zlib.crc32(body, self._checksum)
        self._file.seek(len(_HEADER))
        length = struct.pack(">I", self._end + len(tail) - len(_HEADER) - 4)
        self._file.write(length + signature.event(zlib.crc32(tail, self._checksum)))
        self._file.truncate(self._end + len(tail))

    def close(self) -> None:
        self._file.close()
