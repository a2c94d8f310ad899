"""The rack, edited through the page's socket."""

import os
import shutil
import sys

from plugin_bridge import load_preset
from tests.support.panel import Remote
from tests.support.plugins import zam
from tests.support.sounds import line, write

SONG = """extends = "guitar"

# The echo
[[rack.effects]]
plugin = "Delay"  # short

# The room
[[rack.effects]]
plugin = "Reverb"

[[modulation]]
source = "pluck"
target = "2.room_size"

[[zones]]
range_mm = [0, 80]
effect = "1"

[[cues]]
note = "E2"
target = "Delay.mix"
value = 1

[[cues]]
target = "cc.20"
"""


def _is_described(state):
    return all(slot["parameters"] for slot in state["rack"])


def test_links_follow_their_plugins_and_the_file_is_saved_in_place(serve, tmp_path):
    song = tmp_path / "song.toml"
    song.write_text(SONG)
    with serve("-p", song).socket() as socket:
        remote = Remote(socket)
        remote.await_state(_is_described)
        assert remote.ask("up", slot=1) is None
        assert "it takes 0 to 1" in remote.ask("turn", slot=0, parameter="width", value=5)
        assert remote.ask("turn", slot=0, parameter="width", value=0.5) is None
        assert remote.ask("save", name="song.toml") is None
        saved = load_preset(song)
        assert [slot.plugin for slot in saved.rack.effects] == ["Reverb", "Delay"]
        assert (saved.modulation[0].target, saved.zones[0].effect) == ("Reverb.room_size", "Delay")
        assert '# The room\n[[rack.effects]]\nplugin = "Reverb"' in song.read_text()
        assert 'plugin = "Delay"  # short' in song.read_text()
        assert remote.ask("remove", slot=1) is None
        assert remote.ask("link", slot=0, parameter="room_size", source=None) is None
        assert remote.ask("save", name="bare") is None
        assert remote.ask("choose", name="song.toml") is None
        assert "already exists" in remote.ask("save", name="BARE")
    bare = load_preset("bare")
    assert (bare.modulation, bare.zones) == ((), ())
    assert [(cue.note, cue.target) for cue in bare.cues] == [(40, "cc.20")]
    assert load_preset(song) == saved


def test_a_scanned_plugin_is_added_and_set_in_its_own_units(serve, tmp_path):
    shutil.copy(zam("ZamDelay", "clap"), tmp_path / "ZamDelay.clap")
    (tmp_path / "broken.clap").write_text("text")
    only_ours = (
        "from plugin_bridge.hosting.formats import bundles\n"
        "bundles._standard_folders = lambda kind: []"
    )
    command = [
        sys.executable,
        "-c",
        f"{only_ours}\nfrom plugin_bridge.cli.main import main\nmain()",
    ]
    environment = os.environ | {"CLAP_PATH": str(tmp_path)}
    with serve(command=command, env=environment).socket() as socket:
        remote = Remote(socket)
        remote.ask("scan")
        keys = {
            p["name"]: p["key"] for p in remote.await_state(lambda s: not s["scanning"])["plugins"]
        }
        assert "broken" in remote.ask("add", plugin=keys["broken"])
        assert remote.ask("add", plugin=keys["ZamDelay"]) is None
        assert remote.ask("add", plugin=keys["Synth"]) is None
        remote.await_state(_is_described)
        assert remote.ask("turn", slot=0, parameter="time", value=250) is None
        assert [slot["role"] for slot in remote.state["rack"]] == ["effect", "instrument"]
        assert remote.ask("save", name="echo") is None
    (slot,) = load_preset("echo").rack.effects
    assert (slot.plugin, slot.format, slot.parameters) == ("ZamDelay", "clap", {"time": 250})


def test_advice_that_came_before_the_page_waits_for_it(serve, tmp_path):
    panel = serve("--input", write(tmp_path / "low.wav", line([33] * 3)), "--loop")
    panel.live.says("was played")
    with panel.socket() as socket:
        notice = Remote(socket).until(lambda message: message["kind"] == "notice")
    assert "Choose another Tuning under Play" in notice["text"]
