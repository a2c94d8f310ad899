"""Gives the strum tuner what has rung since the last pluck, away from the command loop."""

from concurrent.futures import Future

import numpy as np

from plugin_bridge.background import in_background
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.live import strum_tuner
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import A4_HZ, hertz_of

PIECE_S = 0.1  # several periods of any string
PIECES_TO_A_READING = 4
STRUM_PIECES = 2  # left out, since the strum is still under way, and a pluck starts sharp
RISE = 1.5  # over the last few pieces' peak. Strings that beat swell more slowly


class StrumListener:
    def __init__(self) -> None:
        self._engine: LiveEngine | None = None
        self._pieces: list[Samples] = []
        self._peaks: list[float] = []
        self._age = 0  # in pieces
        self._working: Future[list[float | None]] | None = None
        self.cents: list[
            float | None
        ] = []  # from the lowest string. They stay until the next strum

    def _hear(self, piece: Samples, rate: float, preset: Preset) -> None:
        peak = float(np.abs(piece).max())
        is_heard = peak > from_db(preset.effective_gate_db - preset.input.gain_db)
        is_strum = peak > RISE * max(self._peaks, default=0)
        self._peaks = [*self._peaks[-2:], peak]
        self._age = self._age + 1 if is_heard and not is_strum else 0
        kept = round(strum_tuner.WINDOW_S / PIECE_S)
        self._pieces = [*self._pieces, piece][-kept:] if self._age >= STRUM_PIECES else []
        is_long = len(self._pieces) * PIECE_S >= strum_tuner.SHORTEST_S
        if is_long and self._age % PIECES_TO_A_READING == 1 and self._working is None:
            audio, scale = np.concatenate(self._pieces), preset.instrument.a4_hz / A4_HZ
            strings_hz = [scale * hertz_of(note) for note in sorted(preset.instrument.tuning)]
            self._working = in_background(lambda: strum_tuner.cents_of(audio, rate, strings_hz))

    def tend(self, engine: LiveEngine | None, preset: Preset) -> None:
        if self._working and self._working.done():
            self.cents, self._working = self._working.result(), None
        if engine and engine is not self._engine:
            self._engine, self._audio, self._rest = engine, engine.audio(), np.zeros(0, np.float32)
            self._pieces, self._age = [], 0
        if engine is None:
            return
        size = int(PIECE_S * engine.sample_rate)
        self._rest = np.concatenate([self._rest, self._audio.read()[:, 0]])
        while len(self._rest) >= size:
            self._hear(self._rest[:size], engine.sample_rate, preset)
            self._rest = self._rest[size:]
