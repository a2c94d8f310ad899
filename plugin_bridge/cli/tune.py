"""`tune`: a tuner."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.device_options import UNSET, InputOptions, takes_input_options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.music.note_names import name_of

if TYPE_CHECKING:
    from plugin_bridge.engine.live.performance import Performance

# Any string may be far from where the preset has it, so the tuner listens to them all.
EVERY_STRING = {"instrument.tuning": ["A0", "E4"], "instrument.frets": 24, "tracking.sureness": 0.7}
SETTLED_S = 0.45
LINE_EVERY_S = 0.25


def _read_strums(performance: "Performance", as_json: bool) -> None:
    from plugin_bridge.cli import screen
    from plugin_bridge.engine.live.strum_listener import StrumListener

    owner, listener = performance.owner, StrumListener()
    told = listener.cents
    with screen.showing(performance, redraws=not as_json) as display:
        complain("Strum all the open strings, and let them ring.")
        for status in performance.play():
            listener.tend(owner.engine, owner.preset)
            notes = sorted(owner.preset.instrument.tuning)
            strings = list(zip(notes, listener.cents, strict=False))
            if display:
                display.update(screen.strum_view(status.reading, strings), refresh=True)
            elif listener.cents is not told and as_json:
                print_json([{"note": name_of(n), "midi": n, "cents": c} for n, c in strings])
            elif listener.cents is not told:
                say(
                    "  ".join(
                        f"{name_of(n)} {'?' if c is None else f'{c:+.1f}'}" for n, c in strings
                    )
                )
            told = listener.cents


@takes_input_options
def tune(
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    strum: Annotated[bool, Option("--strum", help="Read all the open strings at once.")] = False,
    device: InputOptions = UNSET,
    as_json: options.AsJson = False,
) -> None:
    """Show each note and how many cents it is off."""
    from rich.console import Group

    from plugin_bridge.cli import screen
    from plugin_bridge.engine.live.performance import listening

    chosen = device.with_saved(instrument, preset=preset)
    given = options.only_listening(({} if strum else EVERY_STRING) | options.overrides(assignments))
    performance = listening(chosen, given, complain, instrument)
    if strum:
        _read_strums(performance, as_json)
        return
    with screen.showing(performance, redraws=not as_json) as display:
        due_s = SETTLED_S
        for status in performance.play():
            reading = status.reading
            if display:
                lines = Group(screen.level_line(reading), screen.pitch_line(reading))
                display.update(lines, refresh=True)
            elif reading.note is None or reading.cents is None or reading.held_s < SETTLED_S:
                due_s = SETTLED_S
            elif reading.held_s >= due_s:
                due_s, name = reading.held_s + LINE_EVERY_S, name_of(reading.note)
                if as_json:
                    print_json(
                        {"note": name, "midi": reading.note, "cents": round(reading.cents, 2)}
                    )
                else:
                    say(f"{name} {reading.cents:+.1f} cents")
