"""Turns every polite request to stop into one that lets the notes be released."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


@contextmanager
def on_stop(stop: Callable[[], None]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in NAMES if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # under nohup
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def on_suspend(pause: Callable[[Callable[[], None]], None]) -> Iterator[None]:
    """For Ctrl-Z. `pause` is given what stops the process, to call once the notes are released."""
    if sys.platform == "win32":
        yield
        return
    before = signal.signal(
        signal.SIGTSTP, lambda *_: pause(lambda: os.kill(os.getpid(), signal.SIGSTOP))
    )
    try:
        yield
    finally:
        signal.signal(signal.SIGTSTP, before)


def interrupt() -> None:
    raise KeyboardInterrupt
