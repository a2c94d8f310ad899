"""Pedals and switches, through changes of preset and of devices."""

import threading
from itertools import pairwise
from unittest import mock

import pytest

from plugin_bridge.errors import QuestionError
from plugin_bridge.midi.ports import PortNews
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.tracking.poly import tracker as poly
from tests.support.bench_top import SILENCE, write_preset
from tests.support.running import wait_until
from tests.support.sounds import RATE

STAGE = """extends = "bass"
control.programs = ["stage", "other", "bass"]
pedals = [{ controller = 20, target = "freeze" }, { controller = 21, target = "next_preset" }]
"""
OTHER = """extends = "bass"
pedals = [{ controller = 20, target = "midi.aftertouch" }, { controller = 64, target = "tap" }]
"""
MIX = {"key": "mix", "name": "Mix", "range": [0, 1], "choices": [], "takes": "0 to 1"}


@pytest.fixture
def program(start):
    write_preset("stage", STAGE)
    write_preset("other", OTHER)
    return start("stage")


@pytest.fixture
def hold(program, long_note, cables):
    def hold_with(controller):
        program.play(long_note[: RATE // 2])
        program.pedal(controller, 127)
        program.play(long_note[RATE // 2 : RATE])
        program.play(SILENCE)
        assert any(held[0] == "pedal" for held in cables.held)

    return hold_with


def _is_quiet(program):
    program.turn()
    program.play(SILENCE)
    return not {held for held in program.cables.held if held[0] != "bend"}


@pytest.mark.parametrize("controller", [20, 64])
def test_a_lift_ends_what_its_press_began_in_another_preset(program, hold, controller):
    hold(controller)
    program.send("program_change", program=1)
    program.pedal(controller, 0)
    assert _is_quiet(program)


@pytest.mark.parametrize("controller", [20, 64])
def test_pedals_that_are_unplugged_let_go(program, hold, cables, controller):
    hold(controller)
    cables.news = PortNews.LOST_PEDALS
    assert _is_quiet(program)


def test_a_synth_that_returns_after_the_audio_is_released_then(program, hold, cables):
    hold(20)
    cables.has_audio = cables.has_synth = False
    program.turn()
    cables.has_audio = True
    assert not _is_quiet(program)
    cables.plug_synth(True)
    assert _is_quiet(program)


def test_other_devices_leave_the_set_list_the_pedals_and_bypass(program):
    program.pedal(21, 127, 0, 127, 0)
    program.pedal(80, 127)
    session = program.performance.session
    session.choose(session.choices.model_copy(update={"buffer": 64}))
    assert (program.state["preset"], program.state["bypassed"]) == ("bass", True)
    program.pedal(21, 127, 0)
    assert program.state["preset"] == "stage"


def test_an_input_chosen_while_there_is_none_is_waited_for(program, cables):
    cables.has_audio = False
    program.turn()
    program.performance.session.choose(program.performance.session.choices)
    assert program.state["problem"]
    cables.has_audio = True
    program.turn()
    assert (program.state["problem"], bool(program.state["audio"])) == ("", True)


def test_a_sweep_is_one_step(program):
    program.pedal(21, *range(0, 128, 9), *range(127, 55, -9), 70, 60, 70)
    assert program.state["preset"] == "other"


def test_pedals_do_not_wait_for_the_chord_tracker(start, cables, long_note):
    write_preset("song", 'extends = "guitar"\n[[pedals]]\ncontroller = 20\n'
                 'target = "tracking.mode"\nrange = ["mono", "poly"]\n')  # fmt: skip
    program, may_end, compiled = start("song"), threading.Event(), poly.compiled
    with mock.patch.object(poly, "compiled", lambda: may_end.wait(60) and compiled()):
        program.pedal(20, 127)
        program.pedal(80, 127)
        assert (program.owner.is_bypassed, program.owner.engine.is_poly) == (True, False)
        may_end.set()
        wait_until(lambda: program.turn() or program.owner.engine.is_poly, "chords", 120)


def test_turning_mpe_off_withdraws_the_zone(program, cables):
    def zones():
        sent = [(m.control, m.value) for m in cables.heard if m.is_cc() and m.channel == 0]
        return [after[1] for own, after in pairwise(sent) if own == (100, 6)]

    for is_on in (True, False):
        program.ask("set", key="midi.mpe", value=is_on)
        program.play(SILENCE)
    assert (zones()[0] > 0, zones()[-1]) == (True, 0)


def test_a_controller_with_a_job_is_asked_about(program):
    program.ask("learn", target="tap")
    assert program.state["learning"]["target"] == "tap"
    program.pedal(21, 127, 0)
    learning = program.state["learning"]
    assert ("Next preset" in learning["question"], learning["answers"]) == (
        True,
        ["replace", "both"],
    )
    program.ask("answer_learning", answer="replace")
    jobs = {pedal.controller: pedal.target for pedal in program.owner.preset.pedals}
    assert (jobs, program.state["preset"]) == ({20: "freeze", 21: "tap"}, "stage")


def test_learning_ends_with_its_preset(program):
    program.ask("learn", target="tap")
    program.ask("choose", name="bass")
    program.pedal(30, 127)
    assert (program.state["learning"], program.state["unsaved"]) == (None, [])


def test_the_bypass_controller_taught_to_a_linked_parameter_stops_no_midi(start):
    write_preset("song", 'extends = "bass"\nrack.effects = [{ plugin = "Delay" }]\n'
                 'modulation = [{ source = "pluck", target = "Delay.mix" }]\n')  # fmt: skip
    program, aim = start("song"), {"target": "mix", "slot": 0, "is_parameter": True}
    with pytest.raises(QuestionError, match="follows your playing"):
        program.ask("learn", **aim)
    program.ask("learn", **aim, confirm=True)
    program.pedal(80, 10, 20)
    assert "bypass" in program.state["learning"]["question"]
    with mock.patch.object(Lookups, "description", lambda *_: {"parameters": [MIX]}):
        program.ask("answer_learning", answer="replace")
    program.pedal(80, 127)
    (route,) = program.owner.preset.modulation
    assert (route.source, route.controller, program.owner.is_bypassed) == ("controller", 80, False)
