"""Writes a Standard MIDI File as the messages come. It is whole and ended after every write.

mido writes only a finished file from memory, which suits neither an hour of bends nor a kill.
"""

import io
import struct
import zlib
from collections.abc import Iterable
from contextlib import ExitStack
from heapq import merge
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
    ) -> None:
        self._map, self._rate = TempoMap(beat or Beat()), sample_rate
        first = round(self._map.lead_in_s * sample_rate)
        self._changes = [Stamped(first, first, message) for message in self._map.after_lead_in]
        self._file = path.open("wb", buffering=0)
        self._tick, self._sounding = 0, Sounding()
        # mido stores text as Latin-1, and today's DAWs read UTF-8.
        name = name.encode(errors="replace").decode("latin-1")
        head = (
            mido.MetaMessage("track_name", name=name),
            *self._map.opening,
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
        self, messages: Iterable[Stamped], tick: int, sounding: Sounding
    ) -> tuple[bytes, int]:
        data = bytearray()
        for stamped in (s for s in messages if s.message.type != "signal"):
            ticks = max(0, self._map.ticks(stamped.played / self._rate) - tick)
            data += _event(ticks, stamped.message)
            tick += ticks
            sounding.see(stamped.message)
        return bytes(data), tick

    def write(self, settled: list[Stamped], now: int, drafts: Iterable[Stamped] = ()) -> None:
        """The next write replaces `drafts`, and the ending of what still sounds at sample `now`."""
        if self._changes and settled and settled[-1].played >= self._changes[0].played:
            settled = list(merge(self._changes, settled, key=lambda stamped: stamped.played))
            self._changes = []
        body, self._tick = self._events(settled, self._tick, self._sounding)
        sounding = self._sounding.copy()
        draft, tick = self._events(drafts, self._tick, sounding)
        ending = [
            Stamped(now, now, m) for m in (*sounding.releases(), mido.MetaMessage("end_of_track"))
        ]
        tail = draft + self._events(ending, tick, sounding)[0]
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
