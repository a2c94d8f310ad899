"""The one way in to the live settings: the page, MIDI and the file watcher put commands here."""

import logging
import queue
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import NamedTuple

from plugin_bridge.errors import BridgeError


class _Command(NamedTuple):
    run: Callable[[], object]
    topic: Hashable
    outcome: Future[None] | None


class CommandQueue:
    """Any thread may put a command. Of those that pile up on one `topic`, only the last is run."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._waiting = say, queue.SimpleQueue[_Command]()

    def put(self, run: Callable[[], object], topic: Hashable = None) -> None:
        """If it is refused, that is said."""
        self._waiting.put(_Command(run, topic, None))

    def ask(self, run: Callable[[], object], topic: Hashable = None) -> Future[None]:
        """If it is refused, the result raises BridgeError."""
        outcome: Future[None] = Future()
        self._waiting.put(_Command(run, topic, outcome))
        return outcome

    def run_waiting(self) -> None:
        commands = [self._waiting.get() for _ in range(self._waiting.qsize())]
        last = {command.topic: command for command in commands}
        for command in commands:
            outcome = command.outcome
            if outcome and not outcome.set_running_or_notify_cancel():
                continue
            is_wanted = command.topic is None or last[command.topic] is command
            refusal = _attempt(command.run) if is_wanted else None
            if outcome:
                outcome.set_exception(refusal) if refusal else outcome.set_result(None)
            elif refusal:
                self._say(str(refusal))


def _attempt(run: Callable[[], object]) -> BridgeError | None:
    try:
        run()
    except BridgeError as error:
        return error
    except Exception as error:  # no click and no pedal may stop the music
        logging.getLogger("plugin_bridge").exception("A command failed.")
        return BridgeError(f"That failed ({error}). The playing goes on.")
    return None
