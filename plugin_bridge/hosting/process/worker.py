"""The child process in which plugins run. Whatever they print goes to the log."""

import ctypes
import json
import logging
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process.child import Message

JOBS = {
    "scan": "inspection_jobs",
    "describe": "inspection_jobs",
    "edit": "inspection_jobs",
    "warm": "rack_job",
    "run_rack": "rack_job",
    "time_rack": "timing_job",
}
ORPHAN_S = 2.0
_SET_PARENT_DEATH_SIGNAL = 1


class Parent(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._requests, self._answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self.has_left = threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        for line in self._requests:
            self.inbox.put(json.loads(line))
        self.has_left.set()
        self.inbox.put({"finish": True})
        threading.Event().wait(ORPHAN_S)
        os._exit(0)  # a plugin has hung, and nobody is left to kill it

    def tell(self, **message: Any) -> None:
        if not self.has_left.is_set():
            self._answers.write(json.dumps(message).encode() + b"\n")
            self._answers.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(say=record.getMessage())


def _prepare_to_crash() -> None:
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(0x8003)  # no dialogs, which would look like a hang
        return
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":  # for a plugin that hangs with the GIL held
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))


def main() -> None:
    _prepare_to_crash()
    parent = Parent()
    logging.getLogger("plugin_bridge").addHandler(parent)
    while "job" in (request := parent.inbox.get()):
        name = request.pop("job")
        job: Callable[..., Any] = getattr(import_module(f"{__package__}.{JOBS[name]}"), name)
        try:
            result = job(parent, **request)
        except BridgeError as error:
            parent.tell(error=str(error))
            os._exit(1)  # what is half loaded cannot be shut down properly
        if name != "warm":
            if result is not None:  # or it has told its own
                parent.tell(result=result)
            break
    import atexit

    atexit._run_exitfuncs()
    os._exit(0)  # without finalising Python, whose threads plugins may still be calling into
