"""A recording that was dropped on the page, as notes to draw and a MIDI file."""

import base64
from pathlib import Path
from typing import Any

from plugin_bridge.audio.files.reading import TooLongError
from plugin_bridge.engine.files.transcription import Job, transcribe
from plugin_bridge.engine.tuning_fit import Choice
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.folders import SUFFIX, shipped_folder
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset

LARGEST_BYTES = 200_000_000
LONGEST_S = 1800
ADVICE = "Use `plugin-bridge transcribe` for it."


def _choice(preset: Preset, keeps_tuning: bool) -> Choice:
    preset = preset.looking_ahead(True)
    if keeps_tuning or preset.instrument.is_bass:
        return Choice(preset, keeps_tuning)
    bass = load_preset(shipped_folder() / f"bass{SUFFIX}").instrument
    bass = bass.model_copy(update={"a4_hz": preset.instrument.a4_hz})
    return Choice(preset, False, Choice(preset.model_copy(update={"instrument": bass}), False))


def convert(source: Path, name: str, preset: Preset, keeps_tuning: bool) -> dict[str, Any]:
    """`source` is in a folder of its own, and `name` is what the user calls it."""
    job, choice = Job(source, source.with_suffix(".mid")), _choice(preset, keeps_tuning)
    try:
        found = transcribe(job, choice, keeps_notes=True, title=name, longest_s=LONGEST_S)
    except BridgeError as error:
        advice = f" {ADVICE}" * isinstance(error, TooLongError)
        raise BridgeError(str(error).replace(str(source), name) + advice) from None
    notes = [
        {
            "key": note.midi,
            "start": note.onset_s,
            "end": note.offset_s,
            "velocity": note.velocity,
            "chord": note.chord,
            "bends": [(round(at_s, 3), round(bend, 2)) for at_s, bend in note.bends],
        }
        for note in found.notes
    ]
    midi = base64.b64encode(job.midi.read_bytes()).decode()
    remarks = [text.replace(str(source), name) for text in found.remarks + found.warnings]
    return {"notes": notes, "seconds": found.seconds, "midi": midi, "remarks": remarks}
