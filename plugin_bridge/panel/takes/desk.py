"""The takes that are open, and the queue of those that wait to be heard, one at a time."""

import logging
import threading
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from plugin_bridge.background import in_background
from plugin_bridge.errors import BridgeError
from plugin_bridge.panel.takes import shelf
from plugin_bridge.panel.takes.opened import ClosedError, Opened

MOST_OPEN = 4  # each holds a playable copy of its recording


@dataclass
class _Job:
    name: str
    share: float | None = None  # None while it waits
    is_cancelled: bool = False
    done: Future[None] = field(default_factory=Future)

    def report(self, share: float) -> None:
        if self.is_cancelled:
            raise CancelledError
        self.share = share


@lru_cache(1024)
def _heading(take: str, _changed_at: int) -> dict[str, Any]:
    try:
        kept = shelf.read(take)
    except BridgeError as error:
        return {"name": take, "is_edited": True, "error": str(error)}
    return {"name": kept.name, "is_edited": kept.revision > 0, "error": None}


class Desk:
    """Any thread may use it."""

    def __init__(self) -> None:
        self._lock, self._is_working = threading.RLock(), False
        self._jobs: dict[str, _Job] = {}
        self._open: dict[str, Opened] = {}  # the next to be put away comes first
        self._seen: set[str] = set()  # since the start, and so not to be tidied away
        self._failed: dict[str, dict[str, Any]] = {}

    def listed(self) -> list[dict[str, Any]]:
        with self._lock:
            found = dict(self._failed)
            for take in shelf.takes():
                with suppress(OSError):
                    found.setdefault(take, _heading(take, shelf.file_of(take).stat().st_mtime_ns))
            return [heading | {"id": take} | self._state(take) for take, heading in found.items()]

    def _state(self, take: str) -> dict[str, Any]:
        if job := self._jobs.get(take):
            return {"state": "waiting" if job.share is None else "hearing", "share": job.share}
        return {"state": "open" if take in self._open else "kept", "share": None}

    def opened(self, take: str) -> Opened:
        with self._lock:
            if take not in self._open:
                raise ClosedError
            self._open[take] = self._open.pop(take)
            return self._open[take]

    def hear(self, take: str) -> Future[None]:
        """Nothing is done if it is already open as the shelf has it."""
        kept = shelf.read(take)
        with self._lock:
            self._seen.add(take)
            self._failed.pop(take, None)
            job, own = self._jobs.get(take), self._open.get(take)
            if job:
                return job.done
            job = _Job(kept.name)
            if own and (own.name, own.hearing) == (kept.name, kept.hearing):
                job.done.set_result(None)
                return job.done
            self._put_away(take)
            self._jobs[take] = job
            if not self._is_working:
                self._is_working = True
                in_background(self._work)
            return job.done

    def _put_away(self, take: str) -> None:
        if own := self._open.pop(take, None):
            in_background(own.close)  # it may be in use

    def _work(self) -> None:
        while True:
            with self._lock:
                take, job = next(iter(self._jobs.items()), ("", None))
                if job is None:
                    self._is_working = False
                    with suppress(BridgeError):
                        shelf.tidy(self._seen)
                    return
                job.share = 0
            self._finish(take, job, self._heard(take, job))

    def _heard(self, take: str, job: _Job) -> Opened | str:
        """Or what went wrong."""
        try:
            kept = shelf.read(take)
            return Opened(shelf.recording_of(take), kept.name, kept.hearing, job.report)
        except (BridgeError, CancelledError) as error:
            return str(error)
        except Exception as error:  # the queue must go on
            logging.getLogger("plugin_bridge").exception("%s could not be converted", job.name)
            return f"{job.name}: could not be converted ({error}). Please report this."

    def _finish(self, take: str, job: _Job, outcome: Opened | str) -> None:
        with self._lock:
            if self._jobs.get(take) is job:
                del self._jobs[take]
            if job.is_cancelled:
                if isinstance(outcome, Opened):
                    outcome.close()
            elif isinstance(outcome, str):
                is_edited = shelf.is_edited(take)
                self._failed[take] = {"name": job.name, "is_edited": is_edited, "error": outcome}
                with suppress(BridgeError):
                    self._drop_if_unedited(take)
            else:
                for other in list(self._open)[: -MOST_OPEN + 1]:
                    self._put_away(other)
                self._open = {take: outcome} | self._open  # nobody has looked at it yet
        job.done.set_result(None)

    def _drop_if_unedited(self, take: str) -> None:
        if not shelf.is_edited(take):
            shelf.remove(take)

    def error_of(self, take: str) -> str | None:
        return self._failed.get(take, {}).get("error")

    def stop(self, take: str) -> None:
        with self._lock:
            if job := self._jobs.pop(take, None):
                job.is_cancelled = True
                if job.share is None:
                    job.done.set_result(None)

    def cancel(self, take: str) -> None:
        with self._lock:
            if take in self._jobs:
                self.stop(take)
                self._drop_if_unedited(take)

    def remove(self, take: str) -> None:
        with self._lock:
            self.stop(take)
            self._put_away(take)
            self._failed.pop(take, None)
            shelf.remove(take)

    def close(self) -> None:
        with self._lock:
            for take in list(self._jobs):
                self.stop(take)
            for own in self._open.values():
                own.close()
