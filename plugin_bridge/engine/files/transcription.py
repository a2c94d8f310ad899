"""One audio file to a MIDI file, a table of notes and a plot."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.channel_choice import find_channel
from plugin_bridge.engine.files.as_played import AsPlayed
from plugin_bridge.engine.files.outline import Outline
from plugin_bridge.engine.tuning_fit import TOLD_CENTS, Choice, out_of_tune_advice, survey
from plugin_bridge.files import move_to_backup, replacing
from plugin_bridge.midi import signature
from plugin_bridge.midi.note_collector import Note, NoteCollector
from plugin_bridge.midi.programs import instrument_messages
from plugin_bridge.midi.smf import DEFAULT_BPM, MidiFileWriter
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.music.note_names import name_of

COLUMNS = (
    "onset_s",
    "offset_s",
    "midi",
    "velocity",
    "pluck_mm",
    "name",
    "channel",
    "wait_ms",
    "chord",
)
SURVEY_SHARE = 0.15  # of the work


@dataclass(frozen=True)
class Job:
    source: Path
    midi: Path
    notes: Path | None = None
    plot: Path | None = None
    may_replace: bool = True  # or else a MIDI file that is not ours is kept

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.midi, self.notes, self.plot) if path]


@dataclass
class Transcription:
    seconds: float
    channel: int  # from 1
    is_bass: bool
    count: int = 0
    lowest: int | None = None
    notes: list[Note] = field(default_factory=list)  # only if they were to be kept
    remarks: list[str] = field(default_factory=list)  # on the instrument and its tuning
    warnings: list[str] = field(default_factory=list)
    backup: Path | None = None

    def count_in(self, note: Note) -> None:
        self.count += 1
        self.lowest = note.midi if self.lowest is None else min(self.lowest, note.midi)


def _row(note: Note) -> list[object]:
    times, wait = (f"{note.onset_s:.4f}", f"{note.offset_s:.4f}"), f"{1000 * note.wait_s:.1f}"
    played = (note.midi, note.velocity, note.pluck_mm, name_of(note.midi))
    return [*times, *played, note.channel, wait, note.chord]


@contextmanager
def _table(path: Path) -> Iterator[Callable[[Note], object]]:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(COLUMNS)
        yield lambda note: table.writerow(_row(note))


def _batches(played: AsPlayed, blocks: Iterable[Samples]) -> Iterator[list[Stamped]]:
    yield from map(played.process, blocks)
    yield played.flush()


def _notes_written(
    played: AsPlayed, blocks: Iterable[Samples], midi: MidiFileWriter, keeps_bends: bool
) -> Iterator[Note]:
    """Each as soon as it is over, so that memory does not grow with the recording."""
    preset, rate = played.converter.preset, played.converter.sample_rate
    collector = NoteCollector(rate, preset.midi.bend_range if keeps_bends else 0)
    for messages in _batches(played, blocks):
        midi.write(messages, played.now)
        for stamped in messages:
            collector.see(stamped)
        yield from collector.take_finished()
    yield from collector.notes


def _reporting(blocks: Iterable[Samples], on_frames: Callable[[int], None]) -> Iterator[Samples]:
    frames = 0
    for block in blocks:
        yield block
        frames += len(block)
        on_frames(frames)


def transcribe(
    job: Job,
    choice: Choice,
    *,
    channel: int | None = None,
    bpm: float = DEFAULT_BPM,
    title: str | None = None,
    keeps_notes: bool = False,
    longest_s: float = math.inf,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Transcription:
    warnings: list[str] = []
    recording = open_recording(job.source, warnings.append, longest_s)
    rate = recording.sample_rate
    index = find_channel(recording, choice.widest, channel, lambda: on_progress(0))
    blocks = _reporting(
        recording.channel(index), lambda n: on_progress(SURVEY_SHARE * recording.share_read(n))
    )
    found = survey(blocks, rate, choice.preset)
    fit, outline = choice.fit(found), Outline(found.frames, rate)
    preset, keeps_notes = fit.preset, keeps_notes or job.plot is not None
    result = Transcription(found.frames / rate, index + 1, preset.instrument.is_bass)
    blocks = _reporting(
        map(outline.trace, recording.channel(index)) if job.plot else recording.channel(index),
        lambda n: on_progress(min(1.0, SURVEY_SHARE + (1 - SURVEY_SHARE) * n / found.frames)),
    )
    played = AsPlayed(preset, rate)
    played.converter.foresee_tuning(found.turns, found.notes.total())
    with ExitStack() as outputs:
        drafts = {path: outputs.enter_context(replacing(path)) for path in job.outputs}
        with ExitStack() as files:
            head = instrument_messages(preset)
            midi = MidiFileWriter(drafts[job.midi], rate, title or job.source.stem, bpm, head)
            files.enter_context(closing(midi))
            table = files.enter_context(_table(drafts[job.notes])) if job.notes else None
            for note in _notes_written(played, blocks, midi, keeps_notes):
                result.count_in(note)
                result.notes += [note] * keeps_notes
                if table:
                    table(note)
        if job.plot:
            from plugin_bridge.engine.files.piano_roll import draw  # matplotlib is slow to load

            draw(drafts[job.plot], job.source.name, outline, result.notes, preset)
        if not job.may_replace and job.midi.is_file() and not signature.is_own(job.midi):
            result.backup = move_to_backup(job.midi)
    result.remarks, result.warnings = (
        fit.remarks(result.lowest),
        warnings + fit.warnings(job.source),
    )
    if abs(played.converter.cents_off) >= TOLD_CENTS:
        result.remarks.append(out_of_tune_advice(preset, played.converter.cents_off))
    return result
