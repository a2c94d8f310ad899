"""No edit is lost, and playing is not editing."""

import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.errors import QuestionError
from plugin_bridge.preset import choices, folders
from plugin_bridge.preset.draft import CommandLine
from tests.support.bench_top import write_preset

RACK = """extends = "bass"
pedals = [{ controller = 20, target = "gain_db", slot = "Reverb", range = [-20, 0] },
          { controller = 21, target = "tap" }]
[[rack.effects]]
plugin = "Reverb"
"""
DELAY = '[[rack.effects]]\nplugin = "Delay"\n'


def _plugins(preset):
    return [slot.plugin for slot in preset.rack.slots]


def test_a_file_edit_is_heard_and_kept_though_a_pedal_has_moved_a_slot(start):
    path = write_preset("song", RACK)
    program = start("song")
    program.pedal(20, 0)
    program.ask("set", key="midi.channel", value=3)
    path.write_text(RACK + DELAY)
    program.turn()
    assert _plugins(program.owner.preset) == ["Reverb", "Delay"]
    assert program.owner.preset.rack.slots[0].gain_db == -20
    program.ask("save", name="song")
    saved = load_preset("song")
    assert (_plugins(saved), saved.midi.channel) == (["Reverb", "Delay"], 3)
    assert saved.rack.slots[0].gain_db == 0


def test_pedals_and_taps_leave_nothing_to_save(start):
    write_preset("song", RACK)
    program = start("song")
    program.pedal(20, 5)
    program.pedal(21, 127, 0, 127, 0)
    assert program.owner.preset.rack.tempo_bpm != 120
    assert not program.state["changed"]
    program.close()
    assert start("song").state["offers"] == []
    assert list(folders.presets_in(folders.user_folder())) == ["song"]


def test_a_dialog_saves_its_own_preset_whatever_plays_by_then(start):
    write_preset("first", 'extends = "bass"\n')
    write_preset("second", 'extends = "guitar"\n')
    program = start("first")
    program.ask("set", key="midi.transpose", value=5)
    program.ask("choose", name="second")
    with pytest.raises(QuestionError, match="already exists"):
        program.ask("save", preset="first", name="second")
    program.ask("save", preset="first", name="second", confirm=True)
    assert load_preset("second").midi.transpose == 5
    assert load_preset("second").instrument.is_bass
    (backup,) = (folders.config_folder() / "backups").iterdir()
    assert "guitar" in backup.read_text()


def test_saving_under_a_shipped_name_asks_and_retunes_nothing(start):
    write_preset("song", 'extends = "bass"\n')
    before, program = load_preset("song"), start("bass")
    program.ask("set", key="instrument.tuning", value=["D1", "A1", "D2", "G2"])
    with pytest.raises(QuestionError, match="song"):
        program.ask("save", name="bass")
    program.ask("save", name="bass", confirm=True)
    assert load_preset("bass").instrument.lowest == 26
    assert load_preset("song") == before
    assert load_preset("bass-synth").instrument.lowest == 28


@pytest.mark.parametrize("given", ["Stage Bass", "a file"])
def test_one_preset_has_one_draft_however_it_was_named(start, tmp_path, given):
    write_preset("Stage Bass", 'extends = "bass"\n')
    (tmp_path / "song.toml").write_text('extends = "bass"\n')
    program = start(tmp_path / "song.toml" if given == "a file" else given)
    label = program.state["preset"]
    program.ask("set", key="midi.transpose", value=7)
    program.ask("press", button="next_preset")
    assert program.owner.preset.midi.transpose != 7
    program.ask("press", button="previous_preset")
    assert (program.state["preset"], program.owner.preset.midi.transpose) == (label, 7)


def test_revert_keeps_the_command_line_and_can_be_undone(start):
    program = start("bass", CommandLine({"midi.channel": 5}, synths=["Synth"]))
    program.ask("set", key="midi.transpose", value=7)
    program.ask("revert")
    midi = program.owner.preset.midi
    assert (midi.channel, midi.transpose, _plugins(program.owner.preset)) == (5, 0, ["Synth"])
    program.ask("undo")
    assert program.owner.preset.midi.transpose == 7


def test_a_double_click_removes_one_slot_and_undo_brings_back_its_pedal(start):
    write_preset("song", RACK + DELAY)
    program = start("song")
    before, slot = program.owner.preset, program.state["rack"][0]["id"]
    program.ask("remove", slot=slot)
    program.ask("remove", slot=slot)
    assert _plugins(program.owner.preset) == ["Delay"]
    assert program.state["undo"] == "Remove Reverb"
    program.ask("undo")
    assert program.owner.preset == before


def test_whatever_names_a_preset_follows_its_new_name(start):
    write_preset("verse", 'extends = "bass"\n[midi]\ntranspose = 2\n')
    write_preset("chorus", 'extends = "verse"\n[control]\nprograms = ["verse", "chorus"]\n')
    choices.save(choices.DeviceChoices(preset="verse"))
    program = start("chorus")
    program.ask("rename", preset="verse", name="Intro")
    assert load_preset("chorus").midi.transpose == 2
    assert choices.saved().preset == "Intro"
    program.send("program_change", program=0)
    assert program.state["preset"] == "intro"
    with pytest.raises(BridgeError, match="chorus"):
        program.ask("delete", confirm=True)


def test_a_deleted_preset_is_asked_about_and_backed_up(start):
    path = write_preset("song", RACK)
    program = start("song")
    with pytest.raises(QuestionError):
        program.ask("delete")
    program.ask("delete", confirm=True)
    assert (path.exists(), program.state["preset"]) == (False, "bass")
    assert [file.read_text() for file in (folders.config_folder() / "backups").iterdir()] == [RACK]
    with pytest.raises(BridgeError, match="not among your saved"):
        program.ask("delete", confirm=True)


def test_an_offer_survives_its_presets_file(start):
    path = write_preset("song", RACK)
    program = start("song")
    program.ask("set", key="midi.transpose", value=7)
    program.close()
    path.unlink()
    program = start("bass")
    (offer,) = program.state["offers"]
    assert (offer["preset"], offer["what"]) == ("song", ["Transpose"])
    program.ask("restore", offer=offer["id"])
    program.ask("save", name="song")
    assert (load_preset("song").midi.transpose, _plugins(load_preset("song"))) == (7, ["Reverb"])


def test_keeping_the_devices_keeps_the_preset_only_if_asked(start):
    program = start("bass-synth")
    program.ask("remember")
    assert choices.saved().preset == "guitar"
    assert "starts with the preset guitar" in program.said[-1]
    program.ask("remember", with_preset=True)
    assert program.state["kept"] == {"preset": "bass-synth", "is_current": True}


@pytest.mark.parametrize(
    ("do", "fields"),
    [
        ("set", {"key": "velocity.soft_db", "value": 0}),
        ("set", {"key": "midi.channel", "value": 40}),
        ("lists", {"splits": [{"lowest": "X9"}]}),
    ],
)
def test_a_refusal_names_no_key_and_changes_nothing(start, do, fields):
    program = start("bass")
    with pytest.raises(BridgeError, match=r"^[A-Z][^_=]*$"):
        program.ask(do, **fields)
    assert program.owner.preset == load_preset("bass")
