"""Slow work, on threads that give way to the playing and never hold up its end."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

Result = TypeVar("Result")
NICENESS = 10


def in_background(work: Callable[[], Result], *, gives_way: bool = True) -> Future[Result]:
    """Work that holds a lock which the playing may need must not give way."""
    outcome: Future[Result] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        if gives_way and sys.platform == "linux":  # each thread has its own, and children inherit
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), NICENESS)
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome
