"""What incoming controllers do: they set a setting, or act as a button would."""

from functools import reduce
from typing import Annotated, Any, Literal, get_args

from pydantic import field_validator

from plugin_bridge.preset.explain import suggestion
from plugin_bridge.preset.fields import AnyCase, Controller, Section, one_of
from plugin_bridge.preset.rack import Value
from plugin_bridge.preset.settings import LIVE_SETTINGS, SLOT_SETTINGS

Button = Literal[
    "next_preset",
    "previous_preset",
    "freeze",
    "tap",
    "record",
    "panic",
    "loop",
    "loop_undo",
    "loop_stop",
    "loop_clear",
    "loop_save",
]
BUTTONS, SLOT_KEYS, LIVE_KEYS = get_args(Button), tuple(SLOT_SETTINGS), tuple(LIVE_SETTINGS)
SlotKey = Annotated[str, one_of(SLOT_KEYS)]
LiveKey = Annotated[str, one_of(LIVE_KEYS)]
TARGETS = (*BUTTONS, *SLOT_KEYS, *(aim for one in LIVE_SETTINGS.values() for aim in one.targets))
MOST_PEDALS, DOWN = 64, 64


def setting_of(section: Section, key: str) -> Any:
    return reduce(getattr, key.split("."), section)


class Pedal(Section):
    controller: Controller
    """The incoming controller, on any channel."""
    target: Annotated[str, AnyCase]
    """A button, a setting or a key of `slot`: see [Pedals](stage.md#pedals)."""
    slot: str | None = None
    """By name or number."""
    range: tuple[Value, Value] = (False, True)
    """The setting at 0 and at 127. Two that are not numbers make a switch, which turns at 64."""
    toggles: bool = False
    """For a switch that springs back: each press goes to the other end."""

    @field_validator("target")
    @classmethod
    def _is_known(cls, target: str) -> str:
        if target not in TARGETS:
            raise ValueError(f"no pedal can set that. {suggestion(target, TARGETS)}")
        return target

    def value_at(self, position: int, present: Any) -> Any:
        """For a controller's value. `present` is the setting as it stands."""
        low, high = self.range
        if self.toggles:
            return present if position < DOWN else low if present == high else high
        if isinstance(low, bool | str) or isinstance(high, bool | str):
            return high if position >= DOWN else low
        value = low + (high - low) * position / 127
        return round(value) if type(present) is int else round(value, 3)
