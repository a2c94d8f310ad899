"""A plugin's parameter, set in the units that it shows whatever numbers it keeps inside."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.rack import Value

Range = tuple[float, float, str]  # its ends and its unit
PROBES = 128
MOST_CHOICES = 130
HALVINGS = 40
_QUANTITY = re.compile(r"([-+]?(?:inf(?:inity)?|∞|oo|\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|\.\d+))\s*(.*)")
_SWITCH_NAMES = (("off", "on"), ("no", "yes"), ("false", "true"), ("disabled", "enabled"))
_SCALES = {"khz": (1e3, "Hz"), "k": (1e3, ""), "ms": (1e-3, "s"), "sec": (1.0, "s")}


def key_of(name: str) -> str:
    """How a preset names it: "VCF Resonance" is vcf_resonance."""
    return re.sub(r"\W+", "_", name.casefold()).strip("_")


def quantity(text: str) -> tuple[float, str] | None:
    """The number and the unit of "1.2 kHz" or "-inf dB"."""
    found = _QUANTITY.fullmatch(text.strip().lower().replace("−", "-"))
    if not found or re.search(r"\d", found[2].removeprefix(":1")):  # "1/4" is a label
        return None
    number = re.sub("∞|oo", "inf", found[1]).replace(",", ".")
    return float(number), text.strip()[found.start(2) :]


def _scale(unit: str) -> tuple[float, str]:
    return _SCALES.get(unit.lower(), (1.0, unit))


def number_in(text: str, unit: str, unwritten_unit: str = "") -> float | None:
    """The number that `text` shows, in `unit`."""
    found = quantity(text)
    if found is None:
        return None
    return found[0] * (_scale(found[1] or unwritten_unit or unit)[0] / _scale(unit)[0])


@dataclass
class Parameter:
    """`low`, `high` and `default` are raw: the numbers that the plugin takes."""

    name: str
    handle: Any
    low: float
    high: float
    default: float
    show: Callable[[float], str]
    label: str = ""  # the unit, where the plugin gives it apart from the text
    steps: int = 0  # 0 if continuous
    is_program: bool = False  # it picks one of the plugin's programs

    @cached_property
    def _probes(self) -> list[tuple[float, str]]:
        count = self.steps if 0 < self.steps < MOST_CHOICES else PROBES
        raws = (self.low + (self.high - self.low) * n / count for n in range(count + 1))
        return [(raw, self.show(raw).strip()) for raw in raws]

    @cached_property
    def choices(self) -> dict[str, float]:
        """Texts that are not numbers, each with a raw value that shows it."""
        raws: dict[str, list[float]] = {}
        for raw, text in self._probes:
            if quantity(text) is None:
                raws.setdefault(text, []).append(raw)
        return {
            text: next((r for r in (self.low, self.high) if r in own), own[len(own) // 2])
            for text, own in raws.items()
        }

    @cached_property
    def unit(self) -> str:
        """The smallest that it shows: Hz for a range from 20 Hz to 20 kHz."""
        units = {found[1] or self.label for _, text in self._probes if (found := quantity(text))}
        return min(units, key=lambda unit: (_scale(unit)[0], unit), default="")

    def _in_own_unit(self, text: str) -> float | None:
        return number_in(text, self.unit, self.label)

    @cached_property
    def _numbers(self) -> list[tuple[float, float]]:
        shown = ((raw, self._in_own_unit(text)) for raw, text in self._probes)
        return [(raw, number) for raw, number in shown if number is not None]

    @property
    def span(self) -> tuple[float, float] | None:
        numbers = [number for _, number in self._numbers]
        return (min(numbers), max(numbers)) if numbers else None

    @property
    def is_switch(self) -> bool:
        """Off or on, as against a choice between two named things."""
        names = tuple(text.casefold() for text in self.choices)
        return self.steps == 1 and (self.span == (0, 1) or names in _SWITCH_NAMES)

    @property
    def legal(self) -> str:
        numbers = [f"{self.span[0]:g} to {self.span[1]:g} {self.unit}".strip()] if self.span else []
        return ", ".join([*numbers, *(f'"{text}"' for text in list(self.choices)[:MOST_CHOICES])])

    def _edge(self, is_past: Callable[[float], bool], before: float, after: float) -> float:
        for _ in range(HALVINGS):
            middle = (before + after) / 2
            shown = self._in_own_unit(self.show(middle))
            before, after = (before, middle) if shown is None or is_past(shown) else (middle, after)
        return after

    def _raw_of_number(self, number: float) -> float | None:
        rising = sorted(self._numbers, key=lambda pair: pair[1])
        if not rising:
            return None
        (first, least), (last, most) = rising[0], rising[-1]
        for raw, end in ((first, least), (last, most)):
            if math.isclose(number, end, rel_tol=1e-5):
                return raw
        if not least < number < most:
            return None
        if 0 < self.steps < MOST_CHOICES:
            return min(rising, key=lambda pair: abs(pair[1] - number))[0]
        if all(math.isclose(raw, shown, rel_tol=1e-4, abs_tol=1e-5) for raw, shown in rising):
            return number
        below = next(raw for raw, shown in reversed(rising) if shown < number)
        above = next(raw for raw, shown in rising if shown > number)
        # The text is rounded, so take the middle of the stretch that shows this number.
        start = self._edge(lambda shown: shown >= number, below, above)
        return (start + self._edge(lambda shown: shown > number, below, above)) / 2

    def _raw_or_none(self, value: Value) -> float | None:
        if isinstance(value, bool):
            return self.high if value else self.low
        if not isinstance(value, str):
            return self._raw_of_number(value)
        for text, raw in self.choices.items():
            if text.casefold() == value.strip().casefold():
                return raw
        found = quantity(value)
        if found is None:
            return None
        given, own = _scale(found[1])[1].casefold(), _scale(self.unit)[1].casefold()
        if found[1] and not self.unit and _scale(found[1])[1] == "s":
            return None  # with no unit shown, 2 ms could be 2 or 0.002
        number = self._in_own_unit(value) if not given or not own or given == own else None
        return None if number is None else self._raw_of_number(number)

    def raw_of(self, value: Value) -> float:
        raw = self._raw_or_none(value)
        if raw is None:
            raise BridgeError(f"{key_of(self.name)} = {value!r}: it takes {self.legal}.")
        return raw


def plain_parameter(name: str, legal: Range, default: float) -> Parameter:
    low, high, unit = legal
    return Parameter(name, name, low, high, default, lambda raw: f"{raw:.7g}", unit)
