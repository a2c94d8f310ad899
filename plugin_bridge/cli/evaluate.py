"""`evaluate`: score labelled recordings."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, figures_line, print_json, say
from plugin_bridge.errors import BridgeError


def evaluate(
    folder: Annotated[
        Path, Argument(help="Recordings, each with a .csv or .mid of the same name.")
    ],
    plot: Annotated[Path | None, Option(help="Draw the wait for each note in this .png.")] = None,
    channel: options.Channel = None,
    preset: options.MaybePreset = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Score the tracker on labelled recordings. take-bass.wav picks the preset bass."""
    from plugin_bridge.measure import evaluation
    from plugin_bridge.measure.scoring import Score
    from plugin_bridge.preset.folders import named_presets

    options.preset_from(preset or options.DEFAULT_PRESET, assignments)
    labelled, unlabelled = evaluation.labelled_recordings(folder)
    for path in unlabelled:
        complain(f"{path}: has no labels, and is left out.")
    scores: dict[Path, Score] = {}
    for path, labels in labelled.items():
        name = preset or evaluation.preset_named_in(path, named_presets()) or options.DEFAULT_PRESET
        try:
            scores[path] = evaluation.evaluate(
                path,
                labels,
                options.preset_from(name, assignments),
                channel,
                lambda text: complain(f"Warning: {text}"),
            )
        except BridgeError as error:
            complain(f"Error: {error}")
            continue
        if not as_json:
            say(f"{path} ({name})  {figures_line(scores[path].figures())}")
    total = sum(scores.values(), Score())
    if as_json:
        files = {str(path): score.figures() for path, score in scores.items()}
        print_json({**total.figures(), "files": files})
    elif scores:
        say(f"all  {figures_line(total.figures())}")
    if plot and scores:
        evaluation.plot_waits(plot, total)
    raise typer.Exit(len(scores) < len(labelled))
