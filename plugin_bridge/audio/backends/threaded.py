"""The base of back ends with no callback, where a Python thread hands blocks to the engine."""

import threading
import time
from abc import abstractmethod

from plugin_bridge.audio.backends.base import Backend, Engine, call_cycle
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples

LOAD_MEMORY_S = 0.5


@kernel
def run_cycle(cycle: int, state: int, block: Samples) -> None:
    call_cycle(cycle, (state, block.ctypes.data, block.ctypes.data, len(block)))


class Threaded(Backend):
    _thread: threading.Thread | None = None
    _load, _dropped = 0.0, 0

    @abstractmethod
    def _next_block(self) -> Samples | None:
        """Waits no more than a moment. The block must be contiguous and writable."""

    def _run(self, engine: Engine) -> None:
        while not self._should_stop:
            try:
                block = self._next_block()
            except (RuntimeError, ValueError):  # the device has gone, which is_running tells
                return
            if block is not None and len(block):
                began, block_s = time.perf_counter(), len(block) / self.sample_rate
                run_cycle(engine.cycle, engine.state, block)
                share = (time.perf_counter() - began) / block_s
                self._load += min(1.0, block_s / LOAD_MEMORY_S) * (share - self._load)

    def start(self, engine: Engine) -> None:
        self._should_stop = False
        self._thread = threading.Thread(target=self._run, args=(engine,), name="audio", daemon=True)
        self._thread.start()

    def is_running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def load(self) -> float:
        return self._load

    def dropped_blocks(self) -> int:
        return self._dropped

    def close(self) -> None:
        if self._thread:
            self._should_stop = True
            self._thread.join()
            self._thread = None
