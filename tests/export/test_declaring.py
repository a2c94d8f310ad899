"""A new setting takes one declaration, and the kernel's use of it."""

import json
import os
import subprocess
import sys

import pytest

from plugin_bridge.export.controls import SYMBOLS
from tests.support.exported import converted, notes_of
from tests.support.installing import copy_of_source
from tests.support.sounds import line

DECLARATION = """class Velocity(Section):
    sag: Annotated[
        Number,
        between(0.5, 4),
        Live("Sag", "Velocity", step=0.1, plugin=Parameter({place}, "sag", "Touch")),
    ] = 1.0
"""
# It takes the curve's part, so that the machine code is the same and need not be made again.
USE = ('Annotated[float, "velocity.curve"]', 'Annotated[float, "velocity.sag"]')
PLAYING = """
import json
from plugin_bridge import load_preset
from plugin_bridge.engine.pipeline import make_settings
from plugin_bridge.midi.routing import velocity_of
from plugin_bridge.panel import commands, views
from plugin_bridge.preset import pedalling
from plugin_bridge.preset.draft import Version
from plugin_bridge.preset.refusals import refusal

pedal = {"controller": 11, "target": "velocity.sag", "range": [1, 3]}
preset = load_preset("guitar", {"pedals": [pedal]})
rest, (pedal,) = Version(preset), preset.pedals
pressed = pedalling.played(rest, {pedalling.field_of(pedal, rest): pedal.value_at(127, 1.0)})
command = commands.Set(do="set", key="velocity.sag", value=3)
print(json.dumps({
    "label": views.DECLARED["settings"]["velocity.sag"]["label"],
    "set": load_preset("guitar", {command.key: command.value}).velocity == pressed.velocity,
    "shown": views.settings(pressed)["velocity.sag"],
    "refused": refusal(preset, {"velocity.sag": 5}),
    "velocities": [velocity_of(make_settings(p, 48000).routing, -24) for p in (preset, pressed)],
}))
"""
FILL_EXPORT_CACHE = """
import shutil, sys
from plugin_bridge.export import machine_code
with machine_code.cache_folder(None) as folder:
    shutil.copytree(sys.argv[1], folder, dirs_exist_ok=True)
"""


def _replace(path, old, new):
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def python(tmp_path):
    """Runs it on a copy of the source that has the two edits."""
    source = copy_of_source(tmp_path)
    declaration = DECLARATION.format(place=len(SYMBOLS))
    _replace(source / "plugin_bridge/preset/sections.py", "class Velocity(Section):\n", declaration)
    _replace(source / "plugin_bridge/midi/routing.py", *USE)
    own = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    return lambda *words: subprocess.check_output(
        [sys.executable, *words], cwd=source, env=own, text=True
    )


def test_the_page_and_a_pedal_change_it(python):
    assert json.loads(python("-c", PLAYING)) == {
        "label": "Sag",
        "set": True,
        "shown": 3,
        "refused": "Sag must be from 0.5 to 4.",
        "velocities": [72, 30],
    }


def test_the_plugin_has_it_as_a_parameter(python, wheel, exported, host, tmp_path):
    (compiled,) = (wheel.site / "cache").rglob("export_*/")
    python("-c", FILL_EXPORT_CACHE, compiled)
    python("-m", "plugin_bridge", "export-plugin", "-o", tmp_path / "plugins")
    audio = line([45, 52], level_db=-24)
    ours = notes_of(host(tmp_path / "plugins", sag=3).play(audio))
    assert ours == notes_of(converted(audio, settings={"velocity.curve": 3}))
    assert ours != notes_of(converted(audio))
