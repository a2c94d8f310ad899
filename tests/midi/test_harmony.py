"""Voices that are added to the played note."""

import mido
import numpy as np
import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.dsp.records import blank
from plugin_bridge.midi import routing
from plugin_bridge.music.keys import SCALES, Key
from plugin_bridge.strings.performance import Stroke, perform
from tests.support.sounds import RATE, keys_in, left_on, line, notes_in, partials, stamped, write

A_MINOR = {"midi.scale": "A minor"}


@pytest.mark.parametrize(
    ("settings", "chords"),
    [
        (A_MINOR | {"harmony.steps": [2]}, [{45, 48}, {47, 50}, {48, 52}]),
        (A_MINOR | {"harmony.steps": [-2, 4]}, [{41, 45, 52}, {43, 47, 53}, {45, 48, 55}]),
        (A_MINOR | {"harmony.steps": 2, "midi.transpose": 4}, [{48, 52}, {50, 53}, {52, 55}]),
        ({"harmony.steps": [2]}, [{45, 49}, {47, 51}, {48, 52}]),
        (A_MINOR | {"harmony.semitones": [7, -12]}, [{33, 45, 52}, {35, 47, 54}, {36, 48, 55}]),
        (
            {"harmony": {"steps": [7], "semitones": [12]}, "midi.mpe": True},
            [{45, 57}, {47, 59}, {48, 60}],
        ),
    ],
)
def test_voices_start_and_end_with_the_played_note(settings, chords):
    audio = line([45, 47, 48])
    notes = notes_in(audio, "bass", settings)
    assert len(notes) == sum(map(len, chords))
    for plain, chord in zip(notes_in(audio), chords, strict=True):
        times = (plain.sent_s, plain.released_s)
        assert {note.midi for note in notes if (note.sent_s, note.released_s) == times} == chord


@pytest.mark.parametrize("scale", SCALES)
def test_steps_are_counted_along_every_scale(scale):
    for key in (Key(root, scale) for root in range(12)):
        own, steps = blank(routing.Routing), (1, -14, 14)
        routing.set_scale(own, key.mask)
        routing.set_harmony(own, key.mask, steps, (0, 0, 0))
        assert [n + own.scale_shifts[n] for n in range(12)] == list(map(key.nearest, range(12)))
        ladder = [note for note in range(128) if key.nearest(note) == note]
        for rung, note in enumerate(ladder[14:-14], 14):
            assert list(note + own.intervals[note % 12, 1:4]) == [ladder[rung + n] for n in steps]


@pytest.mark.parametrize("mpe", [False, True])
def test_voices_follow_a_bend(mpe):
    audio = partials(57, [1, 0.6, 0.4], 0.8, bend=lambda t: np.clip(8 * (t - 0.25), 0, 1.5))
    notes = notes_in(audio, "guitar", {"harmony.semitones": [7, 12], "midi.mpe": mpe})
    assert len({note.channel for note in notes}) == (3 if mpe else 1)
    highest = [max(size for _, size in note.bends) for note in notes]
    assert highest == pytest.approx([1.5] * 3, abs=0.1)


def test_a_key_that_two_strings_share_sounds_until_both_are_damped():
    audio = perform([Stroke(0.2, 1.3, 45), Stroke(0.6, 0.3, 52)], RATE)
    rows = stamped(audio, "guitar-poly", {"harmony.semitones": [7]})
    assert not left_on([row.message for row in rows])
    assert {key for _, key in left_on([r.message for r in rows if r.sent < 1.3 * RATE])} == {45, 52}


def test_a_voice_past_the_top_of_midi_is_left_out():
    settings = {"harmony.semitones": [24, -1], "midi.transpose": 48}
    assert keys_in(line([64]), "guitar", settings) == [111, 112]


def test_a_transcription_has_the_voices(cli, tmp_path):
    write(tmp_path / "take.wav", line([45, 47]))
    assert cli("transcribe", "take.wav", "-p", "bass", "--set", "harmony.semitones=12").code == 0
    assert [m.note for m in mido.MidiFile("take.mid") if m.type == "note_on"] == [57, 45, 59, 47]


def test_too_many_voices_are_refused():
    with pytest.raises(BridgeError, match=r"harmony\.steps.*a list of 0 to 3, each a whole number"):
        load_preset("bass", {"harmony.steps": [1, 2, 3, 4]})
