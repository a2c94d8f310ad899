"""No device at all: a clock that paces a file as a sound card would."""

import time

import numpy as np

from plugin_bridge.audio.backends.base import DEFAULT_BUFFER, DEFAULT_RATE, Engine, UnavailableError
from plugin_bridge.audio.backends.threaded import Threaded
from plugin_bridge.dsp.records import Samples

LONGEST_CATCH_UP_S = 0.25  # after the computer has slept, go on from now


class Clock(Threaded):
    name, is_steady = "file", True

    def open(self) -> None:
        if self.listens:
            raise UnavailableError("--audio file needs a recording. Give one with --input.")
        if self.choices.wants_output and self.choices.audio == self.name:
            raise UnavailableError("--audio file has no output. Use jack or portaudio to monitor.")
        self.sample_rate = self.choices.rate or DEFAULT_RATE
        self.buffer = self.choices.buffer or DEFAULT_BUFFER
        self.input_s = self.buffer / self.sample_rate

    def add_outputs(self, output: str | None) -> bool:
        return self.choices.audio == self.name  # otherwise another back end may have some

    def start(self, engine: Engine) -> None:
        self._due = time.perf_counter()
        super().start(engine)

    def _next_block(self) -> Samples:
        self._due = max(self._due + self.input_s, time.perf_counter() - LONGEST_CATCH_UP_S)
        time.sleep(max(0.0, self._due - time.perf_counter()))
        return np.zeros(self.buffer, np.float32)
