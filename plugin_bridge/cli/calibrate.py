"""`calibrate`: measure an instrument and its player."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.device_options import UNSET, InputOptions, takes_input_options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.errors import BridgeError
from plugin_bridge.music.note_names import name_of

if TYPE_CHECKING:
    from plugin_bridge.dsp.records import Samples
    from plugin_bridge.engine.live.performance import Performance
    from plugin_bridge.engine.live.status import Status
    from plugin_bridge.preset.choices import DeviceChoices

LONGEST_LESSON_S, LONGEST_REST_S = 60, 7


def _teach(performance: "Performance", steps: Iterator["Status"]) -> dict[str, object]:
    """Until every string is heard, or the playing stops. It says each string as it is heard."""
    from plugin_bridge.engine.live.teaching import INSTRUCTION, Teaching

    teaching, told, engine = Teaching(performance.owner), set[int](), performance.owner.engine
    assert engine
    complain(INSTRUCTION)
    begun = played = engine.frames
    while not teaching.lesson.is_done:
        played = engine.frames if next(steps).reading.new_notes else played
        lesson_s, rest_s = ((engine.frames - at) / engine.sample_rate for at in (begun, played))
        if lesson_s > LONGEST_LESSON_S or rest_s > LONGEST_REST_S:
            break
        for one in teaching.lesson.strings:
            if one.is_heard and one.reach_mm and one.string not in told:
                told.add(one.string)
                near, far = one.reach_mm
                complain(f"Heard the {name_of(one.note)} string, from {near:g} to {far:g} mm.")
    try:
        return teaching.finish()
    except BridgeError:
        complain("Your hand could not be told from the pickups. It is learned as you play.")
        return {}


def _listen(
    chosen: "DeviceChoices", overrides: dict[str, object]
) -> tuple["Samples", float, dict[str, object]]:
    """The audio for the levels, its rate, and the settings that the lesson found."""
    import numpy as np

    from plugin_bridge.cli import screen
    from plugin_bridge.engine.calibration import STEPS
    from plugin_bridge.engine.live.performance import listening
    from plugin_bridge.preset.instrument_choice import UNUSED

    performance = listening(chosen, options.only_listening(overrides), complain, UNUSED)
    with screen.showing(performance) as display:
        connection, blocks, end_s = performance.session.connection, [], 0
        assert connection

        def readings() -> Iterator["Status"]:
            for status in performance.play():
                if performance.session.connection is not connection:
                    raise BridgeError("The input was lost part of the way. Calibrate again.")
                if display:
                    display.update(screen.level_line(status.reading), refresh=True)
                yield status
            raise typer.Abort

        steps = readings()
        for instruction, seconds in STEPS:
            complain(f"{instruction} ({seconds} s)")
            end_s += seconds
            while connection.audio.position < end_s * connection.engine.sample_rate:
                next(steps)
                blocks.append(connection.audio.read()[:, 0])
        learns = performance.owner.preset.pluck.method != "paper"
        taught = _teach(performance, steps) if learns else {}
    return np.concatenate(blocks), connection.engine.sample_rate, taught


@takes_input_options
def calibrate(
    file: Annotated[
        Path | None, Argument(help="A recording of silence, soft and hard notes.")
    ] = None,
    output: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="NAME|FILE", help="The preset to write: my-bass for bass."
        ),
    ] = None,
    force: options.Force = False,
    instrument: Annotated[
        str | None,
        Option(metavar="NAME", help="Keep it as this instrument's, for every sound, in no preset."),
    ] = None,
    preset: options.MaybePreset = None,
    assignments: options.Assignments = None,
    device: InputOptions = UNSET,
    as_json: options.AsJson = False,
) -> None:
    """Measure noise, soft and hard playing, and keep the gain, the gate and the velocity range."""
    from plugin_bridge.engine import calibration
    from plugin_bridge.files import check_apart
    from plugin_bridge.preset import instrument_choice, instruments, writing

    if instrument is not None and output:
        raise BridgeError("-o writes a preset, and --instrument an instrument. Give one of them.")
    known = instruments.existing(instrument) if instrument else None
    chosen = device.with_saved(known, preset=preset, input=str(file) if file else device.input)
    base = options.preset_from(chosen.preset, assignments, known)
    overrides, stem = options.overrides(assignments), Path(chosen.preset).stem
    if instrument is None:
        path = writing.destination(output or f"my-{stem.removeprefix('my-')}", replace=force)
    else:
        path = instruments.path_of(known or instruments.new_name(instrument))
    taught: dict[str, object] = {}
    if recording := file or chosen.input_file:
        check_apart([recording], [path])
        samples, sample_rate = calibration.read(recording, base, chosen.channel, complain)
    else:
        stored = instruments.read(known) if known else {}
        samples, sample_rate, taught = _listen(chosen, stored | overrides)
    found = calibration.calibrate(samples, sample_rate, base)
    found = replace(found, changes=found.changes | taught)
    if instrument is None:
        writing.derive(chosen.preset, path, f"{stem}, calibrated", overrides | found.changes)
        last = f"Play it with --preset {output or path.stem}"
    else:
        found = replace(found, changes=found.for_instrument)
        instrument_choice.keep_calibrated(path.stem, base, found.changes)
        last = f"Every sound for {instruments.kind_of(base)} now uses it."
    if as_json:
        print_json(asdict(found) | {"path": path})
        return
    say(
        f"Noise {found.noise_db:.0f} dB, soft {found.soft_db:.0f} dB, hard {found.hard_db:.0f} dB, "
        f"from {found.notes} notes."
    )
    shown = {key: value for key, value in found.changes.items() if key != instruments.LEARNED}
    for line in (*(f"{key} = {value}" for key, value in shown.items()), *found.warnings):
        say(line)
    say(f"Wrote {path}. {last}")
