"""The plugin's parameters, and the compiled functions through which its shim applies them."""

from typing import NamedTuple

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import setting
from plugin_bridge.dsp.native import VOID, WORD
from plugin_bridge.dsp.records import Struct
from plugin_bridge.engine import pipeline
from plugin_bridge.midi import modulator, routing
from plugin_bridge.preset.schema import Preset, moved_gate_db
from plugin_bridge.tracking import listener, mono
from plugin_bridge.tracking.listening import conditioning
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
class ControlValues(Struct):
    instrument: float
    mode: float
    sensitivity: float
    sureness: float
    transposition: float
    bend_range: float
    aftertouch: float
    pluck_cc: float
    bypass: float
    pluck: float
    sample_rate: float
    gate_db: float


_values_at, _moved_gate_db = native.record_at(ControlValues), setting(moved_gate_db)
APPLY, PREPARE = VOID(WORD, WORD, WORD), VOID(WORD, WORD)


def apply(settings_address: int, values_address: int, poly_function: int) -> None:
    settings, values = pipeline.settings_at(settings_address), _values_at(values_address)
    out = settings.routing
    conditioning.set_input_rate(settings.tracker.listener.input, values.sample_rate)
    listener.set_gate(settings.tracker.listener, _moved_gate_db(values.gate_db, values.sensitivity))
    mono.set_sureness(settings.tracker, values.sureness)
    decision.set_sureness(settings.poly.thresholds, values.sureness)
    settings.poly.function = poly_function if values.mode else 0
    routing.set_rate(out, values.sample_rate)
    routing.set_transposition(out, int(values.transposition))
    settings.tracker.voice.bend_range = out.bend_range = int(values.bend_range)
    out.sends_pressure = values.aftertouch != 0
    settings.modulation.pluck_cc = int(values.pluck_cc) if values.pluck_cc else modulator.NONE


def prepare(state_address: int, values_address: int) -> None:
    conditioner = pipeline.state_at(state_address).tracker.listener.conditioner
    conditioning.set_rate(conditioner, _values_at(values_address).sample_rate)
