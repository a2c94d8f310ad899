"""What one plugin can call in its host. Requests are noted here, and met on the right thread."""

import select
import sys
import threading
import time
from itertools import count
from typing import Any

from plugin_bridge.hosting.formats.clap import abi
from plugin_bridge.hosting.formats.clap.abi import Table, ffi, text

SEVERITIES = ("debug", "info", "warning", "error", "fatal", "host misbehaving", "misbehaving")
SHORTEST_TIMER_MS = 20
FILE_EVENTS = (1, 2, 4)  # readable, writable and failed


class Host:
    def __init__(self, plugin_name: str) -> None:
        self.wants_restart = self.wants_callback = self.has_new_parameters = False
        self.has_new_latency = self.has_new_tail = False
        self.has_closed_window = False
        self.wanted_size: tuple[int, int] | None = None
        self._files: dict[int, int] = {}  # the events that are wanted of each descriptor
        self.audio_thread: int | None = None
        self._timers: dict[int, list[float]] = {}  # its period, and when it is next due
        self._name, self._timer_ids, main_thread = plugin_name, count(), threading.get_ident()
        self._extensions = {
            "clap.log": Table("HostLog", log=self._log),
            "clap.thread-check": Table(
                "HostThreads",
                is_main=lambda _: threading.get_ident() == main_thread,
                is_audio=lambda _: threading.get_ident() == self.audio_thread,
            ),
            "clap.latency": Table("HostNotice", changed=self._noting("has_new_latency")),
            "clap.tail": Table("HostNotice", changed=self._noting("has_new_tail")),
            "clap.state": Table("HostNotice", changed=_nothing),
            # A plugin is never put to sleep, so the next block is as good as a flush.
            "clap.params": Table(
                "HostParams",
                rescan=self._noting("has_new_parameters"),
                clear=_nothing,
                request_flush=_nothing,
            ),
            # Ports are read anew at each activation, before which alone they may change.
            "clap.audio-ports": Table("HostAudioPorts", supports=lambda *_: True, rescan=_nothing),
            "clap.note-ports": Table(
                "HostNotePorts",
                dialects=lambda _: abi.CLAP_DIALECT | abi.MIDI_DIALECT | abi.MPE_DIALECT,
                rescan=_nothing,
            ),
            "clap.gui": Table(
                "HostGui",
                hints_changed=_nothing,
                request_resize=self._resize,
                request_show=lambda _: False,
                request_hide=lambda _: False,
                closed=self._noting("has_closed_window"),
            ),
            "clap.posix-fd-support": Table(
                "HostFiles",
                add=self._watch_file,
                change=self._watch_file,
                remove=lambda _, number: self._files.pop(number, None) is not None,
            ),
            "clap.timer-support": Table(
                "HostTimers",
                add=self._add_timer,
                remove=lambda _, number: self._timers.pop(number, None) is not None,
            ),
        }
        self._table = Table(
            "Host",
            extension=self._extension,
            request_restart=self._noting("wants_restart"),
            request_process=_nothing,
            request_callback=self._noting("wants_callback"),
        )
        self.struct = self._table.struct
        self._words = [ffi.new("char[]", word) for word in (b"plugin-bridge", b"", b"", b"1")]
        self.struct.name, self.struct.vendor, self.struct.url, self.struct.version = self._words
        self.struct.clap = abi.VERSION

    def _noting(self, flag: str) -> Any:
        return lambda *_: setattr(self, flag, True)

    def _extension(self, _host: Any, name: Any) -> Any:
        table = self._extensions.get(text(name))
        return table.struct if table else ffi.NULL

    def _log(self, _host: Any, severity: int, message: Any) -> None:
        word = SEVERITIES[severity] if 0 <= severity < len(SEVERITIES) else severity
        print(f"{self._name}: {word}: {text(message)}", file=sys.stderr, flush=True)

    def _resize(self, _host: Any, width: int, height: int) -> bool:
        self.wanted_size = (max(1, width), max(1, height))
        return True

    def _watch_file(self, _host: Any, number: int, events: int) -> bool:
        self._files[number] = events
        return True

    def ready_files(self) -> list[tuple[int, int]]:
        """Each descriptor with an event of its."""
        if not self._files:
            return []
        wanted = [[n for n, own in self._files.items() if own & event] for event in FILE_EVENTS]
        try:
            ready = select.select(wanted[0], wanted[1], wanted[2], 0)
        except OSError:  # it has closed one, and not yet said so
            return []
        return [(n, event) for event, own in zip(FILE_EVENTS, ready, strict=True) for n in own]

    def _add_timer(self, _host: Any, period_ms: int, number: Any) -> bool:
        number[0], period_s = next(self._timer_ids), max(period_ms, SHORTEST_TIMER_MS) / 1000
        self._timers[number[0]] = [period_s, time.monotonic() + period_s]
        return True

    def due_timers(self) -> list[int]:
        return [number for number, (_, due) in self._timers.items() if due <= time.monotonic()]

    def wind_timer(self, number: int) -> bool:
        """False if another timer has just removed it."""
        timer = self._timers.get(number)
        if timer:
            timer[1] = time.monotonic() + timer[0]
        return timer is not None


def _nothing(*_: object) -> None:
    pass
