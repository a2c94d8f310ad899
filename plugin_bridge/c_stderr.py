"""Keeps what sound libraries print from C out of the user's terminal."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STDERR = 2


class _Silence:
    """Threads share one stderr, so the first to come takes it away and the last brings it back."""

    def __init__(self) -> None:
        self._lock, self._users, self._kept = threading.Lock(), 0, STDERR

    def begin(self) -> None:
        with self._lock:
            if self._users == 0:
                sys.stderr.flush()
                self._kept, nowhere = os.dup(STDERR), os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, STDERR)
                os.close(nowhere)
            self._users += 1

    def end(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                os.dup2(self._kept, STDERR)
                os.close(self._kept)


_SILENCE = _Silence()


@contextmanager
def silenced() -> Iterator[None]:
    _SILENCE.begin()
    try:
        yield
    finally:
        _SILENCE.end()
