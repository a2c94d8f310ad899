"""`live`: play."""

from pathlib import Path
from typing import Annotated

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import say


def live(
    preset: options.MaybePreset = None,
    assignments: options.Assignments = None,
    plugins: options.Plugins = None,
    synths: options.Synths = None,
    audio: options.Audio = None,
    source: options.Input = None,
    channel: options.Channel = None,
    output: options.Output = None,
    driver: options.Driver = None,
    rate: options.Rate = None,
    buffer: options.Buffer = None,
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
) -> None:
    """Play: audio in, MIDI out."""
    from plugin_bridge.cli import screen
    from plugin_bridge.engine.session import Session
    from plugin_bridge.preset import choices
    from plugin_bridge.preset.schema import Preset

    chosen = choices.with_saved(
        preset=preset,
        audio=audio,
        input=source,
        channel=channel,
        output=output,
        driver=driver,
        rate=rate,
        buffer=buffer,
        monitor=monitor,
        midi_out=midi_out,
        midi_in=midi_in,
    )

    def load(name: str) -> Preset:
        return options.preset_from(name, assignments).with_plugins(plugins or [], synths or [])

    session = Session(chosen, load, say, record_in=record, loops=loop)
    with screen.showing(session) as display:
        if save:
            say(f"Saved in {choices.save(chosen)}")
        log = screen.PlainLog()
        for status in session.play():
            if display:
                display.update(screen.playing_view(status), refresh=True)
            else:
                log.write(status)
