"""What the page measures of the instrument while the playing goes on. The instrument keeps it."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from plugin_bridge.engine import hand
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.engine.live.strum_listener import StrumListener
from plugin_bridge.engine.live.teaching import Teaching
from plugin_bridge.errors import BridgeError, QuestionError
from plugin_bridge.panel.guided_calibration import GuidedCalibration
from plugin_bridge.preset import instrument_choice
from plugin_bridge.preset.instruments import LEARNED, REACH
from plugin_bridge.preset.loading import Changes
from plugin_bridge.preset.settings import INSTRUMENT_KEYS


class Listening:
    def __init__(self, owner: SettingsOwner) -> None:
        self._owner, self._layers = owner, owner.layers
        self._calibrating: GuidedCalibration | None = None
        self._calibration: dict[str, Any] | None = None
        self._teaching: Teaching | None = None
        self._tuner: StrumListener | None = None
        self._taught: dict[str, Any] | None = None
        self._begun_on: tuple[Path, str | None] = (Path(), None)  # the preset and the instrument
        self.outcomes = 0

    def _begin(self) -> LiveEngine:
        if self._owner.engine is None:
            raise BridgeError("There is no input to listen to. Choose one under Devices.")
        self.cancel_calibration()
        self.cancel_teaching()
        self._begun_on = self._layers.draft.path, self._layers.instrument_of(self._layers.draft)
        return self._owner.engine

    def is_measuring(self) -> bool:
        return bool(self._calibrating or self._teaching)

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

    def teach(self) -> None:
        self._begin()
        self._teaching, self._taught = Teaching(self._owner), None

    def cancel_teaching(self) -> None:
        if self._teaching:
            self._teaching.cancel()
        self._teaching = None

    def _tend_teaching(self, *, ends: bool) -> None:
        if self._teaching is None:
            return
        try:
            self._teaching.check()
            if not (ends or self._teaching.lesson.is_done):
                return
            found = self._teaching.finish()
            self._taught = {"reach_mm": found[REACH], "instrument": self._store(found, "Teach")}
        except BridgeError as error:
            self._taught = {"error": str(error)}
        self.cancel_teaching()
        self.outcomes += 1

    def end_teaching(self) -> None:
        """With the strings that have been heard so far."""
        self._tend_teaching(ends=True)

    def forget_hand(self, is_confirmed: bool) -> None:
        if not is_confirmed:
            raise QuestionError("Forget what has been learned of your pickups?", "Forget")
        layers, nothing = self._layers, {LEARNED: None}
        self.cancel_teaching()
        self._owner.hand.forget()
        own = nothing if LEARNED in layers.own_keys(layers.draft) else {}
        layers.edit(layers.draft, own, "Forget the pickups", for_instrument=nothing)
        self._taught = None

    def tune(self, is_on: bool) -> None:
        self._tuner = StrumListener() if is_on else None

    def tend(self) -> None:
        if self._tuner:
            self._tuner.tend(self._owner.engine, self._owner.preset)
        self._tend_teaching(ends=False)
        try:
            if not (found := self._calibrating and self._calibrating.advance(self._owner.engine)):
                return
            self._calibration = asdict(found) | {
                "changes": found.for_instrument,
                "instrument": self._store(found.for_instrument, "Calibrate"),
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
            if key in INSTRUMENT_KEYS and key != LEARNED  # that goes on changing
        )

    @property
    def progress(self) -> dict[str, Any]:
        """For each frame."""
        engine = None if self._owner.preset.pluck.method == "paper" else self._owner.engine
        lesson = self._teaching and self._teaching.lesson
        return {
            "calibrating": self._calibrating and self._calibrating.progress,
            "lesson": lesson and {"strings": [string._asdict() for string in lesson.strings]},
            "strum": self._tuner and self._tuner.cents,
            "hand": engine and hand.status(engine.state)._asdict(),
        }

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
        taught, engine = self._taught, self._owner.engine
        if taught and "reach_mm" in taught:
            is_in_use = self._is_in_use(taught["instrument"], {REACH: taught["reach_mm"]})
            taught = taught if is_in_use else taught | {"instrument": None}
        has_learned = (
            hand.status(engine.state).positions if engine else self._owner.preset.pickup.learned
        )
        return {
            "calibration": found,
            "tuning": self._tuner is not None,
            "teaching": self._teaching is not None,
            "taught": taught,
            "has_learned": bool(has_learned),
        }
