"""`excitation`: the pluck of a recorded note."""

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
    """Save a note's pluck, resynthesise the note from it, and plot both with the error."""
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
    analysis = excitation_report.analyse(audio, rate, settings)
    excitation_report.save(analysis, pulse, sound, picture)
    found, origin = analysis.found, analysis.origin
    hz, ours, impulse = found.solved.hz, found.solved.error_db, found.impulse.error_db
    if as_json:
        print_json(
            {
                "hz": hz,
                "error_db": ours,
                "impulse_error_db": impulse,
                "cut_error_db": found.cut.error_db,
                "fret": origin.fret,
                "pluck_mm": origin.hand_mm,
                "coils_mm": origin.coils_mm,
                "files": [pulse, sound, picture],
            }
        )
        return
    say(f"{hz:.1f} Hz. The pulse lasts {1000 * len(found.solved.pulse) / rate:.2f} ms.")
    coils = " and ".join(f"{mm:.0f}" for mm in origin.coils_mm)
    say(f"At fret {origin.fret}, with the hand at {origin.hand_mm:.0f} mm and coils at {coils} mm.")
    if not analysis.known.coils:
        say("Those are guesses from one note. Run `calibrate` to teach the program your pickups.")
    say(f"Error over the first periods: {ours:.1f} dB, against {impulse:.1f} dB from an impulse.")
    say(f"Wrote {pulse}, {sound} and {picture}")
