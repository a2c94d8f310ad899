"""What incoming controllers ask for. A pedal's lift ends what its press began, in any preset."""

from collections import Counter
from collections.abc import Callable, Sequence

from plugin_bridge.preset.pedals import BUTTONS, DOWN, Pedal
from plugin_bridge.preset.schema import Preset

LIFTED = 48  # an expression pedal that trembles around DOWN is pressed once
BYPASS, SUSTAIN, FREEZE = "bypass", "sustain", "freeze"
STEPS = {"next_preset": 1, "previous_preset": -1}


def routed(preset: Preset) -> set[int]:
    return {route.controller for route in preset.modulation if route.source == "controller"}


def _used(preset: Preset) -> set[int]:
    return {pedal.controller for pedal in preset.pedals} | routed(preset)


class FootControl:
    def __init__(self) -> None:
        self.pedals: list[Pedal] = []
        self.set_pedals: Sequence[Pedal] = ()  # those of the whole set
        self.positions: dict[int, int] = {}  # by controller
        self.switches: dict[str, int | Pedal | None] = {}  # those that are on, and what holds each
        self.listener: Callable[[int], bool] | None = None  # True takes the message for itself
        self._kept: list[Pedal] = []
        self._plain: dict[int, str] = {}  # the controllers that bypass and sustain
        self._down: dict[int, int | None] = {}  # with the one value sent since, or None if several
        self._lifting: set[int] = set()  # the controllers that are known to send a lift
        self._moves: dict[Pedal, int] = {}
        self._presses = Counter[Pedal]()

    def use_set(self, pedals: Sequence[Pedal]) -> None:
        """Call `follow` next."""
        self.pedals = [pedal for pedal in self.pedals if pedal not in self.set_pedals]
        self.set_pedals = pedals

    def _shared(self, preset: Preset) -> list[Pedal]:
        return [pedal for pedal in self.set_pedals if pedal.controller not in _used(preset)]

    def standing(self, preset: Preset) -> dict[Pedal, int]:
        """The expression pedals that would keep their job in `preset`, and where each stands."""
        jobs = {(pedal.controller, pedal.target) for pedal in self.pedals}
        own = [pedal for pedal in preset.pedals if (pedal.controller, pedal.target) in jobs]
        return {
            pedal: self.positions[pedal.controller]
            for pedal in own + self._shared(preset)
            if pedal.controller in self.positions and not (pedal.toggles or pedal.target in BUTTONS)
        }

    def is_held(self, button: str) -> bool:
        """A switch that never sends a lift is not taken to be held down for ever."""
        down = self._down.keys() & self._lifting
        return any(one.target == button and one.controller in down for one in self.pedals)

    def follow(self, preset: Preset, *, is_another: bool) -> None:
        """Buttons go on working in a preset that has no other use for their controllers."""
        shared = self._shared(preset)
        used = _used(preset) | {pedal.controller for pedal in shared}
        if is_another:
            self._kept = [
                p for p in self.pedals if p.target in BUTTONS and p not in self.set_pedals
            ]
            self._kept = [pedal for pedal in self._kept if pedal.controller not in used]
            self._moves = {}
            self._presses = Counter({p: n for p, n in self._presses.items() if p.target in BUTTONS})
        self.pedals = [
            *preset.pedals,
            *shared,
            *(one for one in self._kept if one.controller not in used),
        ]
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
            self._lifting.add(controller)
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
