"""The parent's hold on a process that runs plugins. They talk in lines of JSON."""

import json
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
LAST_WORDS_S = 10.0  # a process that a plugin forked may keep the pipe open
LARGEST_LOG_BYTES = 5_000_000
_OWN_EXITS = (0, 1)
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

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):
                    self._inbox.put(json.loads(line))

    def send(self, **message: Any) -> None:
        assert self._process.stdin
        with suppress(OSError):  # it has died, which `fate` tells
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def receive(self, wait_s: float = 0) -> Message | None:
        try:
            return self._inbox.get(timeout=wait_s) if wait_s else self._inbox.get_nowait()
        except queue.Empty:
            return None

    @property
    def fate(self) -> str | None:
        """How it died, or None while it lives."""
        code = self._process.poll()
        if code is None:
            return None
        if code in _OWN_EXITS and not self._is_heard_out:  # its answer may still be in the pipe
            self._reader.join(LAST_WORDS_S)
            self._is_heard_out = True
        if code in _WINDOWS_CRASHES:
            return f"crashed (code {code:#x})"
        is_signal = -code in list(signal.Signals)
        return (
            f"crashed ({signal.Signals(-code).name})" if is_signal else f"quit (exit code {code})"
        )

    def close(self, patience_s: float = 0) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience_s)
        self._process.kill()
        self._process.wait()
