"""First uses that several threads may reach together."""

import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import TypeVar

Result = TypeVar("Result")


def once(make: Callable[[], Result]) -> Callable[[], Result]:
    """Unlike with `functools.cache`, a second thread waits for the first one's result."""
    remembered, lock = cache(make), threading.RLock()

    @wraps(make)
    def get() -> Result:
        with lock:
            return remembered()

    return get
