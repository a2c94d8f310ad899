"""`transcribe`: audio files to MIDI files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.cli.progress import progress_bar
from plugin_bridge.errors import BridgeError
from plugin_bridge.music.beat import GRIDS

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
            help="A .mid file, or a folder. By default, beside each input.",
        ),
    ] = None,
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
        str | None, _edit("BPM|auto", "The MIDI file's: 120, or auto when quantising.")
    ] = None,
    quantise: Annotated[
        str | None, _edit("GRID", f"One of {', '.join(GRIDS)}.", "--quantise", "--quantize")
    ] = None,
    strength: Annotated[float, _edit("0-1", "How far notes move toward the grid.")] = 1,
    key: Annotated[str | None, _edit("NAME", "Snap to a key, such as 'F# minor'.")] = None,
    string_channels: Annotated[
        bool, Option("--string-channels", help="Give each string its own MIDI channel.")
    ] = False,
    channel: options.Channel = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Files at once. By default, one a core.")
    ] = None,
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Convert audio files to Standard MIDI Files. With no --preset, a bass or chords are found."""
    from plugin_bridge.engine.files import batch
    from plugin_bridge.engine.files.second_pass.edits import edits_from
    from plugin_bridge.engine.files.transcription import TranscribeOptions

    edits = edits_from(
        sensitivity=sensitivity,
        shortest_ms=shortest,
        tempo=tempo,
        quantise=quantise,
        strength=strength,
        key=key,
    )
    candidates = options.candidates_from(preset, assignments, instrument)
    midi, table, picture = map(batch.Destination.of, (output, notes, plot))
    planned = batch.plan(inputs, midi, table, picture, complain)
    report: list[dict[str, object]] = []
    with progress_bar("Converting") as advance:
        for job, result in batch.run(
            planned,
            candidates,
            TranscribeOptions(channel, hindsight, edits, has_string_channels=string_channels),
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
