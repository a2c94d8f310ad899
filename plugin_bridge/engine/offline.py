"""One audio file to a MIDI file, a table of notes and a plot."""

import csv
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from plugin_bridge.audio.reading import open_recording
from plugin_bridge.dsp.kernel import Samples
from plugin_bridge.engine.channel_choice import find_channel
from plugin_bridge.engine.converter import Converter
from plugin_bridge.engine.outline import Outline
from plugin_bridge.files import replacing
from plugin_bridge.midi.notes import Note, NoteCollector
from plugin_bridge.midi.smf import DEFAULT_BPM, MidiFileWriter
from plugin_bridge.midi.timeline import Timeline
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.notes import name_of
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
)


@dataclass(frozen=True)
class Job:
    source: Path
    midi: Path
    notes: Path | None = None
    plot: Path | None = None

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.midi, self.notes, self.plot) if path]


@dataclass(frozen=True)
class Transcription:
    notes: list[Note]
    seconds: float
    channel: int  # from 1


def _write_notes(path: Path, notes: list[Note]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(COLUMNS)
        for n in notes:
            times, wait = (f"{n.onset_s:.4f}", f"{n.offset_s:.4f}"), f"{1000 * n.wait_s:.1f}"
            table.writerow(
                [*times, n.midi, n.velocity, n.pluck_mm, name_of(n.midi), n.channel, wait, n.chord]
            )


def _as_played(
    converter: Converter, blocks: Iterator[Samples]
) -> Iterator[tuple[list[Stamped], int]]:
    """Messages in the order of playing, and the samples read so far."""
    timeline, now = Timeline(converter.sample_rate, is_poly=converter.preset.is_poly), 0
    for block in blocks:
        now += len(block)
        for stamped in converter.process_stamped(block):
            timeline.add(stamped)
        yield timeline.take(now), now
    for stamped in converter.flush_stamped():
        timeline.add(stamped)
    yield timeline.take(), now


def transcribe(
    job: Job,
    preset: Preset,
    *,
    channel: int | None = None,
    bpm: float = DEFAULT_BPM,
    title: str | None = None,
    keeps_bends: bool = False,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Transcription:
    recording = open_recording(job.source)
    rate, index = recording.sample_rate, find_channel(recording, preset, channel)
    collector = NoteCollector(rate, preset.midi.bend_range if job.plot or keeps_bends else 0)
    outline, blocks, now = Outline(recording.frames, rate), recording.channel(index), 0
    with ExitStack() as outputs:
        drafts = {path: outputs.enter_context(replacing(path)) for path in job.outputs}
        with closing(MidiFileWriter(drafts[job.midi], rate, title or job.source.stem, bpm)) as midi:
            watched = map(outline.trace, blocks) if job.plot else blocks
            for messages, now in _as_played(Converter(preset, rate), watched):
                midi.write(messages, now)
                for stamped in messages:
                    collector.see(stamped)
                on_progress(min(1.0, now / recording.frames))
        if job.notes:
            _write_notes(drafts[job.notes], collector.notes)
        if job.plot:
            from plugin_bridge.engine.piano_roll import draw  # matplotlib is slow to load

            draw(drafts[job.plot], job.source.name, outline, collector.notes, preset)
    return Transcription(collector.notes, now / rate, index + 1)
