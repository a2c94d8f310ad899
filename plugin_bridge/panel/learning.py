"""Teaches the next controller that moves a job, and asks first if it already has another."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from plugin_bridge.engine.live.foot_control import SUSTAIN
from plugin_bridge.engine.live.performance import Performance
from plugin_bridge.errors import BridgeError, QuestionError
from plugin_bridge.panel import commands, rack_edits
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.preset.pedals import BUTTONS
from plugin_bridge.preset.settings import LIVE_SETTINGS, SLOT_SETTINGS

REPLACE, BOTH = "replace", "both"


def _job_name(target: str) -> str:
    key, _, end = target.rpartition(".")
    if target in BUTTONS:
        return target.replace("_", " ").capitalize()
    if end.isdecimal() and key in LIVE_SETTINGS:
        return LIVE_SETTINGS[key].parts[int(end) - 1]
    setting = (LIVE_SETTINGS | SLOT_SETTINGS).get(target)
    return setting.label if setting else target.replace(".", " ")


class Learning:
    """It belongs to the preset in which it began."""

    def __init__(
        self, performance: Performance, lookups: Lookups, gather: Callable[[], object]
    ) -> None:
        self._performance, self._owner, self._lookups = performance, performance.owner, lookups
        self._gather = gather
        self._wanted: commands.Learn | None = None
        self._path = Path()
        self._controller: int | None = None
        self._question: tuple[str, list[str]] | None = None

    @property
    def view(self) -> dict[str, Any] | None:
        if self._wanted is None:
            return None
        question, answers = self._question or (None, [])
        aim = self._wanted.model_dump(include={"target", "slot", "is_parameter"})
        return aim | {"question": question, "answers": answers}

    def _number(self, wanted: commands.Learn) -> int | None:
        version = self._owner.layers.draft.version
        return None if wanted.slot is None else rack_edits.number_of(version, wanted.slot)

    def begin(self, wanted: commands.Learn) -> None:
        draft, number = self._owner.layers.draft, self._number(wanted)
        if wanted.is_parameter and number is not None and not wanted.confirm:
            source = rack_edits.source_of(draft.edited, number, wanted.target)
            if source not in (None, "controller"):
                text = "That parameter follows your playing. Have a pedal move it instead?"
                raise QuestionError(text, "Replace the link")
        self.end()
        slot = None if number is None else draft.version.slots[number]
        self._wanted, self._path = wanted.model_copy(update={"slot": slot}), draft.path
        self._owner.foot_control.listener = self._hear

    def end(self) -> None:
        self._wanted = self._controller = self._question = None
        self._owner.foot_control.listener = None

    def _hear(self, controller: int) -> bool:
        if self._controller is None:
            self._controller = controller
            self._performance.commands.put(self._consider)
        return controller == self._controller

    def _consider(self) -> None:
        self.tend()
        wanted, controller = self._wanted, self._controller
        if wanted is None or controller is None:
            return
        try:
            preset, number = self._owner.layers.draft.edited, self._number(wanted)
        except BridgeError:
            self.end()
            raise
        others = rack_edits.other_jobs(wanted, number, controller, preset)
        switch, now = self._owner.foot_control.job_of(controller), f"Controller {controller}"
        if others:
            jobs = " and ".join(dict.fromkeys(map(_job_name, others)))
            self._question = f"{now} already works {jobs}. What should it do?", [REPLACE, BOTH]
        elif switch == SUSTAIN and wanted.is_parameter:
            self._question = f"{now} is the sustain pedal, and will go on sustaining.", [BOTH]
        elif switch:
            text = f"{now} is the {switch} switch. In this preset it would lose that job."
            self._question = text, [REPLACE]
        else:
            self.answer(BOTH)

    def answer(self, answer: str) -> None:
        self.tend()
        wanted, controller, layers = self._wanted, self._controller, self._owner.layers
        if wanted is None or controller is None:
            raise BridgeError("No pedal is being learned. Press Learn again.")
        self.end()
        self._gather()
        given = (wanted, self._number(wanted), controller, layers.draft.edited, self._lookups)
        layers.edit(layers.draft, rack_edits.learned(*given, replaces=answer == REPLACE), "Learn")
        self._performance.say(f"Controller {controller} is learned.")

    def tend(self) -> None:
        if self._wanted and self._owner.layers.draft.path != self._path:
            self.end()
            self._performance.say("The preset has changed, so no pedal was learned.")
