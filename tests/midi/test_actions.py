import pytest

from plugin_bridge import BridgeError, Converter, load_preset
from plugin_bridge.midi.wire import chord_in
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import chord_sequence, strum
from tests.support.sounds import RATE, left_on, line, stamped

C, C_MAJ7, E_MINOR, G = (
    (48, 52, 55, 60, 64),
    (48, 52, 55, 59, 64),
    (40, 47, 55, 59, 64),
    (43, 47, 50),
)


def _sequence(*voicings, step_s=0.008):
    length_s = 0.5 + 6 * step_s
    strums = [
        strum(0.2 + n * (length_s + 0.15), v, step_s, length_s) for n, v in enumerate(voicings)
    ]
    return perform([stroke for one in strums for stroke in one], RATE)


def _controllers(audio, settings, preset="guitar-poly"):
    messages = [row.message for row in stamped(audio, preset, settings)]
    return [m.control for m in messages if m.type == "control_change" and 20 <= m.control < 32]


def test_each_strum_is_named_once():
    rows = stamped(perform(chord_sequence(), RATE), "guitar-poly", signals=True)
    names = [chord_in(row.message) for row in rows]
    assert list(filter(None, names)) == ["C", "Am", "Fmaj7", "G/B", "Em"]


@pytest.mark.parametrize("step_s", [0.005, 0.03, 0.08, 0.16])
@pytest.mark.parametrize("direction", [1, -1], ids=["down", "up"])
def test_a_chord_that_contains_another_fires_once_as_itself(step_s, direction):
    actions = [{"chord": "Cmaj7", "target": "cc.20"}, {"chord": "Em", "target": "cc.21"}]
    actions += [{"chord": "C", "target": "cc.22"}]
    audio = _sequence(C_MAJ7[::direction], E_MINOR[::direction], step_s=step_s)
    assert _controllers(audio, {"actions": actions}) == [20, 21]


def test_an_inversion_can_be_asked_for():
    actions = [{"chord": "C/E", "target": "cc.20"}, {"chord": "C", "target": "cc.21"}]
    assert _controllers(_sequence(C, (52, 55, 60)), {"actions": actions}) == [21, 20, 21]


@pytest.mark.parametrize(("repeats", "sent"), [(False, [20, 21, 22]), (True, [20, 21, 22, 20])])
def test_only_the_next_cue_is_armed(repeats, sent):
    cues = [
        {"chord": "C", "target": "cc.20"},
        {"chord": "G", "target": "cc.21"},
        {"target": "cc.22"},
    ]
    settings = {"cues": cues, "control.repeat_cues": repeats}
    assert _controllers(_sequence(G, C, C, G, G, C), settings) == sent


def test_a_note_sets_off_a_program_and_a_note_in_mono_too():
    actions = [
        {"note": "A1", "target": "program", "value": 5},
        {"target": "note.C2", "value": 99, "channel": 10},
    ]
    rows = stamped(line([28, 33, 38]), "bass", {"actions": actions})
    on, off = (row for row in rows if row.message.channel == 9)
    assert [row.message.program for row in rows if row.message.type == "program_change"] == [5]
    assert (on.message.bytes(), off.message.type) == ([0x99, 36, 99], "note_off")
    assert (off.sent - on.sent) / RATE == pytest.approx(0.1, abs=0.002)


def test_an_actions_note_never_hangs_or_doubles_the_played_one():
    actions = [{"note": 33, "target": f"note.{key}"} for key in range(28, 40)]
    converter = Converter(load_preset("bass", {"actions": actions}), RATE)
    messages = converter.process(line([33])[: RATE // 4])
    assert left_on(messages)
    assert not left_on(messages + converter.flush())


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"chord": "H7", "target": "cc.1"}, "F#m7"),
        ({"chord": "C", "note": 40, "target": "cc.1"}, "not both"),
        ({"target": "cc.1"}, "the first needs"),
        ({"note": 40, "target": "cc.120"}, "up to 119"),
        ({"note": 40, "target": "shell", "value": "ls"}, "target must be"),
        ({"note": 40, "target": "cc.1", "value": 128}, "0 to 127"),
        ({"note": 40, "target": "note.C2", "value": 0}, "1 to 127"),
        ({"note": 40, "target": "preset"}, "name of a preset"),
    ],
)
def test_a_bad_action_is_refused(action, words):
    with pytest.raises(BridgeError, match=words):
        load_preset("guitar-poly", {"actions": [action]})
