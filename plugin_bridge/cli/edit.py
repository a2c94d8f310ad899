"""`edit`: put a recording's notes right, and print its chart."""

import threading
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from plugin_bridge.cli import options, signals
from plugin_bridge.cli.browser import open_in_browser
from plugin_bridge.cli.printing import say

WAKING_S = 0.2  # on Windows, an endless wait would not hear Ctrl-C


def edit(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE]...", help="Recordings. With none, it lists your earlier takes."),
    ] = None,
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    port: Annotated[
        int, Option(min=0, max=65535, metavar="N", help="The page's port. 0 is any free one.")
    ] = 0,
) -> None:
    """Correct a recording's notes, and see its chart, on a local web page."""
    from plugin_bridge.panel.editor import serving_editor

    chosen, stop = options.candidates_from(preset, assignments, instrument), threading.Event()
    with serving_editor(files or [], chosen, port) as address, signals.on_stop(stop.set):
        say(f"Editor: {address}")
        say("Your edits are kept as you make them. Press Ctrl-C here when you have finished.")
        open_in_browser(address)
        while not stop.wait(WAKING_S):
            pass
