"""What incoming controllers ask for, by the preset's pedals."""

from collections.abc import Callable

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders
from plugin_bridge.preset.pedalling import changes_at
from plugin_bridge.preset.pedals import BUTTONS, DOWN, Pedal
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.watching import Loader


def check_pedals(preset: Preset) -> None:
    for pedal in preset.pedals:
        if pedal.target not in BUTTONS:
            changes_at(preset, pedal, 0)


def neighbour(name: str, step: int, names: tuple[str, ...], loader: Loader, like: Preset) -> str:
    """Among `names`, or else among the presets that load and are for the same instrument."""
    listed = list(names or folders.named_presets())
    at = listed.index(name) if name in listed else min(0, -step)
    for n in range(1, len(listed) + 1):
        other = listed[(at + step * n) % len(listed)]
        try:
            if names or loader(other).instrument.is_bass == like.instrument.is_bass:
                return other
        except BridgeError:
            continue
    return name


class FootControl:
    def __init__(self) -> None:
        self._pedals: list[Pedal] = []
        self._kept: list[Pedal] = []
        self._moves: dict[Pedal, int] = {}
        self.listener: Callable[[int], None] | None = None  # takes the next controller, to learn it

    def follow(self, preset: Preset, *, is_another: bool) -> None:
        """Buttons go on working in a preset that has no other use for their controllers."""
        used = {pedal.controller for pedal in preset.pedals}
        if is_another:
            buttons = (pedal for pedal in self._pedals if pedal.target in BUTTONS)
            self._kept = [pedal for pedal in buttons if pedal.controller not in used]
        kept = [pedal for pedal in self._kept if pedal.controller not in used]
        self._pedals, self._moves = [*preset.pedals, *kept], {} if is_another else self._moves

    def uses(self, controller: int) -> bool:
        return any(pedal.controller == controller for pedal in self._pedals)

    def hear(self, controller: int, position: int) -> list[tuple[Pedal, bool]]:
        """The buttons that it moves, each with whether it is down."""
        if self.listener:
            listener, self.listener = self.listener, None
            listener(controller)
            return []
        pedals = [pedal for pedal in self._pedals if pedal.controller == controller]
        for pedal in pedals:
            if pedal.target not in BUTTONS and (position >= DOWN or not pedal.toggles):
                self._moves[pedal] = position
        return [(pedal, position >= DOWN) for pedal in pedals if pedal.target in BUTTONS]

    def take_moves(self) -> dict[Pedal, int]:
        """Only the last position of each, since a pedal sends more than can be applied."""
        moves, self._moves = self._moves, {}
        return moves
