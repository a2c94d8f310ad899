"""`transcribe`: audio files to MIDI files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.cli.progress import progress_bar
from plugin_bridge.errors import BridgeError

if TYPE_CHECKING:
    from plugin_bridge.engine.files.transcription import Job, Transcription

SLOWEST_BPM, FASTEST_BPM = 20, 400


def _entry(job: "Job", result: "Transcription") -> dict[str, object]:
    return {
        "input": job.source,
        "output": job.midi,
        "notes": result.count,
        "seconds": result.seconds,
        "channel": result.channel,
        "instrument": "bass" if result.is_bass else "guitar",
        "lowest": result.lowest,
        "remarks": result.remarks,
        "warnings": result.warnings,
        "backup": result.backup,
    }


def _tell(job: "Job", result: "Transcription", as_json: bool) -> None:
    for warning in result.warnings:
        complain(f"Warning: {warning}")
    if result.backup:
        complain(f"{job.midi}: was not as this program wrote it, so it is kept as {result.backup}")
    if not as_json:
        advice = [] if result.count else ["Check --preset, or raise input.gain_db."]
        say(
            " ".join(
                [f"{job.source} -> {job.midi}: {result.count} notes.", *(result.remarks or advice)]
            )
        )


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
    tempo: Annotated[float, Option(metavar="BPM", help="The MIDI file's tempo.")] = 120,
    channel: options.Channel = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Files at once. By default, one a core.")
    ] = None,
    preset: options.MaybePreset = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Convert audio files to Standard MIDI Files. With no --preset, a bass is recognised."""
    from plugin_bridge.engine.files import batch

    if not SLOWEST_BPM <= tempo <= FASTEST_BPM:
        raise BridgeError(f"--tempo {tempo:g}: it must be from {SLOWEST_BPM} to {FASTEST_BPM}.")
    choice = options.choice_from(preset, assignments)
    midi, table, picture = map(batch.Destination.of, (output, notes, plot))
    planned = batch.plan(inputs, midi, table, picture, complain)
    report: list[dict[str, object]] = []
    with progress_bar("Converting") as advance:
        for job, result in batch.run(
            planned, choice, channel=channel, bpm=tempo, workers=jobs, on_progress=advance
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
