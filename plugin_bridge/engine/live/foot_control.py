"""What incoming controllers ask for. A pedal's lift ends what its press began, in any preset."""

from collections import Counter
from collections.abc import Callable

from plugin_bridge.preset.pedals import BUTTONS, DOWN, Pedal
from plugin_bridge.preset.schema import Preset

LIFTED = 48  # an expression pedal that trembles around DOWN is pressed once
BYPASS, SUSTAIN, FREEZE = "bypass", "sustain", "freeze"


def routed(preset: Preset) -> set[int]:
    return {route.controller for route in preset.modulation if route.source == "controller"}


class FootControl:
    def __init__(self) -> None:
        self.pedals: list[Pedal] = []
        self.positions: dict[int, int] = {}  # by controller
        self.switches: dict[str, int | Pedal | None] = {}  # those that are on, and what holds each
        self.listener: Callable[[int], bool] | None = None  # True takes the message for itself
        self._kept: list[Pedal] = []
        self._plain: dict[int, str] = {}  # the controllers that bypass and sustain
        self._down: dict[int, int | None] = {}  # with the one value sent since, or None if several
        self._moves: dict[Pedal, int] = {}
        self._presses = Counter[Pedal]()

    def follow(self, preset: Preset, *, is_another: bool) -> None:
        """Buttons go on working in a preset that has no other use for their controllers."""
        used = {pedal.controller for pedal in preset.pedals} | routed(preset)
        if is_another:
            self._kept = [pedal for pedal in self.pedals if pedal.target in BUTTONS]
            self._kept = [pedal for pedal in self._kept if pedal.controller not in used]
            self._moves = {}
            self._presses = Counter({p: n for p, n in self._presses.items() if p.target in BUTTONS})
        self.pedals = [*preset.pedals, *(one for one in self._kept if one.controller not in used)]
        self._plain = {preset.control.sustain_cc: SUSTAIN}
        if preset.control.bypass_cc not in used:
            self._plain[preset.control.bypass_cc] = BYPASS
        holder = self.switches.get(FREEZE)
        if isinstance(holder, Pedal) and holder not in self.pedals:  # no pedal could end it
            del self.switches[FREEZE]

    def job_of(self, controller: int) -> str | None:
        """BYPASS or SUSTAIN, unless a pedal has taken the controller."""
        is_taken = any(pedal.controller == controller for pedal in self.pedals)
        return None if is_taken else self._plain.get(controller)

    def turn(self, switch: str, is_on: bool, holder: int | Pedal | None = None) -> None:
        if is_on:
            self.switches[switch] = holder
        else:
            self.switches.pop(switch, None)
        if BYPASS in self.switches:
            self.switches.pop(FREEZE, None)

    def let_go(self) -> None:
        """For when a lift may never come. Bypass stays, since it holds no note."""
        self.turn(SUSTAIN, False)
        self.turn(FREEZE, False)
        self._down.clear()

    def _is_press(self, controller: int, position: int) -> bool:
        """Once for a sweep, and each time for a switch that sends one value and no lift."""
        if position < LIFTED:
            self._down.pop(controller, None)
        elif controller in self._down and self._down[controller] != position:
            self._down[controller] = None
        elif position >= DOWN:
            self._down[controller] = position
            return True
        return False

    def hear(self, controller: int, position: int) -> None:
        is_press, job = self._is_press(controller, position), self.job_of(controller)
        self.positions[controller] = position
        for switch, holder in list(self.switches.items()):
            if position < DOWN and (holder == controller or switch == job):
                self.turn(switch, False)
        if self.listener and self.listener(controller):
            return
        if job and position >= DOWN:
            self.turn(job, True, controller)
        for pedal in (one for one in self.pedals if one.controller == controller):
            if not (pedal.toggles or pedal.target in BUTTONS):
                self._moves[pedal] = position
            elif is_press and pedal.target != FREEZE:
                self._presses[pedal] += 1
            elif is_press and pedal.toggles:
                self.turn(FREEZE, FREEZE not in self.switches, pedal)
            elif is_press:
                self.turn(FREEZE, True, controller)

    def take(self) -> tuple[dict[Pedal, int], Counter[Pedal]]:
        """Each pedal's last position, and each button's presses, since this was last called."""
        taken, self._moves, self._presses = (self._moves, self._presses), {}, Counter()
        return taken
