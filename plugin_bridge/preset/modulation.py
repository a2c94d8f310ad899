"""The settings of the plucking point, and of what the playing controls."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import model_validator

from plugin_bridge.device_names import listed
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.actions import Action
from plugin_bridge.preset.declaring import OF_THE_INSTRUMENT, ClashError, Live, Parameter
from plugin_bridge.preset.fields import AnyCase, Controller, Number, Section, Share, Whole, between
from plugin_bridge.preset.rack import Rack, Value, Wire, WiredRack

Millimetres = Annotated[Number, between(0, 600)]
Ratio = Annotated[Number, between(1, 1000)]
Source = Literal[
    "pluck", "velocity", "envelope", "pitch", "brightness", "controller", "string", "fret"
]
SOURCES: tuple[str, ...] = get_args(Source)
MOST_ROUTES = MOST_ZONES = 16
FIRST_ACTION_SIGNAL = MOST_ROUTES + MOST_ZONES
TIMBRE_CC = 74


class Pluck(Section):
    cc: Annotated[
        Controller | None,
        Live(
            "Send as controller",
            "Plucking point",
            unset="Off",
            plugin=Parameter(7, "pluck_cc", "Pluck", name="Pluck CC"),
        ),
    ] = None
    """The controller that carries the plucking point."""
    range_mm: Annotated[
        tuple[Millimetres, Millimetres],
        OF_THE_INSTRUMENT,
        Live(
            "Plucking range",
            "Plucking point",
            "mm",
            step=5,
            slider=(0, 400),
            parts=("Near end", "Far end"),
            plugin=Parameter(28, ("near", "far"), "Pluck"),
        ),
    ] = (20, 200)
    """`[near, far]` from the bridge, mapped linearly onto 0 to 127."""
    output: Annotated[Literal["continuous", "switch"], AnyCase] = "continuous"
    """A switch is off on the near half of the range, and on on the far half."""
    hysteresis_mm: Annotated[Number, between(0, 100)] = 10.0
    """The width of the border in which a switch or a zone stays as it is."""
    confidence: Share = 0.6
    """Under this, the last value is held."""
    beats: Annotated[Number, between(0, 64)] = 0.0
    """The least time between two values, in beats of `tempo_bpm`."""
    tempo_bpm: Annotated[Number, between(20, 400)] = 120.0
    """For `beats`."""
    method: Annotated[Literal["combs", "paper"], AnyCase] = "combs"
    """A fit to the learned instrument, or the paper's autocorrelation, for a saddle pickup."""
    cutoff_hz: Annotated[Number, between(1000, 10_000)] = 6000.0
    """The paper's high-pass filter for onsets."""
    rough_ratio: Ratio = 10.0
    """The paper's rise in energy for a rough onset."""
    exact_ratio: Ratio = 8.0
    """The paper's rise in energy for the exact onset."""
    energy_limit_db: Annotated[Number, between(-140, 0)] = -90.0
    """The paper's least high-passed level for an onset."""

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.range_mm[0] == self.range_mm[1]:
            raise ClashError(
                "the two ends of range_mm must differ", "Near end and Far end must differ."
            )
        return self


class Route(Section):
    source: Annotated[Source, AnyCase]
    """Each runs from 0 to 1, over its range. `string` rises from the lowest string."""
    controller: Controller = 1
    """Which incoming controller, for that source."""
    target: str
    """`"cc.N"`, `"timbre"` (MPE's), or `"PLUGIN.parameter"` with a slot's name or number."""
    range: tuple[Value, Value] | None = None
    """The target's values at 0 and at 1, in its own units. By default, all that it takes."""
    curve: Annotated[Number, between(0.1, 10)] = 1.0
    """The source is raised to this power."""
    invert: bool = False
    """Turns the source round, before the curve."""
    smoothing_ms: Annotated[Number, between(0, 5000)] = 30.0
    """The time constant with which the target follows."""

    @property
    def cc(self) -> int | None:
        found = re.fullmatch(r"cc[. ]?(\d+)", self.target.strip().lower())
        return int(found[1]) if found else TIMBRE_CC if self.target.lower() == "timbre" else None

    @property
    def is_for_the_rack(self) -> bool:
        return self.cc is None

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.cc is None and "." not in self.target:
            raise ValueError('target must be like "cc.74", "timbre" or "Reverb.room_size"')
        ends = self.range or ()
        is_legal = all(not isinstance(end, str) and 0 <= end <= 127 for end in ends)
        if self.cc is not None and not (self.cc < 120 and is_legal):
            raise ValueError(
                "a controller's number must be from 0 to 119, and its range from 0 to 127"
            )
        return self


class Zone(Section):
    range_mm: tuple[Millimetres, Millimetres]
    """Its two ends, from the bridge."""
    program: Annotated[Whole, between(0, 127)] | None = None
    """A program change to send when the hand comes in."""
    effect: str | None = None
    """A slot, by name or number, that is heard only while the hand is here."""


def slot_number(rack: Rack, name: str) -> int:
    names = [Path(slot.id or slot.plugin).stem for slot in rack.slots]
    wanted = name.strip().lower()
    for number, own in enumerate(names):
        if wanted in (own.lower(), str(number + 1)):
            return number
    raise BridgeError(
        f'Modulation, a zone or an action names "{name}", and the rack holds {listed(names)}.'
    )


def wired(
    rack: Rack, routes: tuple[Route, ...], zones: tuple[Zone, ...], actions: tuple[Action, ...]
) -> WiredRack:
    """Route n is signal n, zone n is MOST_ROUTES + n, and action n is FIRST_ACTION_SIGNAL + n."""
    wires = []
    for signal, route in enumerate(routes):
        if route.is_for_the_rack:
            name, parameter = route.target.rsplit(".", 1)
            ends, smoothing_s = route.range or (False, True), route.smoothing_ms / 1000
            slot = slot_number(rack, name)
            wires.append(
                Wire(
                    signal=signal,
                    slot=slot,
                    parameter=parameter,
                    ends=ends,
                    smoothing_s=smoothing_s,
                )
            )
    for signal, zone in enumerate(zones, MOST_ROUTES):
        if zone.effect:
            wires.append(Wire(signal=signal, slot=slot_number(rack, zone.effect)))
    for signal, action in enumerate(actions, FIRST_ACTION_SIGNAL):
        if action.is_for_the_rack:
            name, parameter = action.target.rsplit(".", 1)
            slot, ends = slot_number(rack, name), (action.value, action.value)
            wires.append(Wire(signal=signal, slot=slot, parameter=parameter, ends=ends))
    return WiredRack(**dict(rack), wires=tuple(wires))
