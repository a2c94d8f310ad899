"""The options that choose an input, declared once for every command that listens."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

from plugin_bridge.cli import options

if TYPE_CHECKING:
    from plugin_bridge.preset.choices import DeviceChoices


@dataclass(frozen=True)
class InputOptions:
    audio: options.Audio = None
    input: options.Input = None
    channel: options.Channel = None
    driver: options.Driver = None
    rate: options.Rate = None
    buffer: options.Buffer = None

    def with_saved(self, instrument: str | None = None, **others: object) -> "DeviceChoices":
        """These and `others`, over what `live --save` stored. A bass gets a preset for a bass."""
        from plugin_bridge.preset.choices import with_saved
        from plugin_bridge.preset.instruments import preset_for

        chosen = with_saved(**asdict(self) | others)
        if others.get("preset"):
            return chosen
        return chosen.model_copy(update={"preset": preset_for(instrument, chosen.preset)})


UNSET = InputOptions()


def takes_input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the fields of InputOptions in place of the parameter `device`."""
    fields = inspect.signature(InputOptions).parameters
    own = inspect.signature(command).parameters.values()
    shown = [
        one for given in own for one in (fields.values() if given.name == "device" else [given])
    ]

    @wraps(command)
    def call(**given: Any) -> None:
        device = InputOptions(**{name: given.pop(name) for name in fields})
        command(device=device, **given)

    call.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
    return call
