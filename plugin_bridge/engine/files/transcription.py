"""One audio file to a MIDI file or a chart, a table of notes and a plot."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import mido

from plugin_bridge.chart.dead_notes import Attacks
from plugin_bridge.chart.formats import is_chart
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.files.as_played import AsPlayed
from plugin_bridge.engine.files.charting import Sheet, capo_remarks, neck_of, sheet_of
from plugin_bridge.engine.files.marks import marks_of
from plugin_bridge.engine.files.outline import Outline
from plugin_bridge.engine.files.second_pass import listening
from plugin_bridge.engine.files.second_pass.arranging import arrange
from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.engine.files.source import Progress, Source, prepare
from plugin_bridge.engine.files.sparing import sparing
from plugin_bridge.engine.files.table import table
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import blaming
from plugin_bridge.midi.note_collector import Note, NoteCollector
from plugin_bridge.midi.programs import instrument_messages, string_channels
from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.music.beat import Beat, Given
from plugin_bridge.music.spelling import Signature
from plugin_bridge.preset.schema import Preset

Batches = Iterable[tuple[list[Stamped], int]]  # each with the sample that it reaches


@dataclass(frozen=True)
class TranscribeOptions:
    channel: int | None = None  # from 1
    has_hindsight: bool | None = None  # None leaves it to the preset
    edits: Edits = field(default_factory=Edits)
    has_string_channels: bool = False
    capo: int = 0


@dataclass(frozen=True)
class Job:
    source: Path
    midi: Path  # or a chart
    notes: Path | None = None
    plot: Path | None = None
    named: frozenset[Path] = frozenset()  # outright by the user, and so free to be replaced
    keeps_all: bool = False  # that any other output would need

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.midi, self.notes, self.plot) if path]


@dataclass
class Transcription:
    seconds: float
    sample_rate: float
    channel: int  # from 1
    preset: Preset
    has_hindsight: bool
    outline: Outline
    beat: Beat | None = None  # None if it was to be found, and was not
    string_channels: list[int] = field(default_factory=list)  # from 0, if each has its own
    key: Signature | None = None  # after any transposition
    marks: list[tuple[float, mido.MetaMessage]] = field(default_factory=list)
    sheet: Sheet | None = None
    notes: list[Note] = field(default_factory=list)  # only where they are needed
    count: int = 0
    lowest: int | None = None
    remarks: list[str] = field(default_factory=list)  # on the instrument, its tuning and the tempo
    warnings: list[str] = field(default_factory=list)
    backups: dict[Path, Path] = field(default_factory=dict)  # by the output that took its name

    def count_in(self, note: Note) -> None:
        self.count += 1
        self.lowest = note.midi if self.lowest is None else min(self.lowest, note.midi)


@contextmanager
def _midi_file(
    job: Job, draft: Path, result: Transcription
) -> Iterator[Callable[[list[Stamped], int], None]]:
    if is_chart(job.midi):
        yield lambda messages, now: None
        return
    head, rate = instrument_messages(result.preset, result.string_channels), result.sample_rate
    with (
        blaming(job.midi),
        closing(
            MidiFileWriter(draft, rate, job.source.stem, result.beat, head, result.marks)
        ) as midi,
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


def draw(draft: Path, source: Path, result: Transcription) -> None:
    from plugin_bridge.engine.files import piano_roll  # matplotlib is slow to load

    piano_roll.draw(draft, source.name, result.outline, result.notes, result.preset)


def _write(job: Job, batches: Batches, result: Transcription) -> None:
    keeps_notes, rate = job.plot or job.keeps_all, result.sample_rate
    collector = NoteCollector(rate, result.preset.midi.bend_range if keeps_notes else 0)
    with ExitStack() as outputs:
        drafts = {
            path: outputs.enter_context(
                sparing(path, is_named=path in job.named, backups=result.backups)
            )
            for path in job.outputs
        }
        with ExitStack() as files:
            midi = files.enter_context(_midi_file(job, drafts[job.midi], result))
            row = job.notes and files.enter_context(table(job.notes, drafts[job.notes], result.key))
            for note in _notes_written(batches, midi, collector):
                result.count_in(note)
                result.notes += [note] * bool(keeps_notes)
                if row:
                    row(note)
        if result.sheet and is_chart(job.midi):
            with blaming(job.midi):
                result.sheet.write(job.midi, drafts[job.midi])
        if job.plot:
            draw(drafts[job.plot], job.source, result)


def _has_hindsight(job: Job, source: Source, options: TranscribeOptions) -> bool:
    is_usual = listening.is_usual_for(source.fit.preset)
    is_wanted = is_usual if options.has_hindsight is None else options.has_hindsight
    if not is_wanted and (is_chart(job.midi) or options.capo or not options.edits.are_plain):
        raise BridgeError(
            f"{source.recording.path}: only the second pass can find a tempo, change the notes "
            "or write a chart. Give --hindsight."
        )
    if options.has_string_channels and not is_wanted:
        raise BridgeError(
            f"{source.recording.path}: only the second pass knows a note's string in time to "
            "choose its channel. Give --hindsight."
        )
    return is_wanted


def _with_hindsight(
    job: Job,
    source: Source,
    blocks: Iterable[Samples],
    options: TranscribeOptions,
    result: Transcription,
) -> float:
    """Gives how far the instrument is out of tune, in cents."""
    preset, edits, attacks = result.preset, options.edits, Attacks(result.sample_rate)
    if is_chart(job.midi):
        edits = replace(edits, given=edits.given or Given())
    has_sheet = is_chart(job.midi) or job.keeps_all
    blocks = map(attacks.trace, blocks) if has_sheet else blocks
    with closing(listening.listen(blocks, result.sample_rate, preset, source.found)) as take:
        arrangement = arrange(take, edits)
        neck, transpose = neck_of(source.fit, arrangement, options.capo), preset.midi.transpose
        result.string_channels = string_channels(preset) * options.has_string_channels
        performer = Performer(take, arrangement, channels=result.string_channels, neck=neck)
        result.beat, result.marks = arrangement.beat, marks_of(arrangement, transpose)
        result.key = arrangement.signature and arrangement.signature.transposed(transpose)
        result.remarks = arrangement.remarks(edits) + capo_remarks(neck, arrangement)
        if has_sheet:
            dead_s = attacks.dead_notes_s(arrangement.heard)
            result.sheet = sheet_of(job.source.stem, take, arrangement, edits, performer, dead_s)
        _write(job, performer.batches(), result)
    return take.cents_off


def transcribe(
    job: Job,
    candidates: PresetCandidates,
    options: TranscribeOptions | None = None,
    on_progress: Progress = lambda _: None,
) -> Transcription:
    options = options or TranscribeOptions()
    source = prepare(job.source, candidates, channel=options.channel, on_progress=on_progress)
    preset, found, rate = source.fit.preset, source.found, source.recording.sample_rate
    has_hindsight, outline = _has_hindsight(job, source, options), Outline(found.frames, rate)
    result = Transcription(
        found.frames / rate, rate, source.index + 1, preset, has_hindsight, outline
    )
    blocks = source.blocks(on_progress)
    blocks = map(outline.trace, blocks) if job.plot or job.keeps_all else blocks
    if has_hindsight:
        cents_off = _with_hindsight(job, source, blocks, options, result)
    else:
        played, result.beat = AsPlayed(preset, rate), (options.edits.given or Given()).as_it_stands
        played.converter.foresee_tuning(found.turns, found.notes.total())
        _write(job, _live_batches(played, blocks), result)
        cents_off = played.converter.cents_off
    result.remarks[:0], result.warnings = source.remarks(result.lowest, cents_off), source.warnings
    return result
