"""`live`: play."""

import os
import sys
import threading
from pathlib import Path
from typing import Annotated

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.device_options import UNSET, InputOptions, takes_input_options
from plugin_bridge.cli.printing import say


def _open_in_browser(address: str) -> None:
    import webbrowser

    has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if has_screen or sys.platform != "linux":  # or a text browser would take the terminal
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


@takes_input_options
def live(
    preset: options.MaybePreset = None,
    assignments: options.Assignments = None,
    plugins: options.Plugins = None,
    synths: options.Synths = None,
    device: InputOptions = UNSET,
    output: options.Output = None,
    midi_out: options.MidiOut = None,
    midi_in: options.MidiIn = None,
    monitor: Annotated[
        bool | None, Option(help="Connect the outputs. On if there is a rack.", show_default=False)
    ] = None,
    record: Annotated[Path | None, Option(metavar="DIR", help="Record audio and MIDI.")] = None,
    loop: Annotated[bool, Option("--loop", help="Repeat a file given as --input.")] = False,
    save: Annotated[
        bool, Option("--save", help="Keep the preset and devices for next time.")
    ] = False,
    panel: Annotated[
        bool, Option("--panel", help="Show the playing, and set everything, on a local web page.")
    ] = False,
    panel_port: Annotated[
        int | None,
        Option(min=0, max=65535, metavar="N", help="Its port. By default, any free one."),
    ] = None,
) -> None:
    """Play: audio in, MIDI out."""
    from plugin_bridge.cli import screen
    from plugin_bridge.engine.live.session import Performance, Session
    from plugin_bridge.preset import choices
    from plugin_bridge.preset.draft import Draft

    chosen = device.with_saved(
        preset=preset, output=output, monitor=monitor, midi_out=midi_out, midi_in=midi_in
    )

    draft = Draft(options.overrides(assignments), plugins or [], synths or [])
    if panel or panel_port is not None:
        from plugin_bridge.panel.controller import PanelController

        shows = _open_in_browser if sys.stdout.isatty() else None
        session: Performance = PanelController(
            chosen, draft, say, port=panel_port or 0, record_in=record, loops=loop, on_ready=shows
        )
    else:
        session = Session(chosen, draft.load, say, record_in=record, loops=loop)
    with screen.showing(session) as display:
        if save:
            say(f"Saved in {choices.save(chosen)}")
        log = screen.PlainLog()
        for status in session.play():
            if display:
                display.update(screen.playing_view(status), refresh=True)
            else:
                log.write(status)
