"""The parent's hold on a process that runs plugins. They talk in lines of JSON."""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from plugin_bridge.files import in_home_or

Message = dict[str, Any]
START_LIMIT_S = 300.0  # no plugin runs yet, but the first start compiles
# A process that a plugin forked may keep the pipe open, and after a crash the sound is waiting.
LAST_WORDS_S, LAST_WORDS_OF_A_CRASH_S = 10.0, 0.5
LARGEST_LOG_BYTES = 5_000_000
_OWN_EXITS = (0, 1)
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT")
_WINDOWS_CRASHES = range(0x8000_0000, 1 << 32)
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from plugin_bridge.hosting.process.worker import main; main()"
)


def log_path() -> Path:
    return in_home_or(platformdirs.user_log_path("plugin-bridge", appauthor=False)) / "plugins.log"


def _open_log() -> Any:
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        is_full = path.exists() and path.stat().st_size > LARGEST_LOG_BYTES
        return path.open("wb" if is_full else "ab")
    except OSError:
        return None


class Child:
    def __init__(self) -> None:
        log = _open_log()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log or subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is the parent's to handle
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
        )
        if log:
            log.close()
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._listen, name="child-reader", daemon=True)
        self._reader.start()
        self._is_heard_out = False
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._write, name="child-writer", daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):
                    self._inbox.put(json.loads(line))

    def _write(self) -> None:
        """On a thread, since a child that stands still would block whoever fills its pipe."""
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:  # if it has died, `fate` tells
            while line := self._outbox.get():
                pipe.write(line)
                pipe.flush()

    def send(self, **message: Any) -> None:
        self._outbox.put(json.dumps(message).encode() + b"\n")

    def receive(self, wait_s: float = 0) -> Message | None:
        try:
            return self._inbox.get(timeout=wait_s) if wait_s else self._inbox.get_nowait()
        except queue.Empty:
            return None

    @property
    def _signal_name(self) -> str | None:
        number = -(self._process.poll() or 0)
        return signal.Signals(number).name if number in list(signal.Signals) else None

    @property
    def is_stopped(self) -> bool:
        if not hasattr(os, "waitid") or self._process.poll() is not None:
            return False
        with suppress(ChildProcessError):
            how = os.WSTOPPED | os.WNOHANG | os.WNOWAIT
            return os.waitid(os.P_PID, self._process.pid, how) is not None
        return False

    @property
    def was_halted(self) -> bool:
        """From outside, by the user or the system, and so not by any plugin's fault."""
        return self._signal_name in _FROM_OUTSIDE or self.is_stopped

    @property
    def fate(self) -> str | None:
        """How it died, or None while it lives."""
        code = self._process.poll()
        if code is None:
            return None
        if not self._is_heard_out:  # its answer may still be in the pipe
            self._reader.join(LAST_WORDS_S if code in _OWN_EXITS else LAST_WORDS_OF_A_CRASH_S)
            self._is_heard_out = True
        if code in _WINDOWS_CRASHES:
            return f"crashed (code {code:#x})"
        if name := self._signal_name:
            return f"{'was ended from outside' if name in _FROM_OUTSIDE else 'crashed'} ({name})"
        return f"quit (exit code {code})"

    def close(self, patience_s: float = 0) -> None:
        self._outbox.put(b"")
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience_s)
        self._process.kill()
        self._process.wait()
