"""`excitation`: the first pulse of a recorded note."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say


def excitation(
    note: Annotated[Path, Argument(metavar="NOTE.wav", help="One note, from a magnetic pickup.")],
    output: Annotated[
        Path | None, Option("--output", "-o", help="A folder. By default, beside the note.")
    ] = None,
    channel: options.Channel = None,
    preset: options.PresetName = options.DEFAULT_PRESET,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Save a note's first pulse, resynthesise the note from it, and plot both with the error."""
    from plugin_bridge.engine import calibration
    from plugin_bridge.files import check_apart
    from plugin_bridge.measure import excitation_report

    settings, endings = (
        options.preset_from(preset, assignments),
        ("-excitation.wav", "-resynthesis.wav", "-excitation.png"),
    )
    pulse, sound, picture = ((output or note.parent) / f"{note.stem}{ending}" for ending in endings)
    check_apart([note], [pulse, sound, picture])
    audio, rate = calibration.read(note, settings, channel, complain)
    found, hz = excitation_report.analyse(audio, rate, settings)
    excitation_report.save(found, hz, rate, pulse, sound, picture)
    ours, impulse = found.error_db(found.from_excitation), found.error_db(found.from_impulse)
    if as_json:
        print_json(
            {
                "hz": hz,
                "error_db": ours,
                "impulse_error_db": impulse,
                "files": [pulse, sound, picture],
            }
        )
        return
    say(f"{hz:.1f} Hz. The pulse lasts {1000 * len(found.excitation) / rate:.2f} ms.")
    say(f"Error over the first periods: {ours:.1f} dB, against {impulse:.1f} dB from an impulse.")
    say(f"Wrote {pulse}, {sound} and {picture}")
