"""The plugin's parameters, and the compiled functions through which its shim applies them."""

from typing import NamedTuple

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import record, setting
from plugin_bridge.dsp.native import VOID, WORD
from plugin_bridge.engine import pipeline
from plugin_bridge.midi import modulator, routing
from plugin_bridge.preset.schema import Preset, moved_gate_db
from plugin_bridge.tracking import conditioning, listener, mono
from plugin_bridge.tracking.poly import decision

USUAL_PLUCK_CC = 16  # the first general-purpose controller, which no synth acts on unasked
INSTRUMENTS = {"guitar": "Guitar", "bass": "Bass", "bass-5": "Five-string bass"}
OWN_INSTRUMENT = "As exported"


class Control(NamedTuple):
    """Projects store these by symbol and by place, so add new ones at the end."""

    symbol: str
    name: str
    low: float
    high: float
    default: float
    kind: str = "whole"  # or "share", "switch", "bypass", "output"
    unit: str = ""
    labels: tuple[str, ...] = ()


def controls(preset: Preset) -> list[Control]:
    tracking, midi, pluck = preset.tracking, preset.midi, preset.pluck
    instruments, (near_mm, far_mm) = (OWN_INSTRUMENT, *INSTRUMENTS.values()), sorted(pluck.range_mm)
    return [
        Control("instrument", "Instrument", 0, len(instruments) - 1, 0, labels=instruments),
        Control("mode", "Mode", 0, 1, preset.is_poly, labels=("Mono", "Poly")),
        Control("sensitivity", "Sensitivity", 0, 1, tracking.sensitivity, "share"),
        Control("sureness", "Sureness", 0, 1, tracking.sureness, "share"),
        Control("transpose", "Transpose", -48, 48, midi.transpose, unit="semitones"),
        Control("bend_range", "Bend range", 0, 96, midi.bend_range, unit="semitones"),
        Control("aftertouch", "Aftertouch", 0, 1, midi.aftertouch, "switch"),
        Control("pluck_cc", "Pluck CC", 0, 119, USUAL_PLUCK_CC if pluck.cc is None else pluck.cc),
        Control("bypass", "Bypass", 0, 1, 0, "bypass"),
        Control("pluck", "Plucking point", near_mm, far_mm, near_mm, "output", "mm"),
    ]


SYMBOLS = [control.symbol for control in controls(Preset())]
# The shim fills this: the controls' values, and then what only it knows.
DIALS = record(*((name, "f8") for name in (*SYMBOLS, "sample_rate", "gate_db")))
_dials_at, _moved_gate_db = native.record_at(DIALS), setting(moved_gate_db)
STEER, PREPARE = VOID(WORD, WORD, WORD), VOID(WORD, WORD)


def steer(settings_address: int, dials_address: int, poly_function: int) -> None:
    settings, dials = pipeline.settings_at(settings_address), _dials_at(dials_address)
    ear, out = settings.tracker.listener, settings.routing
    listener.set_rate(ear, dials.sample_rate)
    listener.set_gate(ear, _moved_gate_db(dials.gate_db, dials.sensitivity))
    mono.set_sureness(settings.tracker, dials.sureness)
    decision.set_sureness(settings.poly.bars, dials.sureness)
    settings.poly.function = poly_function if dials.mode else 0
    routing.set_rate(out, dials.sample_rate)
    routing.set_transposition(out, int(dials.transpose))
    settings.tracker.bend_range = out.bend_range = dials.bend_range
    out.sends_pressure = dials.aftertouch != 0
    settings.modulation.pluck_cc = dials.pluck_cc if dials.pluck_cc else modulator.NONE


def prepare(state_address: int, dials_address: int) -> None:
    conditioner = pipeline.state_at(state_address).tracker.listener.conditioner
    conditioning.set_rate(conditioner, _dials_at(dials_address).sample_rate)
