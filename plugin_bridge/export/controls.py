"""The plugin's parameters, and where its window shows each."""

from typing import NamedTuple

from plugin_bridge.limits import HIGHEST_NOTE, LOWEST_NOTE, MOST_STRINGS
from plugin_bridge.music.note_names import name_of
from plugin_bridge.preset.folders import SUFFIX, shipped_folder
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import PICKUP_KINDS, SLURS, Preset

USUAL_PLUCK_CC = 16  # the first general-purpose controller, which no synth acts on unasked
INSTRUMENTS = {"guitar": "Guitar", "bass": "Bass", "bass-5": "Five-string bass"}
OWN_INSTRUMENT = "As exported"
NO_STRING = LOWEST_NOTE - 1
STRINGS = [f"string_{n}" for n in range(1, MOST_STRINGS + 1)]
PAGES = {
    "Play": "instrument mode sensitivity sureness side gain gate",
    "Strings": f"own_tuning {' '.join(STRINGS)} frets scale concert_pitch",
    "MIDI": "transpose bend_range slurs channel mpe aftertouch",
    "Touch": "soft hard least most curve",
    "Pluck": "pickup pickup_distance near far pluck_cc",
}


class Control(NamedTuple):
    """Projects store these by symbol and by place, so add new ones at the end."""

    symbol: str
    name: str
    low: float
    high: float
    default: float
    kind: str = "whole"  # or "share", "amount", "switch", "bypass", "output"
    unit: str = ""
    labels: tuple[str, ...] = ()


def _choice(symbol: str, name: str, labels: tuple[str, ...], default: int = 0) -> Control:
    return Control(symbol, name, 0, len(labels) - 1, default, labels=labels)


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


def _first_controls(preset: Preset) -> list[Control]:
    tracking, midi, pluck = preset.tracking, preset.midi, preset.pluck
    near_mm, far_mm = sorted(pluck.range_mm)
    return [
        _choice("instrument", "Instrument", (OWN_INSTRUMENT, *INSTRUMENTS.values())),
        _choice("mode", "Mode", ("Mono", "Poly"), preset.is_poly),
        Control("sensitivity", "Sensitivity", 0, 1, tracking.sensitivity, "share"),
        Control("sureness", "Sureness", 0, 1, tracking.sureness, "share"),
        Control("transpose", "Transpose", -48, 48, midi.transpose, unit="semitones"),
        Control("bend_range", "Bend range", 0, 96, midi.bend_range, unit="semitones"),
        Control("aftertouch", "Aftertouch", 0, 1, midi.aftertouch, "switch"),
        Control("pluck_cc", "Pluck CC", 0, 119, USUAL_PLUCK_CC if pluck.cc is None else pluck.cc),
        Control("bypass", "Bypass", 0, 1, 0, "bypass"),
        Control("pluck", "Plucking point", near_mm, far_mm, near_mm, "output", "mm"),
    ]


def _instrument_controls(preset: Preset) -> list[Control]:
    *strings, frets, scale_mm = tuning_of(preset)
    notes = ("None", *map(name_of, range(LOWEST_NOTE, HIGHEST_NOTE + 1)))
    pickups = ("Instrument's", *(kind.title() for kind in PICKUP_KINDS))
    return [
        Control("own_tuning", "Own tuning", 0, 1, 0, "switch"),
        *(
            Control(symbol, f"String {n}", NO_STRING, HIGHEST_NOTE, note, labels=notes)
            for n, (symbol, note) in enumerate(zip(STRINGS, strings, strict=True), 1)
        ),
        Control("frets", "Frets", 0, 36, frets),
        Control("scale", "Scale length", 300, 1200, scale_mm, "amount", "mm"),
        Control(
            "concert_pitch", "Concert pitch", 400, 480, preset.instrument.a4_hz, "amount", "Hz"
        ),
        _choice("pickup", "Pickup", pickups),
        Control("pickup_distance", "Pickup distance", 0, 400, 0, "amount", "mm"),
        Control("near", "Near end", 0, 600, preset.pluck.range_mm[0], "amount", "mm"),
        Control("far", "Far end", 0, 600, preset.pluck.range_mm[1], "amount", "mm"),
    ]


def _playing_controls(preset: Preset) -> list[Control]:
    velocity, midi = preset.velocity, preset.midi
    return [
        _choice("side", "Input", ("Both sides", "Left", "Right")),
        Control("gain", "Gain", -24, 48, preset.input.gain_db, "amount", "dB"),
        Control("gate", "Gate", -90, -10, preset.input.gate_db, "amount", "dB"),
        Control("soft", "Soft level", -90, 0, velocity.soft_db, "amount", "dB"),
        Control("hard", "Hard level", -60, 12, velocity.hard_db, "amount", "dB"),
        Control("least", "Least velocity", 1, 127, velocity.range[0]),
        Control("most", "Most velocity", 1, 127, velocity.range[1]),
        Control("curve", "Velocity curve", 0.2, 5, velocity.curve, "amount"),
        _choice("slurs", "Slurs", tuple(map(str.title, SLURS)), SLURS.index(midi.slurs)),
        Control("channel", "Channel", 1, 16, midi.channel),
        Control("mpe", "MPE", 0, 1, midi.mpe, "switch"),
    ]


def controls(preset: Preset) -> list[Control]:
    """Each starts as `preset` has it, so a project that was saved without it plays as it did."""
    return _first_controls(preset) + _instrument_controls(preset) + _playing_controls(preset)


SYMBOLS = [control.symbol for control in controls(Preset())]
