"""`transcribe` for programs."""

import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from plugin_bridge.chart.formats import check_writable, is_chart
from plugin_bridge.chart.neck import HIGHEST_CAPO
from plugin_bridge.engine.files import transcription
from plugin_bridge.engine.files.batch import check_not_audio
from plugin_bridge.engine.files.second_pass.edits import edits_from
from plugin_bridge.engine.files.table import table
from plugin_bridge.engine.files.transcription import Job, TranscribeOptions, Transcription
from plugin_bridge.engine.preset_choice import candidates_for
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import check_apart, replacing, using_temporary_folder
from plugin_bridge.preset.schema import Preset


class Note(NamedTuple):
    onset_s: float
    offset_s: float
    midi: int
    velocity: int
    string: int | None
    fret: int | None
    pluck_mm: float | None


class Transcript:
    """A recording's notes, with what was found out about them."""

    def __init__(self, source: Path, result: Transcription, midi: bytes, has_beat: bool) -> None:
        self._source, self._result, self._midi = source, result, midi
        beat = result.beat if has_beat else None
        self.notes = [Note._make(getattr(n, name) for name in Note._fields) for n in result.notes]
        self.tempo = beat.bpm if beat else None
        self.first_bar_s = beat.first_s if beat else None
        self.metre = str(beat.metre) if beat else None
        self.key = str(result.key) if result.key else None
        self.remarks, self.warnings = result.remarks, result.warnings

    def save(self, path: str | PathLike[str]) -> None:
        """The ending of the name chooses the format. A file that is there is replaced."""
        path, result = Path(path), self._result
        ending = path.suffix.lower()
        check_not_audio(path, ".mid")
        check_apart([self._source], [path])
        with replacing(path) as draft:
            if ending == ".csv":
                with table(path, draft, result.key) as add:
                    for note in result.notes:
                        add(note)
            elif ending in (".png", ".svg", ".jpg", ".jpeg"):
                transcription.draw(draft, self._source, result)
            elif not is_chart(path):
                check_writable(path)
                draft.write_bytes(self._midi)
            elif result.sheet:
                result.sheet.write(path, draft)
            else:
                raise BridgeError(f"{path}: a chart needs the second pass. Give hindsight=True.")


def transcribe(
    path: str | PathLike[str],
    preset: str | PathLike[str] | Preset | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    instrument: str | None = None,
    channel: int | None = None,
    hindsight: bool | None = None,
    sensitivity: float = 0.5,
    shortest: float = 0.0,
    tempo: float | str | None = None,
    metre: str | None = None,
    first_bar: float | None = None,
    quantise: str | None = None,
    strength: float = 1.0,
    tidy_ends: bool = False,
    key: str | None = None,
    key_signature: str | None = None,
    capo: int = 0,
    string_channels: bool = False,
) -> Transcript:
    """The keywords are the options of the command, and `overrides` is its --set."""
    if capo not in range(HIGHEST_CAPO + 1):
        raise BridgeError(f"capo {capo}: it must be a fret from 0 to {HIGHEST_CAPO}.")
    if not isinstance(preset, Preset):
        candidates = candidates_for(str(preset) if preset else None, overrides or {}, instrument)
    elif overrides or instrument:
        raise BridgeError("A Preset is used as it is. To change one, give its name instead.")
    else:
        candidates = PresetCandidates(preset)
    edits = edits_from(
        sensitivity=sensitivity,
        shortest_ms=shortest,
        tempo=None if tempo is None else str(tempo),
        metre=metre,
        first_bar_s=first_bar,
        quantise=quantise,
        strength=strength,
        tidy_ends=tidy_ends,
        key=key,
        key_signature=key_signature,
    )
    with using_temporary_folder():
        folder = tempfile.TemporaryDirectory()
    with folder:
        job = Job(Path(path), Path(folder.name, "notes.mid"), keeps_all=True)
        options = TranscribeOptions(channel, hindsight, edits, string_channels, int(capo))
        result = transcription.transcribe(job, candidates, options)
        return Transcript(job.source, result, job.midi.read_bytes(), edits.given is not None)
