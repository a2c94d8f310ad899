"""What the shim is told of the tracker: its records as bytes, and a header that lays them out."""

import json
from typing import Any

from plugin_bridge.dsp.records import by_name, dtype_of
from plugin_bridge.engine import pipeline
from plugin_bridge.engine.pipeline import PipelineSettings, PipelineState
from plugin_bridge.export import controls
from plugin_bridge.export.controls import ControlValues
from plugin_bridge.midi import wire
from plugin_bridge.preset.folders import SUFFIX, shipped_folder
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.poly import tracker as poly

ANY_RATE = 48_000  # the plugin sets its host's


def _settings(preset: Preset) -> bytes:
    settings = pipeline.mono_settings(preset, ANY_RATE)
    poly.choose(settings.poly, preset.looking_ahead(False))
    return by_name(settings).tobytes()


def records(preset: Preset) -> bytes:
    """A fresh state, and then the settings for each choice of instrument."""
    presets = [preset]
    for name in controls.INSTRUMENTS:
        other = load_preset(shipped_folder() / f"{name}{SUFFIX}")
        changes = {"instrument": other.instrument, "pickup": other.pickup}
        presets.append(preset.model_copy(update=changes))
    return by_name(pipeline.make_state(ANY_RATE)).tobytes() + b"".join(map(_settings, presets))


def _offset(*path: str) -> int:
    dtype: Any = dtype_of(PipelineState)
    offset = 0
    for name in path:
        dtype, offset = dtype.fields[name][0], offset + dtype.fields[name][1]
    return offset


def _row(control: controls.Control) -> str:
    texts = (json.dumps(text) for text in (control.symbol, control.name, control.unit))
    numbers = (f"{float(n)!r}f" for n in (control.low, control.high, control.default))
    labels = ", ".join(json.dumps(label) for label in control.labels)
    return f"{{{', '.join((*texts, *numbers))}, Kind::{control.kind.title()}, {{{labels}}}}}"


def header(preset: Preset) -> str:
    messages = ("encoder", "outbox", "messages")
    names = dtype_of(ControlValues).names or ()
    sizes = {
        "STATE_BYTES": dtype_of(PipelineState).itemsize,
        "SETTINGS_BYTES": dtype_of(PipelineSettings).itemsize,
        "LISTENING_BYTES": _offset("encoder"),
        "ROWS_AT": _offset(*messages, "items"),
        "WRITTEN_AT": _offset(*messages, "written"),
        "NOW_AT": _offset("encoder", "outbox", "now"),
        "ROW_COUNT": wire.MESSAGE_ROWS,
        "ROW_WIDTH": wire.MESSAGE_WIDTH,
        "CONTROL_COUNT": len(controls.SYMBOLS),
        "DIAL_COUNT": len(names),
        **{f"DIAL_{name.upper()}": n for n, name in enumerate(names)},
        **{f"ASK_{name}": getattr(pipeline, name) for name in ("RELEASE", "BYPASS")},
        **{f"WIRE_{n}": getattr(wire, n) for n in ("SENT", "STATUS", "SIGNAL", "PLUCK_TENTHS")},
    }
    lines = [f"constexpr int64_t {name} = {value};" for name, value in sizes.items()]
    lines.append(f"constexpr double GATE_DB = {float(preset.input.gate_db)!r};")
    rows = ",\n".join(map(_row, controls.controls(preset)))
    return "\n".join([*lines, f"const Control CONTROLS[] = {{\n{rows}\n}};", ""])
