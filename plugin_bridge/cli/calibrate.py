"""`calibrate`: measure an instrument and its player."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from plugin_bridge.cli import options
from plugin_bridge.cli.device_options import UNSET, InputOptions, takes_input_options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.errors import BridgeError

if TYPE_CHECKING:
    from plugin_bridge.dsp.records import Samples
    from plugin_bridge.preset.choices import DeviceChoices


def _listen(chosen: "DeviceChoices", overrides: dict[str, object]) -> tuple["Samples", float]:
    import numpy as np

    from plugin_bridge.cli import screen
    from plugin_bridge.engine.calibration import STEPS
    from plugin_bridge.engine.live.performance import listening

    performance, blocks = listening(chosen, options.only_listening(overrides), complain), []
    with screen.showing(performance) as display:
        session, statuses, end_s = performance.session, performance.play(), 0
        connection = session.connection
        assert connection
        for instruction, seconds in STEPS:
            complain(f"{instruction} ({seconds} s)")
            end_s += seconds
            while connection.audio.position < end_s * connection.engine.sample_rate:
                status = next(statuses, None)
                if status is None:
                    raise typer.Abort
                if session.connection is not connection:
                    raise BridgeError("The input was lost part of the way. Calibrate again.")
                blocks.append(connection.audio.read()[:, 0])
                if display:
                    display.update(screen.level_line(status.reading), refresh=True)
    return np.concatenate(blocks), connection.engine.sample_rate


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
    if recording := file or chosen.input_file:
        check_apart([recording], [path])
        samples, sample_rate = calibration.read(recording, base, chosen.channel, complain)
    else:
        samples, sample_rate = _listen(chosen, overrides)
    found = calibration.calibrate(samples, sample_rate, base)
    if instrument is None:
        writing.derive(chosen.preset, path, f"{stem}, calibrated", overrides | found.changes)
        last = f"Play it with --preset {output or path.stem}"
    else:
        instrument_choice.keep_calibrated(path.stem, base, found.changes)
        last = f"Every sound for {instruments.kind_of(base)} now uses it."
    if as_json:
        print_json(asdict(found) | {"path": path})
        return
    say(
        f"Noise {found.noise_db:.0f} dB, soft {found.soft_db:.0f} dB, hard {found.hard_db:.0f} dB, "
        f"from {found.notes} notes."
    )
    for line in (*(f"{key} = {value}" for key, value in found.changes.items()), *found.warnings):
        say(line)
    say(f"Wrote {path}. {last}")
