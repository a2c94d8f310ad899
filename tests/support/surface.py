"""What programs can rely on, as plain names, so that two versions can be compared."""

import json
from pathlib import Path

import numpy as np
import typer

from plugin_bridge.cli.main import app
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.preset.rack import Slot
from tests.support.sounds import RATE, hiss, line, write

JSON_COMMANDS = {
    "transcribe": "transcribe take.wav --notes notes.csv",
    "render": "render take.wav -o out.wav --plugin Gain",
    "evaluate": "evaluate take.wav",
    "calibrate": "calibrate take.wav -o mine.toml",
    "excitation": "excitation take.wav",
    "tune": "tune --audio file --input held.wav",
    "doctor": "doctor --audio file --input take.wav --seconds 2",
    "presets": "presets",
    "presets show": "presets show bass-pluck-filter",
    "plugins show": "plugins show Gain",
    "plugins": "plugins",
    "devices": "devices",
    "bench": "bench --seconds 2",
    "demo": "demo",
}


def flags(command=None, path="plugin-bridge"):
    """Each command, and each of its options and arguments with its place."""
    command = command or typer.main.get_command(app)
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    yield path
    yield from (f"{path} argument {place}" for place, _ in enumerate(arguments, 1))
    for option in (one for one in command.params if one not in arguments):
        value = "" if option.is_flag else " VALUE" + "..." * option.multiple
        yield from (f"{path} {flag}{value}" for flag in (*option.opts, *option.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{path} {name}")


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if isinstance(value, dict):
        inner = (keys(item, f"{path}.{name}") for name, item in value.items())
        return {f"{path}.{name}" for name in value}.union(*inner)
    return set()


def json_keys(cli, name):
    audio = np.concatenate(
        [np.zeros(RATE), *(line([40, 45, 50], level_db=db) for db in (-30, -12))]
    )
    write(Path("take.wav"), audio + hiss(len(audio)))
    write(Path("held.wav"), line([45], length_s=1))
    Path("take.csv").write_text("onset_s,offset_s,midi\n1.2,1.47,40")
    result = cli(*JSON_COMMANDS[name].split(), "--json")
    assert result.code == 0 or name == "doctor", result  # which may find no MIDI system
    return keys(json.loads(result.out.splitlines()[0]))


def parameters_of(path, state=None):
    """A plugin's, each with its ID, its name, what it takes and its value."""
    kind = path.suffix[1:]
    plugin = open_plugin(Slot(plugin=str(path), format=kind, state=state and str(state)))
    plugin.activate(RATE, 64)
    plugin.process(np.zeros((2, 64), np.float32), (), None)
    found = [
        [
            one.handle.id if kind == "clap" else one.handle.index,
            one.name,
            one.legal,
            one.show(plugin.get(one)),
        ]
        for one in plugin.parameters.values()
    ]
    plugin.stop()
    plugin.close()
    return found
