"""`tune`: a tuner."""

from plugin_bridge.cli import options
from plugin_bridge.cli.device_options import UNSET, InputOptions, takes_input_options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.music.note_names import name_of

# Any string may be far from where the preset has it, so the tuner listens to them all.
EVERY_STRING = {"instrument.tuning": ["A0", "E4"], "instrument.frets": 24, "tracking.sureness": 0.7}
SETTLED_S = 0.45
LINE_EVERY_S = 0.25


@takes_input_options
def tune(
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    device: InputOptions = UNSET,
    as_json: options.AsJson = False,
) -> None:
    """Show each note and how many cents it is off."""
    from rich.console import Group

    from plugin_bridge.cli import screen
    from plugin_bridge.engine.live.performance import listening

    chosen = device.with_saved(instrument, preset=preset)
    given = options.only_listening(EVERY_STRING | options.overrides(assignments))
    performance = listening(chosen, given, complain, instrument)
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
