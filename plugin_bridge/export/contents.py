"""What the shim is told of the tracker: its records as bytes, and a header that lays them out."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from plugin_bridge.dsp.records import Struct, by_name, dtype_of
from plugin_bridge.engine import calibration, pipeline
from plugin_bridge.engine.pipeline import PipelineSettings, PipelineState
from plugin_bridge.export import calibrating, controls
from plugin_bridge.export.hand import Hand
from plugin_bridge.limits import CLIPPING, MOST_STRINGS
from plugin_bridge.midi import wire
from plugin_bridge.midi.step_clock import Transport
from plugin_bridge.music import chord_names
from plugin_bridge.preset import learned_text
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.sections import PICKUP_KINDS
from plugin_bridge.tracking.events import PER_FRET
from plugin_bridge.tracking.poly import tracker as poly

ANY_RATE = 48_000  # the plugin sets its host's
C_TYPES = {"f": "double", "i": "int64_t", "b": "bool", "u": "uint8_t"}


def records(preset: Preset) -> bytes:
    """A fresh state, and then the settings."""
    settings = pipeline.mono_settings(preset, ANY_RATE)
    poly.choose(settings.poly, preset.looking_ahead(False))
    return by_name(pipeline.make_state(ANY_RATE)).tobytes() + by_name(settings).tobytes()


def _offset(*path: str) -> int:
    dtype: Any = dtype_of(PipelineState)
    offset = 0
    for name in path:
        dtype, offset = dtype.fields[name][0], offset + dtype.fields[name][1]
    return offset


def _struct(kind: type[Struct]) -> str:
    """Of numbers and arrays of them. The compiler checks that it lays them out as NumPy does."""
    name, dtype = kind.__name__, dtype_of(kind)
    members, checks = [], []
    for field, (own, offset, *_) in (dtype.fields or {}).items():
        length = "".join(f"[{n}]" for n in own.shape)
        members.append(f"{C_TYPES[own.base.kind]} {field}{length};")
        checks.append(f"offsetof({name}, {field}) == {offset}")
    return f"struct {name} {{ {' '.join(members)} }};\nstatic_assert({' && '.join(checks)});"


def _braced(items: Iterable[object]) -> str:
    return f"{{{', '.join(map(str, items))}}}"


def _floats(numbers: Iterable[float]) -> list[str]:
    return [f"{float(number)!r}f" for number in numbers]


def _control(control: controls.Control) -> str:
    texts = map(json.dumps, (control.symbol, control.name, control.unit, control.zero))
    numbers = _floats((control.low, control.high, control.default, control.step))
    kind = f"Kind::{control.kind.title()}"
    return _braced((*texts, *numbers, kind, _braced(map(json.dumps, control.labels))))


def _instrument(preset: Preset) -> str:
    pickup = (1 + PICKUP_KINDS.index(preset.pickup.kind), preset.pickup.distance_mm or 0)
    return _braced((_braced(_floats(controls.tuning_of(preset))), *_floats(pickup)))


def _pages(shown: list[controls.Control]) -> Iterator[str]:
    for title in controls.PAGES:
        numbers = [n for n, control in enumerate(shown) if control.page == title]
        yield _braced((json.dumps(title), len(numbers), _braced(numbers)))


def _copies(preset: Preset) -> Iterator[str]:
    """For each marked field of the settings whose key has a control."""
    known = controls.by_key(preset)
    for key, offset, dtype in pipeline.MARKED:
        if key in known:
            dial = controls.SYMBOLS.index(known[key][0].symbol)
            yield _braced((dial, offset, f"put<{C_TYPES[dtype.kind]}>"))


def _chords() -> list[str]:
    pairs = ((mask, bass) for mask in range(1 << 12) for bass in range(12) if mask >> bass & 1)
    return [
        _braced((*pair, json.dumps(name))) for pair in pairs if (name := chord_names.name_of(*pair))
    ]


def _numbers(preset: Preset) -> dict[str, float]:
    messages, wired = (
        ("encoder", "outbox", "messages"),
        "SENT STATUS SIGNAL PLUCK_TENTHS FINGERING CHORD NOTES",
    )
    return {
        "STATE_BYTES": dtype_of(PipelineState).itemsize,
        "SETTINGS_BYTES": dtype_of(PipelineSettings).itemsize,
        "LISTENING_BYTES": _offset("encoder"),
        "ROWS_AT": _offset(*messages, "items"),
        "WRITTEN_AT": _offset(*messages, "written"),
        "NOW_AT": _offset("encoder", "outbox", "now"),
        "TRANSPORT_AT": _offset("arpeggiator", "clock", "transport"),
        "ROW_COUNT": wire.MESSAGE_ROWS,
        "ROW_WIDTH": wire.MESSAGE_WIDTH,
        "CONTROL_COUNT": len(controls.SYMBOLS),
        "STRING_COUNT": MOST_STRINGS,
        "MPE_CHANNELS": preset.midi.mpe_channels,
        "READING_S": calibration.FRAME_S,
        "SILENT_READINGS": calibrating.SILENT,
        "CALIBRATION_READINGS": calibrating.ALL,
        "PER_FRET": PER_FRET,
        "LEARNED_FORMAT": learned_text.FORMAT,
        "CLIPPING": CLIPPING,
        **{f"DIAL_{name.upper()}": n for n, name in enumerate(controls.SYMBOLS)},
        **{f"ASK_{name}": getattr(pipeline, name) for name in ("RELEASE", "BYPASS")},
        **{f"WIRE_{name}": getattr(wire, name) for name in wired.split()},
    }


def header(preset: Preset) -> str:
    tables = {
        "Control CONTROLS": map(_control, controls.controls(preset)),
        "Instrument INSTRUMENTS": map(_instrument, controls.instruments(preset)),
        "Page PAGES": _pages(controls.controls(preset)),
        "Copy COPIES": _copies(preset),
        "ChordName CHORD_NAMES": _chords(),
    }
    lines = [
        f"constexpr {'int' if isinstance(value, int) else 'double'} {name} = {value};"
        for name, value in _numbers(preset).items()
    ]
    lines += [f"inline const {name}[] = {_braced(rows)};" for name, rows in tables.items()]
    return "\n".join([*lines, *map(_struct, (Hand, Transport)), ""])
