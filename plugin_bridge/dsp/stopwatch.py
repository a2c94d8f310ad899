"""The system's steady clock, for kernels."""

import ctypes
import sys
import time
from typing import Annotated

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.native import INT32, WORD
from plugin_bridge.dsp.records import Ints, Struct


class Stopwatch(Struct):
    function: int
    clock: int
    tick_s: float  # Windows's alone
    reading: Annotated[Ints, 2]


_get_time, _get_count = native.function_at(INT32, INT32, WORD), native.function_at(INT32, WORD)


def configure(watch: Stopwatch) -> None:
    if sys.platform == "win32":
        system, ticks = ctypes.windll.kernel32, ctypes.c_int64()
        system.QueryPerformanceFrequency(ctypes.byref(ticks))
        function, watch.tick_s = system.QueryPerformanceCounter, 1 / ticks.value
    else:
        function, watch.clock = ctypes.CDLL(None).clock_gettime, time.CLOCK_MONOTONIC
    watch.function = ctypes.cast(function, ctypes.c_void_p).value or 0


@kernel
def now_s(watch: Stopwatch) -> float:
    if watch.tick_s:
        _get_count(watch.function, (watch.reading.ctypes.data,))
        return float(watch.reading[0] * watch.tick_s)
    _get_time(watch.function, (watch.clock, watch.reading.ctypes.data))
    return float(watch.reading[0] + watch.reading[1] * 1e-9)
