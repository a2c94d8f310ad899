"""Leads a player through calibration, without stopping the playing."""

from concurrent.futures import Future
from itertools import accumulate
from typing import Any

import numpy as np

from plugin_bridge.background import in_background
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.calibration import STEPS, Calibration, calibrate
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.schema import Preset

ENDS_S = list(accumulate(seconds for _, seconds in STEPS))


class GuidedCalibration:
    def __init__(self, engine: LiveEngine, preset: Preset) -> None:
        self._engine, self._preset, self._audio = engine, preset, engine.audio()
        self._blocks: list[Samples] = []
        self._heard_s = 0.0
        self._working: Future[Calibration] | None = None

    @property
    def progress(self) -> dict[str, Any]:
        step = sum(self._heard_s >= end_s for end_s in ENDS_S)
        left_s = ENDS_S[step] - self._heard_s if step < len(STEPS) else 0
        return {"step": step, "left": left_s, "share": min(1.0, self._heard_s / ENDS_S[-1])}

    def advance(self, engine: LiveEngine | None) -> Calibration | None:
        """Call often. Gives the result once there is one, or raises BridgeError."""
        if self._working:
            return self._working.result() if self._working.done() else None
        if engine is not self._engine:
            raise BridgeError("The input was lost part of the way. Calibrate again.")
        rate = self._engine.sample_rate
        self._blocks.append(self._audio.read()[:, 0])
        self._heard_s += len(self._blocks[-1]) / rate
        if self._heard_s >= ENDS_S[-1]:
            audio = np.concatenate(self._blocks)
            self._working = in_background(lambda: calibrate(audio, rate, self._preset))
        return None
