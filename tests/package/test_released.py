"""What was released keeps working. The release itself wrote all that is in format-1/."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pedalboard
import pytest

from plugin_bridge import BridgeError, Converter, load_preset
from plugin_bridge.export.building import NAME
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.preset.rack import Slot
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import strum
from tests.support import surface
from tests.support.sounds import BASS_NOTES, RATE, keys_in, line

STORED = Path(__file__).with_name("format-1")
RELEASED = json.loads((STORED / "surface.json").read_text())
PITCH = "plugin_bridge.tracking.pitch"
CALLS = {
    "plugin_bridge:load_preset": "name overrides",
    "plugin_bridge:Converter": "preset sample_rate",
    "plugin_bridge:Converter.process": "self block",
    "plugin_bridge:Converter.flush": "self",
    "plugin_bridge:Converter.set_preset": "self preset",
    f"{PITCH}.adf:pitch_hz": "samples sample_rate highest_hz window",
    f"{PITCH}.autocorrelation:pitch_hz": "samples sample_rate lowest_hz highest_hz",
}


@pytest.mark.parametrize("name", CALLS)
def test_each_call_is_where_it_was_and_takes_what_it_took(name):
    module, path = name.split(":")
    found = import_module(module)
    for step in path.split("."):
        found = getattr(found, step)
    parameters, released = list(inspect.signature(found).parameters.values()), CALLS[name].split()
    assert [parameter.name for parameter in parameters[: len(released)]] == released
    assert all(added.default is not added.empty for added in parameters[len(released) :])


def test_the_other_public_names():
    converter = Converter(load_preset("bass"), RATE)
    converter.process(line([33]))
    assert {"mm", "string", "fret", "confidence", "pickup_mm"} <= set(dir(converter.pluck))
    assert isinstance(converter.preset, import_module("plugin_bridge").Preset)
    assert issubclass(BridgeError, ValueError)


def test_every_command_and_flag_is_still_there():
    assert set(RELEASED["flags"]) - set(surface.flags()) == set()


@pytest.mark.parametrize("name", RELEASED["json"])
def test_every_json_key_is_still_there(cli, name, monkeypatch, request):
    if name == "devices":
        request.getfixturevalue("jackd")
    monkeypatch.setattr(bundles, "_standard_folders", lambda kind: [])
    assert set(RELEASED["json"][name]) - surface.json_keys(cli, name) == set()


def test_the_tables_columns_begin_as_they_did(cli):
    surface.json_keys(cli, "transcribe")
    assert Path("notes.csv").read_text().startswith(RELEASED["columns"])


def _holds(now, then):
    if isinstance(then, dict):
        return all(_holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(_holds, now, then))
    return now == then


def test_a_preset_with_every_section_means_what_it_did():
    assert _holds(load_preset(STORED / "stage.toml").model_dump(mode="json"), RELEASED["stage"])


def test_stored_weights_load_and_track():
    assert (
        keys_in(line(BASS_NOTES), "bass", {"tracking.weights": str(STORED / "judge.npz")})
        == BASS_NOTES
    )
    chord = perform(strum(0.2, (45, 52, 60), 0.01, 0.5), RATE)
    keys = keys_in(chord, "guitar-poly", {"poly.weights": str(STORED / "chords.npz")})
    assert keys == [45, 52, 60]


@pytest.mark.parametrize("kind", bundles.FORMATS)
def test_the_plugin_keeps_its_id_and_parameters_and_loads_its_stored_state(exported, kind):
    """A state is refused unless the plugin's ID is the one that saved it."""
    state, released = str(STORED / f"tracker-{kind}.state"), RELEASED["plugin"][kind]
    plugin = open_plugin(Slot(plugin=str(exported / f"{NAME}.{kind}"), format=kind, state=state))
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
    assert found[: len(released)] == released


def test_the_vst3_keeps_its_class_id(exported):
    preset_data = pedalboard.load_plugin(str(exported / f"{NAME}.vst3")).preset_data
    assert preset_data[8:40].decode() == RELEASED["vst3_class"]
