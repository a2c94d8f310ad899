"""`transcribe`: audio files to MIDI files."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options, signals
from plugin_bridge.cli.printing import complain, print_json, say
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
    from rich.console import Console
    from rich.progress import Progress

    from plugin_bridge.engine import batch

    if not SLOWEST_BPM <= tempo <= FASTEST_BPM:
        raise BridgeError(f"--tempo {tempo:g}: it must be from {SLOWEST_BPM} to {FASTEST_BPM}.")
    settings, planned = (
        options.preset_from(preset, assignments),
        batch.plan(inputs, output, notes, plot),
    )
    console, report = Console(stderr=True), list[dict[str, object]]()
    shares_screen = Console().is_terminal
    bar = Progress(
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=shares_screen,
    )
    with signals.on_stop(signals.interrupt), bar:
        task = bar.add_task("Converting", total=1)
        for job, result in batch.run(
            planned,
            settings,
            channel=channel,
            bpm=tempo,
            workers=jobs,
            on_progress=lambda share: bar.update(task, completed=share),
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
