"""A recording that was dropped on the page, as notes to draw and a MIDI file."""

import base64
from pathlib import Path
from typing import Any

from plugin_bridge.audio.reading import open_recording
from plugin_bridge.engine.offline import Job, transcribe
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.schema import Preset

LARGEST_BYTES = 200_000_000
LONGEST_S = 1800
ADVICE = "Use `plugin-bridge transcribe` for it."


def convert(source: Path, name: str, preset: Preset) -> dict[str, Any]:
    """`source` is in a folder of its own, and `name` is what the user calls it."""
    job = Job(source, source.with_suffix(".mid"))
    looking_ahead = preset.poly.model_copy(update={"look_ahead": True})
    try:
        recording = open_recording(source)
        if recording.frames > LONGEST_S * recording.sample_rate:
            raise BridgeError(f"{source}: is over {LONGEST_S // 60} minutes long. {ADVICE}")
        found = transcribe(
            job, preset.model_copy(update={"poly": looking_ahead}), keeps_bends=True, title=name
        )
    except BridgeError as error:
        raise BridgeError(str(error).replace(str(source), name)) from None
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
    return {"notes": notes, "seconds": found.seconds, "midi": midi}
