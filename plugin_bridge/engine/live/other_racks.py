"""The racks that take no notes: those that still ring out, and those that wait to be asked for."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from plugin_bridge.engine.live.mixer import MOST_RACKS
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process.remote_rack import PluginError, RemoteRack
from plugin_bridge.preset.rack import WiredRack

MOST_RINGING = 3  # at full level. Older ones fade out
QUIET = 1e-4  # -80 dB
QUIET_S, STEADY_S, LONGEST_TAIL_S = 1.0, 2.0, 20.0
STEADY = 0.94  # half a decibel: a hum or a drone, which would never end by itself
LOOK_S = 0.1
Key = frozenset[str]


def key_of(plan: WiredRack) -> Key:
    return frozenset(plan.slot_ids)


def _close(rack: RemoteRack) -> None:
    threading.Thread(target=rack.close).start()


@dataclass
class _Ringing:
    rack: RemoteRack
    looked_at: int  # these three are frames of its output
    held_at: int
    heard_at: int
    peaks: deque[float] = field(default_factory=lambda: deque(maxlen=int(STEADY_S / LOOK_S)))

    def has_died_away(self, rate: float) -> bool:
        """Mutes one that will not."""
        link, made = self.rack.link, int(self.rack.link.wet.written)
        if made - self.looked_at >= LOOK_S * rate:
            frames = np.arange(max(self.looked_at, made - int(rate)), made)
            self.peaks.append(float(np.abs(link.wet.items.take(frames, 0, mode="wrap")).max()))
            self.looked_at, self.held_at = made, made if link.is_holding else self.held_at
            self.heard_at = made if link.is_holding or self.peaks[-1] > QUIET else self.heard_at
        is_steady = len(self.peaks) == self.peaks.maxlen and min(self.peaks) > STEADY * max(
            self.peaks
        )
        free_s = (made - self.held_at) / rate
        link.is_muted |= free_s > LONGEST_TAIL_S or (is_steady and free_s > STEADY_S)
        return made - self.heard_at > max(QUIET_S * rate, int(link.tail))


class OtherRacks:
    def __init__(
        self,
        sample_rate: float,
        find: Callable[[WiredRack], Future[WiredRack]],
        load: Callable[[WiredRack], RemoteRack],
    ) -> None:
        self._rate, self._find, self._load = sample_rate, find, load
        self._ringing: list[_Ringing] = []
        self._waiting: dict[Key, RemoteRack] = {}
        self._asked: dict[Key, WiredRack] = {}
        self._finding: dict[Key, Future[WiredRack]] = {}

    @property
    def ringing(self) -> list[RemoteRack]:
        return [one.rack for one in self._ringing]

    @property
    def waiting(self) -> list[RemoteRack]:
        """Those that are ready."""
        return [rack for rack in self._waiting.values() if rack.names is not None]

    def ring_out(self, rack: RemoteRack) -> None:
        made = int(rack.link.wet.written)
        self._ringing.append(_Ringing(rack, made, made, made))
        for older in self._ringing[:-MOST_RINGING]:
            older.rack.link.is_muted = True
        while len(self._ringing) >= MOST_RACKS:
            _close(self._ringing.pop(0).rack)
        if rack.window is not None:
            rack.ask(window=None)

    def take(self, plan: WiredRack, block: int) -> RemoteRack | None:
        """One that holds these very slots. It may still be loading."""
        key = key_of(plan)
        for rack in (*self.ringing, *self._waiting.values()):
            is_whole = not (rack.left_out or rack.link.is_muted)
            if key and key_of(rack.plan) == key and is_whole and block % rack.link.block == 0:
                self._ringing = [one for one in self._ringing if one.rack is not rack]
                self._waiting = {k: own for k, own in self._waiting.items() if own is not rack}
                self._asked.pop(key, None)
                self._finding.pop(key, None)
                rack.edits.clear()
                return rack
        return None

    def _has_failed(self, rack: RemoteRack) -> bool:
        """Nothing is said. It will be, if that sound is asked for."""
        try:
            rack.check(lambda _: None)
        except PluginError:
            rack.close(politely=False)
            return True
        return False

    def _tend_ringing(self) -> None:
        for one in list(self._ringing):
            rack, key = one.rack, key_of(one.rack.plan)
            is_silent = one.has_died_away(self._rate) and not rack.link.is_muted
            if self._has_failed(rack):
                self._ringing.remove(one)
            elif (
                is_silent and key in self._asked and key not in self._waiting and not rack.left_out
            ):
                self._ringing.remove(one)
                self._waiting[key] = rack
            elif is_silent or (rack.link.is_muted and rack.link.gain == 0):
                self._ringing.remove(one)
                _close(rack)

    def _get_ready(self, key: Key, plan: WiredRack) -> None:
        old = self._waiting.pop(key, None)
        if old and old.can_become(plan):
            old.update(plan)
        elif old:
            _close(old)
        self._waiting[key] = old if old and old.plan is plan else self._load(plan)

    def _tend_waiting(self, upcoming: Sequence[WiredRack], *, may_load: bool) -> None:
        wanted = {key_of(plan): plan for plan in upcoming if plan.slots}
        for key, plan in wanted.items():
            if self._asked.get(key) != plan:
                self._finding[key] = self._find(plan)
        self._asked = wanted
        self._finding = {key: found for key, found in self._finding.items() if key in wanted}
        for key, rack in list(self._waiting.items()):
            if key not in wanted:
                _close(self._waiting.pop(key))
            elif self._has_failed(rack):
                del self._waiting[key]
        is_idle = may_load and len(self.waiting) == len(self._waiting)  # one loads at a time
        ringing = {key_of(rack.plan) for rack in self.ringing}  # it will serve again
        for key, found in list(self._finding.items()):
            if found.done() and key not in ringing and (is_idle or key in self._waiting):
                del self._finding[key]
                try:
                    self._get_ready(key, found.result())
                except BridgeError:  # that too is said when it is asked for
                    continue
                break

    def tend(self, upcoming: Sequence[WiredRack], *, may_load: bool) -> None:
        self._tend_waiting(upcoming, may_load=may_load)
        self._tend_ringing()

    def close(self) -> None:
        for rack in (*self.ringing, *self._waiting.values()):
            rack.close(politely=False)
