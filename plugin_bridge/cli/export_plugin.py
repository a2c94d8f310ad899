"""`export-plugin`: the tracker as a CLAP and a VST3."""

from pathlib import Path
from typing import Annotated

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import complain, print_json, say
from plugin_bridge.errors import BridgeError


def export_plugin(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The folder to write in.")
    ] = None,
    preset: options.MaybePreset = None,
    instrument: options.Instrument = None,
    assignments: options.Assignments = None,
    install: Annotated[
        bool, Option("--install", help="Put them in your own plugin folders.")
    ] = False,
    dpf: Annotated[Path | None, Option(metavar="PATH", help="DPF's source folder.")] = None,
    native: Annotated[bool, Option("--native", help="Build for this CPU alone.")] = False,
    target: Annotated[
        str | None, Option(metavar="SYSTEM", help="`windows` builds for that, with MinGW.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Build the tracker as a .clap and a .vst3, for a DAW's own track. They need no Python."""
    from plugin_bridge.export import building, targets, toolchain
    from plugin_bridge.preset.instruments import preset_for

    if output is None and not install:
        raise BridgeError("Say where the plugins go: -o DIR, --install, or both.")
    usual = [] if preset else ["midi.aftertouch=true"]
    name = preset or preset_for(instrument, options.DEFAULT_PRESET)
    chosen = options.preset_from(name, usual + (assignments or []), instrument)
    aim = targets.target_of(target, is_native=native)
    if install and aim.is_foreign:
        raise BridgeError("--install is for this computer. With --target, give -o DIR.")
    tools = toolchain.find(dpf, aim)
    if not tools.has_window:
        complain(toolchain.NO_WINDOW)
    if chosen.rack.slots or any(action.aim[0] == "preset" for action in chosen.all_actions):
        complain("The plugin has no rack and switches no preset, so those parts are left out.")
    complain("Building. The first time, this takes about a minute.")
    built = building.export(chosen, output, tools, installs=install)
    if as_json:
        print_json({"files": built})
        return
    for path in built:
        say(f"Wrote {path}")
