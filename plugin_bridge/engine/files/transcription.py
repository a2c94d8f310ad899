"""One audio file to a MIDI file, a table of notes and a plot."""

import csv
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.files.as_played import AsPlayed
from plugin_bridge.engine.files.outline import Outline
from plugin_bridge.engine.files.second_pass import listening
from plugin_bridge.engine.files.second_pass.arranging import arrange
from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.engine.files.source import Progress, Source, prepare
from plugin_bridge.engine.files.sparing import sparing
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import blaming
from plugin_bridge.midi.note_collector import Note, NoteCollector
from plugin_bridge.midi.programs import instrument_messages, string_channels
from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.music.beat import DEFAULT_BPM, Beat
from plugin_bridge.music.note_names import name_of
from plugin_bridge.preset.schema import Preset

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
    "string",
    "fret",
)
NO_WAIT_S = 0.0002  # a note that did not come live at all is sent at its own time
Batches = Iterable[tuple[list[Stamped], int]]  # each with the sample that it reaches


@dataclass(frozen=True)
class TranscribeOptions:
    channel: int | None = None  # from 1
    has_hindsight: bool | None = None  # None leaves it to the preset
    edits: Edits = field(default_factory=Edits)
    has_string_channels: bool = False


@dataclass(frozen=True)
class Job:
    source: Path
    midi: Path
    notes: Path | None = None
    plot: Path | None = None
    named: frozenset[Path] = frozenset()  # outright by the user, and so free to be replaced

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.midi, self.notes, self.plot) if path]


@dataclass
class Transcription:
    seconds: float
    channel: int  # from 1
    preset: Preset
    has_hindsight: bool
    beat: Beat | None = None  # None if it was to be found, and was not
    string_channels: list[int] = field(default_factory=list)  # from 0, if each has its own
    count: int = 0
    lowest: int | None = None
    remarks: list[str] = field(default_factory=list)  # on the instrument, its tuning and the tempo
    warnings: list[str] = field(default_factory=list)
    backups: dict[Path, Path] = field(default_factory=dict)  # by the output that took its name

    def count_in(self, note: Note) -> None:
        self.count += 1
        self.lowest = note.midi if self.lowest is None else min(self.lowest, note.midi)


def _row(note: Note) -> list[object]:
    times = (f"{note.onset_s:.4f}", f"{note.offset_s:.4f}")
    wait = f"{1000 * note.wait_s:.1f}" if note.wait_s > NO_WAIT_S else ""
    played = (note.midi, note.velocity, note.pluck_mm, name_of(note.midi))
    return [*times, *played, note.channel, wait, note.chord, note.string, note.fret]


@contextmanager
def _table(path: Path, draft: Path) -> Iterator[Callable[[Note], object]]:
    with blaming(path), draft.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(COLUMNS)
        yield lambda note: table.writerow(_row(note))


@contextmanager
def _midi_file(
    job: Job, draft: Path, rate: float, result: Transcription
) -> Iterator[Callable[[list[Stamped], int], None]]:
    head = instrument_messages(result.preset, result.string_channels)
    with (
        blaming(job.midi),
        closing(MidiFileWriter(draft, rate, job.source.stem, result.beat, head)) as midi,
    ):
        yield blaming(job.midi)(midi.write)


def _live_batches(played: AsPlayed, blocks: Iterable[Samples]) -> Batches:
    yield from ((played.process(block), played.now) for block in blocks)
    yield played.flush(), played.now


def _notes_written(
    batches: Batches, write: Callable[[list[Stamped], int], None], collector: NoteCollector
) -> Iterator[Note]:
    """Each as soon as it is over, so that memory does not grow with the recording."""
    for messages, now in batches:
        write(messages, now)
        for stamped in messages:
            collector.see(stamped)
        yield from collector.take_finished()
    yield from collector.notes


def _write(
    job: Job, batches: Batches, rate: float, outline: Outline, result: Transcription
) -> None:
    preset, drawn = result.preset, []
    collector = NoteCollector(rate, preset.midi.bend_range if job.plot else 0)
    with ExitStack() as outputs:
        drafts = {
            path: outputs.enter_context(
                sparing(path, is_named=path in job.named, backups=result.backups)
            )
            for path in job.outputs
        }
        with ExitStack() as files:
            midi = files.enter_context(_midi_file(job, drafts[job.midi], rate, result))
            table = files.enter_context(_table(job.notes, drafts[job.notes])) if job.notes else None
            for note in _notes_written(batches, midi, collector):
                result.count_in(note)
                drawn += [note] * bool(job.plot)
                if table:
                    table(note)
        if job.plot:
            from plugin_bridge.engine.files.piano_roll import draw  # matplotlib is slow to load

            draw(drafts[job.plot], job.source.name, outline, drawn, preset)


def _has_hindsight(source: Source, options: TranscribeOptions) -> bool:
    is_usual = listening.is_usual_for(source.fit.preset)
    is_wanted = is_usual if options.has_hindsight is None else options.has_hindsight
    if not (is_wanted or options.edits.are_plain):
        raise BridgeError(
            f"{source.recording.path}: only the second pass can find a tempo or change the notes. "
            "Give --hindsight."
        )
    if options.has_string_channels and not is_wanted:
        raise BridgeError(
            f"{source.recording.path}: only the second pass knows a note's string in time to "
            "choose its channel. Give --hindsight."
        )
    return is_wanted


def transcribe(
    job: Job,
    candidates: PresetCandidates,
    options: TranscribeOptions | None = None,
    on_progress: Progress = lambda _: None,
) -> Transcription:
    options = options or TranscribeOptions()
    source = prepare(job.source, candidates, channel=options.channel, on_progress=on_progress)
    preset, found, rate = source.fit.preset, source.found, source.recording.sample_rate
    result = Transcription(
        found.frames / rate, source.index + 1, preset, _has_hindsight(source, options)
    )
    outline, blocks = Outline(found.frames, rate), source.blocks(on_progress)
    blocks = map(outline.trace, blocks) if job.plot else blocks
    if result.has_hindsight:
        with closing(listening.listen(blocks, rate, preset, found)) as take:
            arrangement = arrange(take, options.edits)
            result.beat, result.remarks = arrangement.beat, arrangement.remarks(options.edits)
            result.string_channels = string_channels(preset) * options.has_string_channels
            performer = Performer(take, arrangement, channels=result.string_channels)
            _write(job, performer.batches(), rate, outline, result)
        cents_off = take.cents_off
    else:
        played, result.beat = AsPlayed(preset, rate), Beat(options.edits.bpm or DEFAULT_BPM)
        played.converter.foresee_tuning(found.turns, found.notes.total())
        _write(job, _live_batches(played, blocks), rate, outline, result)
        cents_off = played.converter.cents_off
    result.remarks[:0], result.warnings = source.remarks(result.lowest, cents_off), source.warnings
    return result
