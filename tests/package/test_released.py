"""What was released keeps working. Each release itself wrote what stands for it in format-1/.

At the top is release a015cea. b6706c2/ has what that release added: its devices, and its weights
for the judge and for chords, are laid out as the first release's are.
"""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pedalboard
import pytest

from plugin_bridge import BridgeError, Converter, load_preset
from plugin_bridge.export.building import NAME
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.preset import folders
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import strum
from tests.support import surface
from tests.support.sounds import BASS_NOTES, RATE, keys_in, line

STORED = Path(__file__).with_name("format-1")
RELEASED = json.loads((STORED / "surface.json").read_text())
SECOND = STORED / "b6706c2"
ADDED = json.loads((SECOND / "surface.json").read_text())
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
    assert {*RELEASED["flags"], *ADDED["flags"]} - set(surface.flags()) == set()


@pytest.mark.parametrize("name", RELEASED["json"] | ADDED["json"])
def test_every_json_key_is_still_there(cli, name, monkeypatch, request):
    if name == "devices":
        request.getfixturevalue("jackd")
    monkeypatch.setattr(bundles, "_standard_folders", lambda kind: [Path("no plugins")])
    released = {key for release in (RELEASED, ADDED) for key in release["json"].get(name, ())}
    assert released - surface.json_keys(cli, name) == set()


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


@pytest.mark.parametrize("name", ADDED["presets"])
def test_presets_that_were_saved_or_calibrated_mean_what_they_did(name):
    text = load_preset(SECOND / f"{name}.toml").model_dump_json().replace(f"{SECOND}/", "")
    assert _holds(json.loads(text), ADDED["presets"][name])


def test_every_preset_that_a_stored_one_can_extend_still_ships():
    assert set(ADDED["shipped"]) <= set(folders.presets_in(folders.shipped_folder()))


def test_stored_weights_load_and_track():
    for key, path in (("weights", STORED / "judge.npz"), ("memory_weights", SECOND / "memory.npz")):
        assert keys_in(line(BASS_NOTES), "bass", {f"tracking.{key}": str(path)}) == BASS_NOTES
    chord = perform(strum(0.2, (45, 52, 60), 0.01, 0.5), RATE)
    keys = keys_in(chord, "guitar-poly", {"poly.weights": str(STORED / "chords.npz")})
    assert keys == [45, 52, 60]


@pytest.mark.parametrize("kind", bundles.FORMATS)
def test_the_plugin_keeps_its_id_and_parameters_and_loads_its_stored_state(exported, kind):
    """A state is refused unless the plugin's ID is the one that saved it."""
    released = ADDED["plugin"][kind]
    found = surface.parameters_of(exported / f"{NAME}.{kind}", SECOND / f"tracker-{kind}.state")
    assert found[: len(released)] == released


@pytest.mark.parametrize("kind", bundles.FORMATS)
def test_a_project_from_before_a_parameter_came_plays_as_it_did(exported, kind):
    released = RELEASED["plugin"][kind]
    found = surface.parameters_of(exported / f"{NAME}.{kind}", STORED / f"tracker-{kind}.state")
    assert found[: len(released)] == released
    unsaved = slice(len(released), len(ADDED["fresh_plugin"][kind]))
    assert [value for *_, value in found[unsaved]] == ADDED["fresh_plugin"][kind][unsaved]


def test_the_vst3_keeps_its_class_id(exported):
    preset_data = pedalboard.load_plugin(str(exported / f"{NAME}.vst3")).preset_data
    assert preset_data[8:40].decode() == RELEASED["vst3_class"]
