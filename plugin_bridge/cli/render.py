"""`render`: a file through the tracker and the rack."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.cli.progress import progress_bar


def render(
    source: Annotated[Path, Argument(metavar="IN", help="An audio file, or a MIDI file.")],
    output: Annotated[Path, Option("--output", "-o", help="A .wav, .flac or .aiff to write.")],
    plugins: options.Plugins = None,
    synths: options.Synths = None,
    after: options.After = None,
    tail: Annotated[
        float, Option(min=0, max=600, metavar="SECONDS", help="The longest tail.")
    ] = 30,
    hindsight: Annotated[
        bool, Option("--hindsight", help="Play the notes of transcribe's second pass.")
    ] = False,
    channel: options.Channel = None,
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Play a file through the preset's effects and instruments."""
    from plugin_bridge.engine.files import rendering
    from plugin_bridge.engine.files.midi_input import is_midi_file

    candidates = options.candidates_from(preset, assignments, instrument).each(
        lambda own: own.with_plugins(plugins or [], synths or [], after or [])
    )
    if not (candidates.preset.rack.slots or is_midi_file(source)):
        complain("The rack is empty, so this is the dry sound. Add --plugin or --synth.")
    with progress_bar("Rendering") as advance:
        done = rendering.render(
            source,
            output,
            candidates,
            channel=channel,
            has_hindsight=hindsight,
            longest_tail_s=tail,
            say=complain,
            on_progress=advance,
        )
    if as_json:
        print_json(asdict(done) | {"output": output})
    else:
        say(f"{source} -> {output}: {done.seconds:.1f} s, {done.notes} notes.")
