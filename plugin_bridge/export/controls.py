"""The plugin's parameters: the settings that declare one, and the few that are its own."""

from typing import NamedTuple

from plugin_bridge.limits import HIGHEST_NOTE, LOWEST_NOTE, MOST_FRETS, MOST_STRINGS
from plugin_bridge.music.keys import SCALES, key_of
from plugin_bridge.music.note_names import name_of
from plugin_bridge.preset.declaring import PERCENT, Parameter
from plugin_bridge.preset.folders import SUFFIX, shipped_folder
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.settings import LIVE_SETTINGS, Setting, number_at

USUAL_PLUCK_CC = 16  # the first general-purpose controller, which no synth acts on unasked
INSTRUMENTS = {"guitar": "Guitar", "bass": "Bass", "bass-5": "Five-string bass"}
OWN_INSTRUMENT = "As exported"
NO_STRING = LOWEST_NOTE - 1
PAGES = ("Play", "Strings", "MIDI", "Touch", "Pluck", "Arp", "Harmony")


class Control(NamedTuple):
    place: int
    symbol: str
    name: str
    page: str  # none for one that the window places by itself
    low: float
    high: float
    default: float = 0
    kind: str = "whole"  # or "share", "amount", "switch", "bypass", "output"
    unit: str = ""
    labels: tuple[str, ...] = ()
    step: float = 1
    zero: str = ""  # what the window calls 0


def instruments(preset: Preset) -> list[Preset]:
    """For each choice of the first parameter."""
    return [preset, *(load_preset(shipped_folder() / f"{name}{SUFFIX}") for name in INSTRUMENTS)]


def tuning_of(preset: Preset) -> list[float]:
    """The values of the strings, the frets and the scale."""
    own = preset.instrument
    return [
        *sorted(own.tuning),
        *[NO_STRING] * (MOST_STRINGS - len(own.tuning)),
        own.frets,
        own.scale_mm,
    ]


def _key_controls(preset: Preset) -> list[Control]:
    """`midi.scale` is text, which no parameter can hold."""
    root, scale = key_of(preset.midi.scale) if preset.midi.scale else (-1, "major")
    roots = ("Off", *(name_of(60 + n).removesuffix("4") for n in range(12)))
    scales, chosen = tuple(name.capitalize() for name in SCALES), list(SCALES).index(scale)
    return [
        Control(48, "key", "Key", "Harmony", 0, len(roots) - 1, root + 1, labels=roots),
        Control(
            49, "key_scale", "Key's scale", "Harmony", 0, len(scales) - 1, chosen, labels=scales
        ),
    ]


def _own_controls(preset: Preset) -> list[Control]:
    near_mm, far_mm = sorted(preset.pluck.range_mm)
    named, sides = (OWN_INSTRUMENT, *INSTRUMENTS.values()), ("Both sides", "Left", "Right")
    return [
        Control(0, "instrument", "Instrument", "Play", 0, len(named) - 1, labels=named),
        Control(8, "bypass", "Bypass", "", 0, 1, kind="bypass"),
        Control(9, "pluck", "Plucking point", "", near_mm, far_mm, near_mm, "output", "mm"),
        Control(10, "own_tuning", "Own tuning", "Strings", 0, 1, kind="switch"),
        Control(30, "side", "Input", "Play", 0, len(sides) - 1, labels=sides),
        *_key_controls(preset),
        Control(56, "hand", "Hand in its range", "", 0, 1, kind="output"),
        Control(57, "played_string", "Played string", "", 0, MOST_STRINGS, kind="output"),
        Control(58, "played_fret", "Played fret", "", 0, MOST_FRETS, kind="output"),
    ]


def _each(texts: str | tuple[str, ...]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else texts


def _strings(parameter: Parameter, preset: Preset) -> list[Control]:
    labels, notes = ("None", *map(name_of, range(LOWEST_NOTE, HIGHEST_NOTE + 1))), tuning_of(preset)
    string = Control(0, "", "", parameter.page, NO_STRING, HIGHEST_NOTE, labels=labels)
    return [
        string._replace(
            place=parameter.place + n, symbol=symbol, name=f"String {n + 1}", default=notes[n]
        )
        for n, symbol in enumerate(parameter.symbol)
    ]


def _declared(setting: Setting, parameter: Parameter, preset: Preset) -> list[Control]:
    if setting.kind == "notes":
        return _strings(parameter, preset)
    is_choice, is_share = setting.kind == "choice", setting.unit == PERCENT
    labels = parameter.labels or tuple(label for _, label in setting.choices if is_choice)
    low, high = parameter.span or setting.range or (0, len(labels) - 1 if is_choice else 1)
    kinds = {"number": "share" if is_share else "amount", "switch": "switch"}
    names = _each(parameter.name or setting.parts or setting.label)
    value = number_at(preset, setting.key)
    ends = zip(_each(parameter.symbol), names, value if setting.parts else [value], strict=True)
    return [
        Control(
            *(place, symbol, name, parameter.page, low, high, default),
            kind=kinds.get(setting.kind, "whole"),
            unit="" if is_share else setting.unit,
            labels=labels,
            step=setting.step or 1,
            zero=setting.unset or setting.zero or "",
        )
        for place, (symbol, name, default) in enumerate(ends, parameter.place)
    ]


def by_key(preset: Preset) -> dict[str, list[Control]]:
    """In their order, by a setting's key or by the symbol of one that is the plugin's own.

    Each starts as `preset` has it, so a project that was saved without it plays as it did.
    """
    found = {control.symbol: [control] for control in _own_controls(preset)}
    for key, setting in LIVE_SETTINGS.items():
        if setting.plugin:
            found[key] = _declared(setting, setting.plugin, preset)
    # The pickup starts as the chosen instrument has it, which 0 stands for.
    (kind,), (distance,) = found["pickup.kind"], found["pickup.distance_mm"]
    labels = ("Instrument's", *kind.labels)
    found["pickup.kind"] = [kind._replace(high=kind.high + 1, default=0, labels=labels)]
    found["pickup.distance_mm"] = [distance._replace(default=0)]
    if preset.pluck.cc is None:
        found["pluck.cc"] = [found["pluck.cc"][0]._replace(default=USUAL_PLUCK_CC)]
    return dict(sorted(found.items(), key=lambda item: item[1][0].place))


def controls(preset: Preset) -> list[Control]:
    found = [control for own in by_key(preset).values() for control in own]
    for place, control in enumerate(found):
        if control.place != place:
            raise ValueError(
                f"The parameter {control.symbol} has place {control.place}, where {place} is next. "
                f"A new one takes the first free place, {len(found) - 1}."
            )
    return found


SYMBOLS = [control.symbol for control in controls(Preset())]
