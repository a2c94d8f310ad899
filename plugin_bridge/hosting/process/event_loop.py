"""The system's event loop, on which plugins' timers and windows depend on macOS and Windows."""

import ctypes
import sys
from collections.abc import Callable
from ctypes import c_bool, c_double, c_void_p

from plugin_bridge.once import once

MOST_EVENTS = 100  # at a time, so that a busy plugin cannot starve the rest
_REMOVE, _HANDLED_SOURCE = 1, 4


@once
def _next_event() -> Callable[[], bool]:
    """Gives a function that handles one event, if there is one."""
    if sys.platform == "win32":
        user, message = ctypes.windll.user32, (ctypes.c_uint64 * 8)()  # room for a MSG

        def dispatch() -> bool:
            if is_there := bool(user.PeekMessageW(message, None, 0, 0, _REMOVE)):
                user.TranslateMessage(message)
                user.DispatchMessageW(message)
            return is_there

        return dispatch
    if sys.platform == "darwin":
        core = ctypes.CDLL("/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation")
        run, mode = core.CFRunLoopRunInMode, c_void_p.in_dll(core, "kCFRunLoopDefaultMode")
        run.argtypes = (c_void_p, c_double, c_bool)
        return lambda: run(mode, 0, True) == _HANDLED_SOURCE
    return bool


def run_pending() -> None:
    """Main thread."""
    all(_next_event()() for _ in range(MOST_EVENTS))
