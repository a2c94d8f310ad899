"""What the page measures of the instrument while the playing goes on. The instrument keeps it."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.errors import BridgeError
from plugin_bridge.panel.guided_calibration import GuidedCalibration
from plugin_bridge.preset import instrument_choice
from plugin_bridge.preset.loading import Changes
from plugin_bridge.preset.settings import INSTRUMENT_KEYS


class Listening:
    def __init__(self, owner: SettingsOwner) -> None:
        self._owner, self._layers = owner, owner.layers
        self._calibrating: GuidedCalibration | None = None
        self._calibration: dict[str, Any] | None = None
        self._begun_on: tuple[Path, str | None] = (Path(), None)  # the preset and the instrument
        self.outcomes = 0

    def _begin(self) -> LiveEngine:
        if self._owner.engine is None:
            raise BridgeError("There is no input to listen to. Choose one under Devices.")
        self._begun_on = self._layers.draft.path, self._layers.instrument_of(self._layers.draft)
        return self._owner.engine

    def calibrate(self) -> None:
        self._calibrating = GuidedCalibration(self._begin(), self._owner.preset)
        self._calibration = None

    def cancel_calibration(self) -> None:
        self._calibrating = None

    def _store(self, changes: Changes, label: str) -> str:
        path, instrument = self._begun_on
        draft = self._layers.draft_at(path) if path.exists() else self._layers.draft
        if instrument and self._layers.instrument_of(draft) != instrument:
            raise BridgeError("Another instrument was chosen part of the way. Start again.")
        return instrument_choice.store(self._layers, draft, changes, label)

    def tend(self) -> None:
        try:
            if not (found := self._calibrating and self._calibrating.advance(self._owner.engine)):
                return
            self._calibration = asdict(found) | {
                "instrument": self._store(found.changes, "Calibrate")
            }
        except BridgeError as error:
            self._calibration = {"error": str(error)}
        self._calibrating, self.outcomes = None, self.outcomes + 1

    def _is_in_use(self, name: str, changes: Changes) -> bool:
        if name != self._layers.instrument_of(self._layers.draft):
            return False
        held = self._layers.values_of(name)
        return all(
            held.get(key) == (tuple(value) if isinstance(value, list) else value)
            for key, value in changes.items()
            if key in INSTRUMENT_KEYS
        )

    @property
    def progress(self) -> dict[str, Any]:
        """For each frame."""
        return {"calibrating": self._calibrating and self._calibrating.progress}

    @property
    def view(self) -> dict[str, Any]:
        """For the state. A result names its instrument only while that plays with those values."""
        found = self._calibration
        if (
            found
            and "changes" in found
            and not self._is_in_use(found["instrument"], found["changes"])
        ):
            found = found | {"instrument": None}
        return {"calibration": found}
