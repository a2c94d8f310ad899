"""Asks the system to run this thread ahead of ordinary work."""

import ctypes
import os
import sys
from contextlib import suppress

LINUX_PRIORITY = 5  # under any JACK server's
_TIME_CONSTRAINT_POLICY = 2


def _on_macos(period_s: float) -> bool:
    system, timebase = ctypes.CDLL(None), (ctypes.c_uint32 * 2)()
    system.mach_timebase_info(timebase)
    period = int(min(period_s, 0.05) * 1e9 * timebase[1] / timebase[0])
    policy = (ctypes.c_uint32 * 4)(period, period // 2, period, True)  # work, deadline, preemptible
    thread = system.mach_thread_self()
    return not system.thread_policy_set(thread, _TIME_CONSTRAINT_POLICY, policy, len(policy))


def raise_priority(period_s: float) -> bool:
    """For a thread that has work to do once in each period. False if it is refused."""
    with suppress(OSError):
        if sys.platform == "win32":
            join = ctypes.windll.avrt.AvSetMmThreadCharacteristicsW
            join.restype = ctypes.c_void_p
            return bool(join("Pro Audio", ctypes.byref(ctypes.c_uint32())))
        if sys.platform == "darwin":
            return _on_macos(period_s)
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(LINUX_PRIORITY))
        return True
    return False
