import json
import os
import shutil
import signal
import time
from pathlib import Path

import pytest

from plugin_bridge import load_preset
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.hosting.process.child import log_path
from plugin_bridge.hosting.scanning import catalogue
from tests.support.desktop import click, screen, windows_named
from tests.support.plugins import zam
from tests.support.running import running, wait_until


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The only place with plugins."""
    monkeypatch.setattr(bundles, "_standard_folders", lambda kind: [])
    monkeypatch.setenv("CLAP_PATH", f"{tmp_path / 'nowhere'}{os.pathsep}{tmp_path / 'plugins'}")
    (tmp_path / "plugins/deep").mkdir(parents=True)
    return tmp_path / "plugins"


def test_each_unusable_file_gets_its_own_reason_and_the_rest_are_listed(cli, folder, probe):
    for name in ("probes", "abort-load", "hang-load"):
        shutil.copy(probe(name), folder / "deep")
    shutil.copytree(zam("ZamComp", "vst3"), folder / "ZamComp.vst3")
    (folder / "deep/loop").symlink_to(folder)
    (folder / "empty.vst3").mkdir()
    (folder / "text.clap").write_text("hello")
    (folder / "windows.vst3/Contents/x86_64-win").mkdir(parents=True)
    (folder / "windows.vst3/Contents/x86_64-win/windows.vst3").write_bytes(b"MZ" + bytes(99))
    code = Path(probe()).read_bytes()
    (folder / "arm.clap").write_bytes(code[:18] + b"\x28\0" + code[20:])
    (folder / "cut.clap").write_bytes(code[:100])
    (folder / "library.clap").write_bytes(code.replace(b"clap_entry", b"other_name"))
    entries = {e["name"]: e for e in json.loads(cli("plugins", "--json", "--limit", 3).out)}
    reasons = {
        "abort-load": "crashed",
        "hang-load": "did not answer in 3 s",
        "empty": "no plugin in it",
        "text": "not program code",
        "windows": "built for Windows",
        "arm": "built for Linux on arm",
        "cut": "cannot load it",
        "library": "no CLAP plugin",
    }
    assert {name for name, entry in entries.items() if entry["refused"]} == reasons.keys()
    assert all(words in entries[name]["refused"] for name, words in reasons.items())
    kinds = [
        (entries[name]["format"], entries[name]["kind"]) for name in ("notes", "ZamComp", "Reverb")
    ]
    assert kinds == [("clap", "instrument"), ("vst3", "effect"), ("builtin", "effect")]


def test_a_file_is_opened_again_only_when_it_changes(cli, folder, probe):
    def loads(*options):
        assert "mine.clap" in cli("plugins", *options).out
        return log_path().read_text().count("chatter")

    shutil.copy(probe("thru"), folder / "mine.clap")
    assert (loads(), loads(), loads("--rescan")) == (1, 1, 2)
    shutil.copy(probe("mono"), folder / "mine.clap")
    assert loads() == 3


def test_a_plugin_is_found_by_name_with_its_ranges_and_units(cli, folder, probe):
    shutil.copy(probe(), folder)
    report = json.loads(cli("plugins", "Late", "--json").out)
    assert (report["name"], report["latency"]) == ("late", 4096)
    listed = {p["key"]: (p["range"], p["unit"], p["choices"]) for p in report["parameters"]}
    assert listed["level"] == (["-inf", 0], "dB", [])
    assert listed["tone"] == ([20, 20_000], "Hz", [])
    assert listed["mode"] == (None, "", ["Off", "Soft", "Hard", "1/4"])
    assert cli("plugins", "lat").is_one_error("Did you mean late?")


def test_listing_showing_copying_and_transcribing_load_no_plugin(cli, folder, probe):
    shutil.copy(probe("abort-load"), "beside.clap")
    Path("p.toml").write_text('[[rack.effects]]\nplugin = "beside.clap"\nstate = "a.state"')
    for command in (("copy", "p.toml", "mine"), ("show", "mine"), ("list",)):
        assert cli("presets", *command).code == 0
    assert cli("transcribe", "none.wav", "-p", "mine").is_one_error("none.wav")
    (effect,) = load_preset("mine", {"rack.effects.1.mix": 0.5}).rack.effects
    assert (effect.plugin, effect.state, effect.mix) == (
        str(Path("beside.clap").absolute()),
        str(Path("a.state").absolute()),
        0.5,
    )
    assert not log_path().exists()


@pytest.mark.parametrize(("kind", "title"), [("vst3", "Pedalboard"), ("clap", "^ZamComp")])
def test_edit_opens_the_window_and_saves_a_turned_knob_in_the_preset(cli, monkeypatch, kind, title):
    plugin = zam("ZamComp", kind)
    Path("p.toml").write_text(
        f'[[rack.effects]]  # mine\nplugin = "{plugin}"\nparameters.ratio = 9\n'
    )
    monkeypatch.delenv("DISPLAY", raising=False)
    assert cli("plugins", "edit", plugin).is_one_error("needs a desktop")
    with screen(monkeypatch), running("plugins", "edit", "ZamComp", "--preset", "p.toml") as editor:
        window = wait_until(lambda: windows_named(title), lambda: editor.text, 60)[0]
        time.sleep(2)
        click(window, 45, 65, 4, 9)
        time.sleep(0.5)
        assert editor.finish(signal.SIGINT) == 0, editor.text
    (effect,) = load_preset("p.toml").rack.effects
    assert effect.parameters == {}
    assert "# mine" in Path("p.toml").read_text()
    report = json.loads(cli("plugins", plugin, "--state", effect.state, "--json").out)
    values = {p["key"]: p["value"] for p in report["parameters"]}
    assert float(values["ratio"]) == pytest.approx(9, abs=1e-4)
    assert float(values["attack"]) > 11  # it starts at 10


@pytest.mark.parametrize("field", ["name", "format", "path"])
def test_a_spoilt_catalogue_is_made_again(cli, folder, probe, field):
    shutil.copy(probe("thru"), folder)
    listed, path = cli("plugins", "--json").out, catalogue._cache_path()
    stored = json.loads(path.read_text())
    next(iter(stored.values()))[1][0][field] = None
    path.write_text(json.dumps(stored))
    assert cli("plugins", "--json").out == listed
