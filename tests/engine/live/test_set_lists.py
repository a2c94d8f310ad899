import mido
import numpy as np
import pytest

from plugin_bridge import BridgeError
from plugin_bridge.errors import QuestionError
from plugin_bridge.midi import wire
from plugin_bridge.preset import choices, set_lists
from plugin_bridge.preset.draft import CommandLine
from tests.support.bench_top import write_preset
from tests.support.running import running, wait_until
from tests.support.sounds import RATE, line, write

FRIDAY = """format = 1  # the pub
songs = [
  { name = "Opener", preset = "bass-synth", tempo_bpm = 96 },
  { name = "Ballad", preset = "slow" },
  { name = "Reprise", preset = "bass-synth", tempo_bpm = 140 },
]
pedals = [
  { controller = 11, target = "rack.gain_db", range = [-40, 0] },
  { controller = 20, target = "next_preset" },
]
"""


@pytest.fixture
def friday():
    write_preset("slow", 'extends = "bass-sub"\nrack.tempo_bpm = 60')
    set_lists.folder().mkdir()
    (path := set_lists.folder() / "Friday.toml").write_text(FRIDAY)
    return path


@pytest.fixture
def program(start, friday):
    return start("bass-synth", set_list="friday")


def _now(program):
    rack = program.owner.preset.rack
    return program.state["set"]["song"], rack.tempo_bpm, rack.gain_db


def test_songs_have_their_tempos_and_the_volume_pedal_keeps_its_place(program):
    seen = [_now(program)]
    program.pedal(11, 0)
    wait_until(lambda: program.owner.upcoming_racks[0].gain_db == -40, "the next song's rack")
    for _ in range(3):
        program.pedal(20, 127, 0)
        seen.append(_now(program))
    assert seen == [(0, 96, 0), (1, 60, -40), (2, 140, -40), (0, 96, -40)]
    program.ask("set", key="midi.transpose", value=2)
    program.pedal(11, 127)
    assert _now(program) == (0, 96, 0)


def test_a_song_that_does_not_load_is_passed_over(program):
    program.ask("choose", name="bass")
    program.layers.drafts = {program.layers.draft.path.resolve(): program.layers.draft}
    write_preset("slow", "[[")
    program.ask("song", number=0)
    program.pedal(20, 127, 0)
    assert _now(program)[0] == 2


def test_a_set_is_made_ordered_and_given_a_pedal_from_the_page(start):
    program = start("bass-synth")
    program.ask("new_set_list", name="Sat")
    first = program.state["set"]["songs"][0]
    program.ask("change_set_list", songs=[{"name": "<b>", "preset": "bass-sub"}, first])
    assert (program.state["set"]["song"], program.state["preset"]) == (1, "bass-synth")
    program.ask("learn", target="rack.gain_db", range=[-30, 0])
    program.pedal(7, 5, 0, 0)
    program.ask("share_pedal", number=7)
    program.ask("song", number=0)
    assert (_now(program), program.state["unsaved"]) == ((0, 120, -30), [])
    with pytest.raises(BridgeError, match="from 20 to 400"):
        program.ask("change_set_list", songs=[first | {"tempo_bpm": 9}])
    with pytest.raises(BridgeError, match="No preset"):
        program.ask("change_set_list", songs=[{"preset": "/etc/x.toml"}])
    program.ask("remember", with_preset=True)
    program.ask("rename_set_list", name="Saturday")
    assert choices.saved().set_list == "Saturday"
    with pytest.raises(QuestionError):
        program.ask("delete_set_list")
    program.ask("delete_set_list", confirm=True)
    assert (program.state["set"], program.state["sets"], choices.saved().set_list) == (
        None,
        [],
        None,
    )
    assert program.owner.foot_control.pedals == []


def test_it_follows_its_file_and_a_renamed_preset(program, friday):
    friday.write_text(FRIDAY.replace("= 96", "= 101"))
    program.turn()
    assert _now(program)[1] == 101
    with pytest.raises(BridgeError, match="Friday"):
        program.ask("delete", preset="slow", confirm=True)
    program.ask("rename", preset="slow", name="gentle")
    program.send("program_change", program=1)
    assert (program.state["preset"], "# the pub" in friday.read_text()) == ("gentle", True)
    friday.write_text("format = 2")
    program.turn(6)
    assert sum("Upgrade" in text for text in program.said) == 1
    assert len(program.state["set"]["songs"]) == 3


def test_the_command_starts_at_the_first_song(friday, tmp_path, cli):
    assert cli("live", "--set-list", "fridya").is_one_error("Friday")
    friday.write_text('songs = [{ preset = "bass-5" }]')
    take = write(tmp_path / "in.wav", line([23]))
    with running("live", "--set-list", "friday", "--input", take) as live:
        assert live.says("B0   velocity")


def test_the_arpeggiator_keeps_to_the_beats_of_midi_clock(start, cables, long_note):
    """The clock runs at 90.04, which its estimate rounds, and starts a third of a second in."""
    arpeggio = {"arpeggiator.pattern": "up", "arpeggiator.rate": "1/4", "arpeggiator.latch": True}
    program, beat = start("bass", CommandLine(arpeggio)), 60 / 90.04 * RATE
    sent, audio = program.owner.engine.messages(), np.r_[long_note[:RATE], np.zeros(40 * RATE)]
    ticks = (np.arange(24 * 60) * beat / 24 + RATE // 3) // 128 * 128 + 128
    for number, block in enumerate(np.split(audio, ticks.astype(int))[:-1]):
        cables.card.run(block)
        cables.pedals += [mido.Message("start")] * (number == 0) + [mido.Message("clock")]
        program.performance.tick()
    steps = [
        row.sent for row in wire.stamped(sent.read().tolist()) if row.message.type == "note_on"
    ]
    beats = (np.array(steps[-50:]) - RATE // 3) / beat
    assert np.abs(beats - np.arange(10, 60)).max() * beat < 0.003 * RATE
