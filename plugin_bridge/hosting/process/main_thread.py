"""The main thread of a rack's process: it serves the plugins, and what the player asks of them."""

import math
import queue
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from plugin_bridge.dsp.records import by_name
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process import event_loop
from plugin_bridge.hosting.process.child import Message
from plugin_bridge.hosting.process.shared_memory import SharedMemory
from plugin_bridge.hosting.process.watch import OnAudio, Watch
from plugin_bridge.hosting.process.worker import Parent
from plugin_bridge.hosting.rack.rack import NOBODY, Rack
from plugin_bridge.hosting.rack.stage import Stage
from plugin_bridge.preset.rack import WiredRack

SERVE_S, LOOK_S = 0.01, 0.1
SETTLED_S = 0.5  # some states take long to save, so that waits until the hand has stopped
OPENED_S = 0.3  # by then a plugin has stored its window's size, and no hand has reached it


class MainThread:
    def __init__(self, rack: Rack, link: SharedMemory, parent: Parent, on_audio: OnAudio) -> None:
        self._rack, self._link, self._parent, self._on_audio = rack, link, parent, on_audio
        self._warned, self._watches, self._looked_at = set[int](), dict[int, Watch](), 0.0
        self._window: int | None = None  # the slot whose window is wanted
        self.is_over = False

    @contextmanager
    def _calling(self, number: int) -> Iterator[Stage]:
        stage, self._link.on_main_thread = self._rack.stages[number], number
        try:
            yield stage
        except BridgeError as error:
            self._parent.tell(say=f"{stage.plugin.name}: {error}")
        self._link.on_main_thread = NOBODY

    def _serve_plugins(self) -> None:
        for number, stage in self._rack.stages.items():
            if stage.plugin.needs_main_thread:
                self._link.on_main_thread = number
                stage.plugin.serve()
                self._link.on_main_thread = NOBODY
            if stage.bad_samples and number not in self._warned:
                self._warned.add(number)
                name = stage.plugin.name
                self._parent.tell(say=f"{name} puts out NaN or wild values, which are silenced.")
        self._link.latency, self._link.tail = self._rack.latency, self._rack.tail

    def _update(self, plan: WiredRack) -> None:
        mark = partial(by_name(self._link).__setitem__, "on_main_thread")
        stages, before = self._rack.stages, self._rack.plan
        driven = {number: stages[number].driven.keys() for number in self._watches}
        try:
            change = self._rack.prepare(plan, mark)
        except BridgeError as error:
            name = self._rack.stages[int(self._link.on_main_thread)].plugin.name
            mark(NOBODY)
            self._parent.tell(say=f"{name}: {error} The rack's old settings stay.")
            return
        # The watches must know where a newly driven value stood.
        if any(stages[number].driven.keys() != keys for number, keys in driven.items()):
            self._rack.plan = before  # whose values a state saved now would hold
            self._look(captures=True)
            self._rack.plan = plan
            for number, watch in self._watches.items():
                with self._calling(number):
                    watch.accept_state()
        self._on_audio(change)
        if plan.wires != before.wires:
            self._parent.tell(rewired=True)

    def _look(self, *, captures: bool = False) -> None:
        self._looked_at = now = time.monotonic()
        for number, watch in list(self._watches.items()):
            with self._calling(number):
                if values := watch.turned():
                    self._parent.tell(edited=number, values=values)
                is_settled = watch.changed_at is not None and now > watch.changed_at + SETTLED_S
                if (captures or is_settled) and (captured := watch.capture()):
                    absorbed = self._rack.slot(number).parameters
                    self._parent.tell(edited=number, absorbed=absorbed, **captured)
            if watch.changed_at is None and number != self._window:
                del self._watches[number]

    def _watch(self, number: int) -> Watch:
        if number not in self._watches:
            self._watches[number] = Watch(self._rack.stages[number], self._on_audio)
        return self._watches[number]

    def _obey(self, request: Message) -> None:
        self.is_over |= "finish" in request
        if "plan" in request:
            self._update(WiredRack(**request["plan"]))
        elif "window" in request:
            self._look(captures=True)
            self._window = request["window"] if request["window"] in self._rack.stages else None
        elif "program" in request and request["slot"] in self._rack.stages:
            with self._calling(request["slot"]) as stage:
                self._watch(request["slot"]).changed_at = time.monotonic()
                stage.plugin.choose_program(request["program"])
        elif "capture" in request:
            self._look(captures=True)
            self._parent.tell(captured=True)

    def _serve(self, wait_s: float) -> None:
        self._serve_plugins()
        with suppress(queue.Empty):
            self._obey(self._parent.inbox.get(timeout=wait_s))
        if self._watches and time.monotonic() > self._looked_at + LOOK_S:
            self._look()

    def _show_window(self, number: int, is_playing: Callable[[], bool]) -> None:
        opened_at: float | None = None

        def goes_on() -> bool:
            nonlocal opened_at
            opened_at = opened_at or time.monotonic()
            if number in self._watches and time.monotonic() > opened_at + OPENED_S:
                opened_at = math.inf
                with self._calling(number):
                    self._watches[number].accept_state()
            self._serve(0)
            return self._window == number and not self.is_over and is_playing()

        self._link.in_window = number
        self._parent.tell(window=number)
        with self._calling(number) as stage:
            with suppress(BridgeError):  # one that cannot save may still be played with
                self._watch(number)
            self._link.on_main_thread = NOBODY
            stage.plugin.show_window(goes_on)
        self._look(captures=True)
        self._link.in_window = NOBODY
        self._window = None if self._window == number else self._window
        self._parent.tell(window=None)

    def serve(self, is_playing: Callable[[], bool]) -> None:
        """Call again and again. It returns within moments, unless a window is open."""
        event_loop.run_pending()
        self._serve(SERVE_S)
        if self._window is not None and not self.is_over:
            self._show_window(self._window, is_playing)
