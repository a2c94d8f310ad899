"""`transcribe`: audio files to MIDI files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from plugin_bridge.chart.formats import FORMATS
from plugin_bridge.chart.neck import HIGHEST_CAPO
from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.cli.progress import progress_bar
from plugin_bridge.errors import BridgeError
from plugin_bridge.music.metre import GRIDS, METRES

if TYPE_CHECKING:
    from plugin_bridge.engine.files.transcription import Job, Transcription


def _edit(metavar: str, text: str, *flags: str) -> object:
    return Option(*flags, metavar=metavar, help=text, rich_help_panel="Notes and time")


def _entry(job: "Job", result: "Transcription") -> dict[str, object]:
    return {
        "input": job.source,
        "output": job.midi,
        "notes": result.count,
        "seconds": result.seconds,
        "channel": result.channel,
        "instrument": "bass" if result.preset.instrument.is_bass else "guitar",
        "mode": result.preset.tracking.mode,
        "hindsight": result.has_hindsight,
        "tempo": result.beat and result.beat.bpm,
        "first_beat_s": result.beat and result.beat.first_s,
        "metre": result.beat and str(result.beat.metre),
        "swing": result.beat and result.beat.is_swung,
        "drifts": result.beat and bool(result.beat.times_s),
        "key": result.key and str(result.key),
        "lowest": result.lowest,
        "remarks": result.remarks,
        "warnings": result.warnings,
        "backup": result.backups.get(job.midi),
        "backups": list(result.backups.values()),
    }


def _tell(job: "Job", result: "Transcription", as_json: bool) -> None:
    for warning in result.warnings:
        complain(f"Warning: {warning}")
    if not as_json:
        advice = [] if result.count else ["Check --preset, or raise input.gain_db."]
        said = [f"{job.source} -> {job.midi}: {result.count} notes.", *result.remarks, *advice]
        say(" ".join(said))


def transcribe(
    inputs: Annotated[
        list[Path], Argument(metavar="IN...", help="Audio files, or folders of them.")
    ],
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A .mid, .musicxml, .gp5 or .txt, or a folder. By default, beside each input.",
        ),
    ] = None,
    ending: Annotated[
        str, Option("--format", metavar="|".join(FORMATS), help="Where -o names no file.")
    ] = "mid",
    notes: Annotated[
        str | None, Option(metavar="PATH", help="Also list the notes: a .csv, or a folder.")
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="PATH", help="Also draw them: a .png, or a folder.")
    ] = None,
    hindsight: Annotated[
        bool | None,
        Option(help="The second pass, or the notes as they would come live.", show_default="on"),
    ] = None,
    sensitivity: Annotated[float, _edit("0-1", "Higher keeps more doubtful notes.")] = 0.5,
    shortest: Annotated[float, _edit("MS", "Leave out shorter notes.")] = 0,
    tempo: Annotated[
        str | None, _edit("BPM|auto", "Quarter notes a minute. If nothing needs a beat, 120.")
    ] = None,
    metre: Annotated[
        str | None, _edit("N/N", f"One of {', '.join(METRES)}.", "--metre", "--meter")
    ] = None,
    first_bar: Annotated[float | None, _edit("SECONDS", "Where the first full bar starts.")] = None,
    quantise: Annotated[
        str | None, _edit("GRID", f"One of {', '.join(GRIDS)}, auto.", "--quantise", "--quantize")
    ] = None,
    strength: Annotated[float, _edit("0-1", "How far notes move toward the grid.")] = 1,
    tidy_ends: Annotated[bool, _edit("", "Put the ends on the grid too.", "--tidy-ends")] = False,
    key: Annotated[str | None, _edit("NAME", "Snap to a key, such as 'F# minor'.")] = None,
    string_channels: Annotated[
        bool, Option("--string-channels", help="Give each string its own MIDI channel.")
    ] = False,
    key_signature: Annotated[str | None, _edit("NAME", "Write this key, and move no note.")] = None,
    capo: Annotated[
        int, Option(min=0, max=HIGHEST_CAPO, metavar="FRET", help="Count frets from a capo.")
    ] = 0,
    channel: options.Channel = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Files at once. By default, one a core.")
    ] = None,
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Convert audio files to MIDI or to charts. With no --preset, a bass or chords are found."""
    from plugin_bridge.engine.files import batch
    from plugin_bridge.engine.files.second_pass.edits import edits_from
    from plugin_bridge.engine.files.transcription import TranscribeOptions

    edits = edits_from(
        sensitivity=sensitivity,
        shortest_ms=shortest,
        tempo=tempo,
        metre=metre,
        first_bar_s=first_bar,
        quantise=quantise,
        strength=strength,
        tidy_ends=tidy_ends,
        key=key,
        key_signature=key_signature,
    )
    candidates = options.candidates_from(preset, assignments, instrument)
    midi, table, picture = map(batch.Destination.of, (output, notes, plot))
    planned = batch.plan(inputs, midi, table, picture, complain, ending.lower().lstrip("."))
    report: list[dict[str, object]] = []
    with progress_bar("Converting") as advance:
        for job, result in batch.run(
            planned,
            candidates,
            TranscribeOptions(channel, hindsight, edits, string_channels, capo),
            workers=jobs,
            on_progress=advance,
        ):
            if isinstance(result, BridgeError):
                complain(f"Error: {result}")
                report.append({"input": job.source, "error": str(result)})
                continue
            report.append(_entry(job, result))
            _tell(job, result, as_json)
    if as_json:
        print_json(report)
    raise typer.Exit(any("error" in entry for entry in report))
