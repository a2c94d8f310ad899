"""Runs one job on a plugin in a child process, with a time limit."""

import time
from collections.abc import Callable
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process.child import START_LIMIT_S, Child, log_path

POLL_S = 0.02
FAREWELL_S = 1.0


class NoAnswerError(BridgeError):
    """It was too slow, or was ended from outside, so another try may succeed."""


def see_log(what: str) -> str:
    return f"it {what}. Its log is {log_path()}."


def run_job(
    job: str, limit_s: float, should_finish: Callable[[], bool] = bool, **details: Any
) -> Any:
    """The limit runs from each time that the child says a plugin is loading."""
    child, deadline, is_told = Child(), time.monotonic() + START_LIMIT_S, False
    stopped_s = 0.0
    try:
        child.send(job=job, **details)
        while True:
            fate, message = child.fate, child.receive(POLL_S) or {}
            if "result" in message:
                child.close(FAREWELL_S)
                return message["result"]
            if "error" in message:
                raise BridgeError(message["error"])
            if fate and not message:
                raise (NoAnswerError if child.was_halted else BridgeError)(see_log(fate))
            if "loading" in message:
                deadline = time.monotonic() + (limit_s if message["loading"] >= 0 else float("inf"))
            if should_finish() and not is_told:
                child.send(finish=True)
                deadline, is_told = time.monotonic() + limit_s, True
            stopped_s = stopped_s + POLL_S if child.is_stopped else 0.0
            if not message and (time.monotonic() > deadline or stopped_s > limit_s):
                raise NoAnswerError(see_log(f"did not answer in {limit_s:g} s"))
    finally:
        child.close()
