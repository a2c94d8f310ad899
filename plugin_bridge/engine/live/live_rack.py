"""Keeps a rack sounding beside the live engine, through changes, crashes and hangs."""

import math
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.other_racks import OtherRacks, key_of
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process.child import Child, Message
from plugin_bridge.hosting.process.remote_rack import PluginError, RemoteRack, warm_child
from plugin_bridge.hosting.rack.rack import NOBODY
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from plugin_bridge.preset.loading import slot_tables
from plugin_bridge.preset.rack import WiredRack

# Before each new start in a row, so that a rack that can never run does not load the computer.
WAITS_S = (0, 0, 0, 1, 2, 5, 15)
IN_A_ROW_S = 30.0
SPARE_WAIT_S = 2.0
UPDATE_S = 0.02  # between two new plans, however fast a pedal moves


class LiveRack:
    """Nothing here blocks: a new rack loads while the old one plays, and that then rings out."""

    def __init__(self, engine: LiveEngine, say: Callable[[str], None]) -> None:
        self._engine, self._say, self._asked = engine, say, (WiredRack(), 0)
        self._playing: RemoteRack | None = None
        self._coming: RemoteRack | None = None
        self._spare: Child | None = None  # already started, so that sound is soon back
        self._finder = ThreadPoolExecutor(1)  # finding a plugin by name may take a scan
        self._finding: Future[WiredRack] | None = None
        self.others = OtherRacks(engine.sample_rate, self._find, self._load)
        self._passes_dry, self._late_before = True, 0
        self._again: tuple[WiredRack, Collection[int]] | None = None  # with the slots left out
        self._again_at = self._spare_at = self._asked_at = -math.inf
        self._restarts = 0  # in a row
        self._suspect = NOBODY  # a slot that may have caused a failure, and is blamed for the next
        self.faults: dict[int, str] = {}  # by slot
        self._must_reload = self._is_old = False  # an old one plays on if the new did not load

    @property
    def load(self) -> float:
        return float(self._playing.link.load) if self._playing else 0.0

    @property
    def late_blocks(self) -> int:
        return self._late_before + (int(self._playing.link.late_blocks) if self._playing else 0)

    @property
    def latency_s(self) -> tuple[float, float]:
        """Of the trip to its process, and of its plugins."""
        if not self._playing:
            return 0.0, 0.0
        link, rate = self._playing.link, self._engine.sample_rate
        return int(link.delay) / rate, int(link.latency) / rate

    @property
    def _current(self) -> RemoteRack | None:
        """The one that plays, if its slots are those of the preset."""
        return None if self._coming or self._again or self._is_old else self._playing

    @property
    def window(self) -> int | None:
        return self._playing.window if self._playing else None

    def ask(self, **request: int | None) -> None:
        if self._current is None:
            raise BridgeError("The rack is not playing yet. Try again in a moment.")
        self._current.ask(**request)

    def take_edits(self, *, waits: bool = False) -> list[Message]:
        """What was done in a plugin's window or by its programs, each with its preset and slot."""
        rack = self._playing
        if rack is None:
            return []
        if waits and rack.is_edited:
            rack.capture(self._say)
        edits, rack.edits = rack.edits, []
        for edit in edits:
            number, plan = edit["edited"], rack.plan
            whose = {"preset": plan.preset, "slot_id": plan.slot_ids[number]}
            edit.update(whose, format=plan.slots[number].format)
        return edits

    def adopt(self, slot_id: str, state: str) -> None:
        """The slot is in this state already, and so need not be loaded again."""
        assert self._playing
        table = self._playing.plan.model_dump(mode="json")
        number = self._playing.plan.slot_ids.index(slot_id)
        slot_tables({"rack": table})[number].update(state=state, parameters={})
        self._playing.plan = WiredRack(**table)
        if self._finding:  # it may be for the state before, so `tend` starts it again
            self._finding, self._asked = None, (WiredRack(), self._asked[1])

    def reload(self) -> None:
        """With every plugin that was left out."""
        self._finding, self._must_reload = self._find(self._asked[0]), True

    def follow(self, *, fills_attacks: bool, clock_bpm: float) -> None:
        if self._playing:
            self._playing.link.fills_attacks, self._playing.link.tempo = fills_attacks, clock_bpm

    def _find(self, plan: WiredRack) -> Future[WiredRack]:
        return self._finder.submit(resolve_rack, plan)

    def _load(self, plan: WiredRack, left_out: Collection[int] = ()) -> RemoteRack:
        rate, block = self._engine.sample_rate, self._asked[1]
        self._drop_dead_spare()
        try:
            self._spare = self._spare or warm_child()
        except OSError as error:
            raise BridgeError(f"The rack's process did not start ({error.strerror}).") from error
        rack = RemoteRack(self._spare, plan, rate, block, is_live=True, left_out=left_out)
        self._spare = None
        return rack

    def _drop_coming(self) -> None:
        coming, self._coming = self._coming, None
        if coming:
            coming.close(politely=False)

    def _start(self, plan: WiredRack, left_out: Collection[int] = ()) -> None:
        self.faults = {number: why for number, why in self.faults.items() if number in left_out}
        self._drop_coming()
        self._coming = self._load(plan, left_out)

    def _drop_dead_spare(self) -> None:
        if self._spare and (self._spare.fate or self._spare.is_stopped):
            self._spare.close()
            self._spare = None

    def _tend_spare(self) -> None:
        self._drop_dead_spare()
        is_wanted = self._playing and not (self._spare or self._coming)
        if is_wanted and time.monotonic() > self._spare_at + SPARE_WAIT_S:
            self._spare_at = time.monotonic()
            with suppress(OSError):  # sound is then only slower to come back
                self._spare = warm_child()

    def _start_later(self, plan: WiredRack, left_out: Collection[int]) -> None:
        wait_s = WAITS_S[min(self._restarts, len(WAITS_S) - 1)]
        self._again, self._again_at = (plan, left_out), time.monotonic() + wait_s
        self._restarts += 1

    def _start_again(self) -> None:
        now = time.monotonic()
        if self._again and now >= self._again_at:
            again, self._again = self._again, None
            try:
                self._start(*again)
            except BridgeError as error:
                self._say(str(error))
                self._start_later(*again)
        elif now > self._again_at + IN_A_ROW_S and not self._coming:
            self._restarts = 0

    def _mix(self) -> None:
        link = self._playing.link if self._playing else None
        ringing = [rack.link for rack in self.others.ringing]
        self._engine.set_rack(link, passes_dry=self._passes_dry, ringing=ringing)

    def _replace_playing(
        self, rack: RemoteRack | None, *, passes_dry: bool = False, rings_out: bool = True
    ) -> None:
        self._late_before = self.late_blocks - (int(rack.link.late_blocks) if rack else 0)
        old, self._playing, self._passes_dry = self._playing, rack, passes_dry
        if old and rings_out:
            self.others.ring_out(old)
        if rack:
            rack.link.tempo = old.link.tempo if old else 0
        self._mix()

    def _update(self, rack: RemoteRack, plan: WiredRack) -> None:
        moved = rack.plan.places_in(plan) or []
        self.faults = {moved[n]: why for n, why in self.faults.items() if n in rack.left_out}
        rack.update(plan)

    def _take(self, plan: WiredRack) -> None:
        self._again, self._suspect, block = None, NOBODY, self._asked[1]
        racks = () if self._must_reload else (self._coming, self._playing)
        fitting = (r for r in racks if r and block % r.link.block == 0 and r.can_become(plan))
        if not plan.slots:
            self._drop_coming()
            self.faults = {}
            self._replace_playing(None, passes_dry=True)
        elif rack := next(fitting, None):
            if rack is not self._coming:
                self._drop_coming()
            self._update(rack, plan)
        else:
            self._start(plan)
        self._must_reload = self._is_old = False

    def _recover(self, rack: RemoteRack, error: PluginError) -> None:
        rack.close(politely=False)
        if rack is self._coming:
            self._coming = None
        else:
            self._replace_playing(None, rings_out=False)
        if error.is_sure or NOBODY != error.number == self._suspect:
            self._leave_out(rack, error)
            return
        self._suspect = error.number
        self._say(f"The rack: {error.cause} It is started again.")
        if not (self._coming or self._again):
            self._start_later(rack.plan, rack.left_out)

    def _leave_out(self, rack: RemoteRack, error: PluginError) -> None:
        is_newest = not (self._coming or self._again)
        if is_newest:
            blamed = range(len(rack.plan.slots)) if error.number == NOBODY else [error.number]
            self.faults = self.faults | dict.fromkeys(blamed, str(error))
        if rack.names is None and self._playing:
            self._is_old = True
            self._say(f"{error} The rack's old settings stay.")
        elif error.number == NOBODY:
            self._say(f"{error} It is silent until the preset's rack is changed.")
        else:
            self._say(f"{error} It is left out.")
            if is_newest:
                self._again = rack.plan, rack.left_out | {error.number}

    def _check_racks(self) -> None:
        for rack in (self._playing, self._coming):
            try:
                rack.check(self._say) if rack else None
            except PluginError as error:
                assert rack
                self._recover(rack, error)
        if self._playing and self._playing.was_rewired:
            self._playing.was_rewired = False
            self._engine.announce()
        self._hand_over()

    def _hand_over(self) -> None:
        if self._coming and self._coming.names is not None:
            ready, self._coming = self._coming, None
            self._replace_playing(ready)
            self._engine.announce()
            self._say(f"Rack: {', '.join(ready.names or ['empty'])}; ready.")

    def _ask_for(self, wanted: WiredRack, block: int) -> None:
        if wanted.slots and not self._asked[1]:  # at the start, the dry sound must not come first
            self._replace_playing(None)
        is_other = not self._playing or key_of(self._playing.plan) != key_of(wanted)
        self._asked, self._asked_at, self._finding = (wanted, block), time.monotonic(), None
        if not wanted.slots:
            self._take(wanted)
            return
        if is_other and (ready := self.others.take(wanted, block)):
            self._drop_coming()
            self._coming, self._again, self.faults = ready, None, {}
            self._hand_over()
        self._finding = self._find(wanted)

    def want(self, wanted: WiredRack, block: int) -> None:
        """Call every few milliseconds. A rack that is waiting takes over at once."""
        is_same = key_of(self._asked[0]) == key_of(wanted)
        if is_same and self._finding and self._finding.done():
            found, self._finding = self._finding, None
            try:
                self._take(found.result())
            except BridgeError as error:
                self._is_old = True
                self._say(f"{error} The rack's old settings stay.")
        is_busy = self._finding or time.monotonic() < self._asked_at + UPDATE_S
        if (wanted, block) != self._asked and not (is_busy and is_same):
            self._ask_for(wanted, block)

    def tend(self, wanted: WiredRack, block: int, upcoming: Sequence[WiredRack] = ()) -> None:
        """Those that are `upcoming` are got ready."""
        self.want(wanted, block)
        self._check_racks()
        self._start_again()
        ringing, others = self.others.ringing, [p for p in upcoming if key_of(p) != key_of(wanted)]
        self.others.tend(others, may_load=not (self._coming or self._finding))
        if self.others.ringing != ringing:
            self._mix()
        self._tend_spare()

    def close(self) -> None:
        self._finder.shutdown(wait=False, cancel_futures=True)
        self.others.close()
        for rack in (self._playing, self._coming):
            if rack:
                rack.close(politely=rack is self._playing)
        if self._spare:
            self._spare.close()
