"""`devices`: what can be played through."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import print_json, print_table, say


def devices(
    forget: Annotated[bool, Option("--forget", help="Forget what live --save stored.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """List audio devices and MIDI ports."""
    from plugin_bridge.engine.live.inventory import take_inventory
    from plugin_bridge.preset import choices

    if forget:
        choices.saved_path().unlink(missing_ok=True)
    found, saved = take_inventory(), choices.saved().model_dump(exclude_defaults=True)
    if as_json:
        print_json(asdict(found) | {"saved": saved})
        return
    if found.audio:
        print_table(
            ("--audio", "driver", "audio device", "in", "out", "Hz", "latency ms"),
            [
                (d.backend, d.driver, d.name, d.inputs, d.outputs,
                 d.sample_rate and f"{d.sample_rate:g}", d.latency_ms and f"{d.latency_ms:.1f}")
                for d in found.audio
            ],
        )  # fmt: skip
        say()
    if found.midi:
        print_table(
            ("use with", "driver", "MIDI port"),
            [("--midi-out" if p.is_output else "--midi-in", p.driver, p.name) for p in found.midi],
        )
        say()
    for advice in found.advice:
        say(advice)
    if saved:
        say(f"Saved in {choices.saved_path()}: {', '.join(f'{k}={v}' for k, v in saved.items())}")
