import json

import numpy as np
import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.errors import QuestionError
from plugin_bridge.preset import folders, instruments
from plugin_bridge.preset.draft import CommandLine
from plugin_bridge.strings.performance import Stroke, perform
from tests.support.bench_top import write_preset
from tests.support.running import wait_until
from tests.support.sounds import RATE, line, write

FIVE_STRINGS = ["B0", "E1", "A1", "D2", "G2"]


@pytest.fixture
def jazz():
    instruments.write("Jazz Bass", {"instrument.tuning": FIVE_STRINGS, "input.gain_db": 9})
    return "Jazz Bass"


@pytest.fixture(scope="module")
def soft_and_hard():
    levels = [-42] * 7 + [-20] * 14
    strokes = [Stroke(3.2 + n, 0.7, 33 + n % 7, level_db=db) for n, db in enumerate(levels)]
    audio = perform(strokes, RATE)
    return np.pad(audio, (0, max(0, 25 * RATE - len(audio))))


def _heard(program):
    return program.owner.preset.instrument.lowest, program.owner.preset.input.gain_db


def test_every_sound_of_its_kind_uses_the_instrument_and_it_is_remembered(start, jazz):
    program = start("bass", instrument="jazz bass")
    program.ask("choose", name="bass-synth")
    assert _heard(program) == (23, 9)
    program.ask("choose", name="guitar")
    assert (_heard(program), program.state["instrument"]) == ((40, 0), None)
    program.ask("new_instrument", name="Strat")
    program.ask("set", key="input.gain_db", value=3)
    assert program.state["unsaved"] == []
    program.close()
    assert [_heard(start(name)) for name in ("bass-sub", "guitar-poly")] == [(23, 9), (40, 3)]
    assert _heard(start("bass", instrument="none")) == (28, 0)


def test_a_stored_calibration_and_a_songs_tuning_keep_their_meaning(start, jazz):
    write_preset("my-bass", 'extends = "bass"\n[input]\ngate_db = -50\n')
    write_preset("drop-d", 'extends = "bass"\n[instrument]\ntuning = ["D1", "A1", "D2", "G2"]\n')
    program = start("my-bass", instrument=jazz)
    assert program.owner.preset.input == load_preset("my-bass").input
    program.ask("choose", name="drop-d")
    assert (_heard(program), program.state["instrument_keys"]) == ((26, 9), ["instrument.tuning"])
    program.ask("use_instruments_values")
    assert _heard(program) == (23, 9)


def test_the_command_line_is_over_the_instrument(start, jazz):
    assert _heard(start("bass", CommandLine({"input.gain_db": 0}), jazz)) == (23, 0)


def test_a_saved_sound_holds_nothing_of_the_instrument(start, jazz):
    program = start("bass", instrument=jazz)
    program.ask("set", key="midi.transpose", value=12)
    program.ask("save", name="octave")
    assert load_preset("octave").input == load_preset("bass").input
    assert load_preset("octave").instrument == load_preset("bass").instrument


def test_an_instrument_is_renamed_and_deleted(start, jazz):
    program = start("bass", instrument=jazz)
    program.ask("set", key="input.gain_db", value=2)
    program.ask("rename_instrument", name="Precision")
    program.ask("undo")
    assert (instruments.remembered(), _heard(program)) == ({"bass": "Precision"}, (23, 9))
    with pytest.raises(BridgeError, match="cannot be a name"):
        program.ask("new_instrument", name="../up")
    with pytest.raises(QuestionError):
        program.ask("delete_instrument")
    program.ask("delete_instrument", confirm=True)
    assert (program.state["instruments"], _heard(program)) == ([], (28, 0))


def test_a_spoilt_instrument_stops_no_start_unless_it_is_asked_for(start, jazz):
    instruments.remember({"bass": jazz})
    instruments.path_of(jazz).write_text("[midi]\nchannel = 2\n")
    assert "belongs to a sound" in start("bass").said[0]
    with pytest.raises(BridgeError, match="belongs to a sound"):
        start("bass", instrument=jazz)


def test_calibration_goes_to_the_instrument_whatever_preset_is_chosen_meanwhile(
    start, soft_and_hard
):
    program = start("bass")
    program.ask("calibrate")
    for second, block in enumerate(np.array_split(soft_and_hard, 25)):
        program.play(block)
        if second == 9:
            program.ask("choose", name="guitar")
    wait_until(lambda: program.turn() or program.state["calibration"], "the result", 120)
    assert program.owner.preset == load_preset("guitar")
    program.ask("choose", name="bass-synth")
    found = program.state["calibration"]
    program.ask("revert")
    assert (found["instrument"], program.state["unsaved"]) == ("My bass", [])
    assert program.owner.preset.input.gain_db == found["changes"]["input.gain_db"] > 6
    program.ask("undo", preset="bass")
    assert (program.state["calibration"]["instrument"], _heard(program)) == (None, (28, 0))


def test_calibrate_writes_an_instrument_and_no_preset(cli, tmp_path, start, soft_and_hard):
    take = write(tmp_path / "take.wav", soft_and_hard)
    done = cli("calibrate", take, "-p", "bass-5", "--instrument", "Five", "--json")
    assert _heard(start("bass-synth")) == (23, json.loads(done.out)["changes"]["input.gain_db"])
    assert not folders.user_folder().exists()


def test_a_file_uses_an_instrument_only_if_it_is_named(cli, tmp_path):
    instruments.write("Tenor", {"instrument.tuning": ["A1", "D2", "G2", "C3"]})
    instruments.remember({"bass": "Tenor"})
    take = write(tmp_path / "take.wav", line([28, 33, 35]))

    def notes(*more):
        return json.loads(cli("transcribe", take, "--json", *more).out)[0]

    assert (notes()["lowest"], notes("--instrument", "tenor")["instrument"]) == (28, "bass")
    assert notes("--instrument", "tenor")["lowest"] >= 33
    assert cli("transcribe", take, "--instrument", "tenr").is_one_error("Tenor")
