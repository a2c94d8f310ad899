"""`transcribe`: audio files to MIDI files."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.cli.progress import progress_bar
from plugin_bridge.errors import BridgeError

SLOWEST_BPM, FASTEST_BPM = 20, 400


def transcribe(
    inputs: Annotated[
        list[Path], Argument(metavar="IN...", help="Audio files, or folders of them.")
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A .mid file, or a folder. By default, beside each input."),
    ] = None,
    notes: Annotated[Path | None, Option(help="Also list the notes: a .csv, or a folder.")] = None,
    plot: Annotated[Path | None, Option(help="Also draw them: a .png, or a folder.")] = None,
    tempo: Annotated[float, Option(metavar="BPM", help="The MIDI file's tempo.")] = 120,
    channel: options.Channel = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Files at once. By default, one a core.")
    ] = None,
    preset: options.PresetName = options.DEFAULT_PRESET,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Convert audio files to Standard MIDI Files."""
    from plugin_bridge.engine import batch

    if not SLOWEST_BPM <= tempo <= FASTEST_BPM:
        raise BridgeError(f"--tempo {tempo:g}: it must be from {SLOWEST_BPM} to {FASTEST_BPM}.")
    settings, planned = (
        options.preset_from(preset, assignments),
        batch.plan(inputs, output, notes, plot),
    )
    report: list[dict[str, object]] = []
    with progress_bar("Converting") as advance:
        for job, result in batch.run(
            planned,
            settings,
            channel=channel,
            bpm=tempo,
            workers=jobs,
            on_progress=advance,
        ):
            if isinstance(result, BridgeError):
                complain(f"Error: {result}")
                report.append({"input": job.source, "error": str(result)})
                continue
            found = {
                "notes": len(result.notes),
                "seconds": result.seconds,
                "channel": result.channel,
            }
            report.append({"input": job.source, "output": job.midi, **found})
            if not as_json:
                advice = "" if result.notes else " Check --preset, or raise input.gain_db."
                say(f"{job.source} -> {job.midi}: {len(result.notes)} notes.{advice}")
    if as_json:
        print_json(report)
    raise typer.Exit(any("error" in entry for entry in report))
