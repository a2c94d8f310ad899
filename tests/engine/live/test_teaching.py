"""What is learned of the pickups stays with its instrument."""

import numpy as np
import pytest

from plugin_bridge.errors import QuestionError
from plugin_bridge.preset import instruments
from plugin_bridge.preset.instruments import LEARNED, REACH
from tests.support.hands import BASS, NOTE_S, scattered, sound_of, sweeps
from tests.support.jack_rig import Player
from tests.support.running import running
from tests.support.sounds import BASS_NOTES, RATE, line

JAZZ = (65, 153)
PIECE = int(NOTE_S * RATE)  # the card is silent for a buffer between two, which would cut a note
SWEPT_MM = [one.mm for one in sweeps(BASS)]


@pytest.fixture(scope="module")
def lesson():
    return sound_of(BASS, JAZZ, sweeps(BASS))


def _play(program, audio):
    for block in np.split(audio, range(PIECE, len(audio), PIECE)):
        program.play(block)


def _follows(program):
    """From a still hand, which alone teaches nothing."""
    _play(program, sound_of(BASS, JAZZ, scattered(BASS, [120] * 4)))
    return program.requests.listening.progress["hand"]["is_following"]


def test_a_lesson_shows_its_strings_and_gives_the_instrument_its_reach(start, lesson):
    program = start("bass-pluck-filter")
    program.ask("teach")
    _play(program, lesson[: 13 * PIECE])
    strings = program.requests.listening.progress["lesson"]["strings"]
    assert [one["is_heard"] for one in strings] == [True, True, False, False]
    _play(program, lesson[13 * PIECE :])
    taught = program.state["taught"]
    assert (taught["instrument"], program.state["unsaved"]) == ("My bass", [])
    assert taught["reach_mm"] == pytest.approx([min(SWEPT_MM), max(SWEPT_MM)], abs=15)
    program.close()
    program = start("bass-synth")
    assert list(program.owner.preset.pluck.range_mm) == taught["reach_mm"]
    assert _follows(program)
    with pytest.raises(QuestionError):
        program.ask("forget_hand")
    program.ask("forget_hand", confirm=True)
    assert LEARNED not in instruments.read("My bass")
    assert not _follows(program)


def test_a_lesson_with_no_plucks_says_what_to_play(start):
    program = start("bass")
    program.ask("teach")
    program.ask("end_teaching")
    assert "each open string" in program.state["taught"]["error"]
    assert instruments.names() == []


def test_what_is_learned_untaught_outlives_the_audio_and_goes_to_no_other_instrument(start, lesson):
    instruments.write("Other", {})
    program = start("bass")
    _play(program, lesson)
    program.performance.session.choose(program.performance.session.choices)
    assert _follows(program)
    program.ask("new_instrument", name="Jazz")
    program.ask("instrument", name="Other")
    assert not _follows(program)
    program.ask("instrument", name="Jazz")
    assert _follows(program)
    assert program.state["unsaved"] == []


def test_calibrate_teaches_through_jack(jackd, lesson):
    player = Player(jackd)
    with running("calibrate", "-p", "bass", "--instrument", "Jazz", "--input", "player") as command:
        command.says("as hard")
        player.play(line(BASS_NOTES))
        command.says("each open string")
        player.begin(lesson)
        assert command.finish() == 0, command.text
    assert "Heard the G2 string" in command.text
    kept = instruments.read("Jazz")
    assert kept[LEARNED] not in command.text
    assert kept[REACH] == pytest.approx((min(SWEPT_MM), max(SWEPT_MM)), abs=15)
