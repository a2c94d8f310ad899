"""A rack in a child process, watched so that a crash or a hang can be laid at a plugin's door."""

import time
from collections.abc import Callable, Collection

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process import shared_memory
from plugin_bridge.hosting.process.child import START_LIMIT_S, Child, Message
from plugin_bridge.hosting.process.one_job import FAREWELL_S, see_log
from plugin_bridge.hosting.rack.rack import NOBODY
from plugin_bridge.preset.rack import Slot, WiredRack

LIVE_HANG_S, FILE_HANG_S = 0.7, 5.0  # on one block
CAPTURE_S = 3.0
LONGEST_GAP_S = 0.1  # between checks. In a longer one, the plugins may have been stalled too.


class PluginError(BridgeError):
    def __init__(self, plan: WiredRack, number: int, cause: str, *, is_sure: bool = True) -> None:
        """Unless it `is_sure`, the same rack may well play if it is started again."""
        super().__init__(
            f"{plan.slots[number].plugin if number != NOBODY else 'The rack'}: {cause}"
        )
        self.number, self.cause, self.is_sure = number, cause, is_sure


def warm_child() -> Child:
    child = Child()
    child.send(job="warm")
    return child


def _is_loaded_as(old: Slot, new: Slot) -> bool:
    loaded, wanted = ((type(s), s.plugin, s.id, s.state_key) for s in (old, new))
    return loaded == wanted and old.parameters.keys() <= new.parameters.keys()


class RemoteRack:
    """Its slots are numbered as `plan` has them. The child keeps the numbers that it began with."""

    def __init__(
        self,
        child: Child,
        plan: WiredRack,
        sample_rate: float,
        block: int,
        *,
        is_live: bool,
        left_out: Collection[int] = (),
    ) -> None:
        """`plan` has been through catalogue.resolve_rack."""
        self._child, self.plan, self.left_out = child, plan, set(left_out)
        self._places = list(range(len(plan.slots)))  # by the child's numbers
        self.was_rewired = False
        self._name = name = shared_memory.new_name()
        self.link = shared_memory.mapped(name)
        self.link.block = self.link.delay = block
        self.link.on_audio_thread = self.link.on_main_thread = self.link.in_window = NOBODY
        self.window: int | None = None  # the slot whose window is open
        self.edits: list[Message] = []  # from windows and programs
        self.is_edited = self._is_capturing = False
        self._error: str | None = None  # its own account of why it is ending
        self._hang_s = LIVE_HANG_S if is_live else FILE_HANG_S
        self.names: list[str] | None = None  # None until it is ready
        self._limit_s, self._checked_at, self._made = START_LIMIT_S, time.monotonic(), 0
        self._loading_s = self._hanging_s = 0.0  # since its last sign of life
        details = {"plan": plan.model_dump(), "sample_rate": sample_rate, "is_live": is_live}
        child.send(job="run_rack", name=name, left_out=sorted(left_out), **details)

    def _failure(self, cause: str, *, is_told: bool = False) -> PluginError:
        """With no plugin's call under way, a thread of one may have done it: suspect the last."""
        if self._child.was_halted and not is_told:
            cause = see_log(self._child.fate or "was stopped from outside")
            return PluginError(self.plan, NOBODY, cause, is_sure=False)
        calls = (self.link.on_main_thread, self.link.on_audio_thread, self.link.in_window)
        running = [self._places[number] for number in calls if number != NOBODY]
        slots = enumerate(self.plan.slots)
        foreign = [n for n, slot in slots if slot.format != "builtin" and n not in self.left_out]
        caught = [n for n in running if n in foreign or is_told]
        suspect = (*caught, *foreign[::-1], NOBODY)[0]
        return PluginError(self.plan, suspect, cause, is_sure=is_told or bool(caught))

    def _hear(self, message: Message, say: Callable[[str], None]) -> None:
        self._loading_s = self._hanging_s = 0.0
        if "error" in message:
            self._error = message["error"]
        elif "say" in message:
            say(message["say"])
        elif "loading" in message:
            self._limit_s = self.plan.load_limit_s
            shared_memory.forget(self._name)  # both have it mapped by now
        elif "ready" in message:
            self.names = message["ready"]
        elif "window" in message:
            self.window = None if message["window"] is None else self._places[message["window"]]
        elif "rewired" in message:
            self.was_rewired = True
        elif "edited" in message:
            self.edits.append(message | {"edited": self._places[message["edited"]]})
        elif "captured" in message:
            self._is_capturing = False

    def check(self, say: Callable[[str], None]) -> None:
        """Call often. Raises PluginError once the rack has failed."""
        fate = self._child.fate
        while message := self._child.receive():
            self._hear(message, say)
        if self._error:
            raise self._failure(self._error, is_told=True)
        if fate:
            raise self._failure(see_log(fate))
        self._check_progress()

    def _check_progress(self) -> None:
        link, now = self.link, time.monotonic()
        gap_s, self._checked_at = min(now - self._checked_at, LONGEST_GAP_S), now
        made = int(link.wet.written)
        is_idle = self.names is not None and link.dry.written - made < link.block
        if self._child.is_stopped:
            self._hanging_s += gap_s
        elif made != self._made or is_idle:
            self._made, self._loading_s, self._hanging_s = made, 0.0, 0.0
        elif self.names is None or link.on_main_thread != NOBODY:
            self._loading_s += gap_s
        else:
            self._hanging_s += gap_s
        for spent_s, limit_s in ((self._loading_s, self._limit_s), (self._hanging_s, self._hang_s)):
            if spent_s > limit_s:
                raise self._failure(see_log(f"did not answer in {limit_s:g} s"))

    def ask(self, **request: int | None) -> None:
        self.is_edited = True
        for key in ("window", "slot"):
            if (place := request.get(key)) in self._places:
                request[key] = self._places.index(place)
        self._child.send(**request)

    def capture(self, say: Callable[[str], None]) -> None:
        """Waits until `edits` has all that was done in a window."""
        self._child.send(capture=True)
        self._is_capturing, deadline = True, time.monotonic() + CAPTURE_S
        while self._is_capturing and not self._child.fate and time.monotonic() < deadline:
            if message := self._child.receive(0.01):
                self._hear(message, say)

    def can_become(self, plan: WiredRack) -> bool:
        """With no plugin loaded again."""
        places, slots = self.plan.places_in(plan), plan.slots
        pairs = zip(self.plan.slots, places or (), strict=False)
        return places is not None and all(_is_loaded_as(old, slots[place]) for old, place in pairs)

    def update(self, plan: WiredRack) -> None:
        """New settings, links and order for the same plugins."""
        moved, self.plan = self.plan.places_in(plan) or [], plan
        self._places = [moved[place] for place in self._places]
        self.left_out = {moved[place] for place in self.left_out}
        self.window = None if self.window is None else moved[self.window]
        self.edits = [edit | {"edited": moved[edit["edited"]]} for edit in self.edits]
        self._child.send(plan=plan.model_dump())

    def close(self, *, politely: bool = True) -> None:
        self._child.close(FAREWELL_S if politely else 0)
        shared_memory.forget(self._name)
