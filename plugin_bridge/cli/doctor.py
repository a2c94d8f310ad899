"""`doctor`: what stands between this computer and playing."""

from dataclasses import asdict
from typing import Annotated

import typer
from typer import Option

from plugin_bridge.cli import options, signals
from plugin_bridge.cli.device_options import UNSET, InputOptions, takes_input_options
from plugin_bridge.cli.printing import complain, print_json, say


@takes_input_options
def doctor(
    preset: options.MaybePreset = None,
    device: InputOptions = UNSET,
    seconds: Annotated[float, Option(min=0.5, max=60, help="How long to listen.")] = 4,
    as_json: options.AsJson = False,
) -> None:
    """Check the sound system, the level, MIDI and the plugin folders, and say what to change."""
    from plugin_bridge.engine.live.checkup import check_up

    chosen = device.with_saved(preset=preset)
    options.preset_from(chosen.preset, None)  # a fault in it is not the sound system's
    with signals.on_stop(signals.interrupt):
        findings = check_up(chosen, options.only_listening({}), seconds, complain)
    if as_json:
        print_json([asdict(finding) for finding in findings])
    for finding in [] if as_json else findings:
        say(f"{finding.verdict:<8} {finding.check}: {finding.found}")
        if finding.advice:
            say(f"{'':<8} {finding.advice}")
    raise typer.Exit(int(any(finding.verdict == "problem" for finding in findings)))
