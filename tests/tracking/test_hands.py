"""What hands and rooms add to a line. None of it is a note, but a slur is."""

import numpy as np
import pytest
from scipy.signal import butter, fftconvolve, sosfilt

from plugin_bridge.strings.performance import Stroke, perform
from tests.support.sounds import RATE, hiss, keys_in, line, notes_in, partials, stamped, strokes

LINES = [("bass", [36, 38, 41, 43, 36, 45], 33), ("guitar", [55, 57, 60, 62, 55, 64], 50)]
GAP_S, LENGTH_S = 0.5, 0.3
BRIGHT = 1 / np.arange(1, 13)


def add(audio, sound, at_s):
    audio[int(at_s * RATE) :][: len(sound)] += sound


def murmur(note, seconds, level_db):
    """A string set going by a fingertip: dull, and slow to start."""
    sound = partials(note, [1, 0.5, 0.2, 0.1], seconds, decay=6)[RATE // 5 :][: int(seconds * RATE)]
    return sound / 0.3 * 10 ** (level_db / 20) * np.minimum(1, np.arange(len(sound)) / (RATE / 150))


def played(notes, length_s=LENGTH_S):
    made = strokes(notes, GAP_S, length_s, level_db=-10)
    return made, np.pad(perform(made, RATE), (0, RATE // 2))


@pytest.mark.parametrize(("preset", "notes", "open_string"), LINES)
def test_an_open_string_that_rings_faintly_as_a_finger_lifts_is_no_note(preset, notes, open_string):
    made, audio = played(notes)
    for stroke in made:
        add(audio, murmur(open_string, 0.15, -34), stroke.at_s + LENGTH_S + 0.02)
    assert keys_in(audio + hiss(len(audio)), preset) == notes


@pytest.mark.parametrize(("preset", "notes", "_"), LINES)
def test_a_note_fretted_80_ms_before_its_pluck_is_one_note(preset, notes, _):
    made, audio = played(notes)
    for stroke in made[1:]:
        add(audio, murmur(stroke.note, 0.075, -32), stroke.at_s - 0.08)
    found = notes_in(audio + hiss(len(audio)), preset)
    assert [note.midi for note in found] == notes
    assert [note.onset_s for note in found] == pytest.approx([s.at_s for s in made], abs=0.01)


@pytest.mark.parametrize(("preset", "notes", "_"), LINES)
def test_a_finger_that_lands_on_a_ringing_string_is_no_note(preset, notes, _):
    made, audio = played(notes, GAP_S - 0.05)
    t = np.arange(RATE // 25) / RATE
    for n, stroke in enumerate(made):
        thud = sosfilt(butter(2, 700, fs=RATE, output="sos"), hiss(len(t), 0, n)) * np.exp(
            -t / 0.005
        )
        add(audio, 0.08 * thud / np.abs(thud).max(), stroke.at_s + stroke.length_s - 0.003)
    assert keys_in(audio + hiss(len(audio)), preset) == notes


@pytest.mark.parametrize(("preset", "note"), [("bass", 36), ("bass", 43), ("guitar", 57)])
@pytest.mark.parametrize("frets", [2, 3])
def test_a_hammer_on_and_a_pull_off_still_count(preset, note, frets):
    audio = partials(note, BRIGHT, 0.75, decay=1.2, bend=lambda t: frets * (t // 0.25 == 1))
    assert keys_in(audio + hiss(len(audio)), preset) == [note, note + frets, note]


@pytest.mark.parametrize("preset", ["guitar", "guitar-poly"])
@pytest.mark.parametrize("note", [52, 62, 71])
@pytest.mark.parametrize("centre", [0, 0.5], ids=["either way", "upward"])
def test_a_semitone_of_vibrato_is_one_note_with_bends(preset, note, centre):
    def vibrato(t):
        phase = 2 * np.pi * 6 * np.maximum(t - 0.15, 0)
        return 0.5 * (1 - np.cos(phase)) if centre else 0.5 * np.sin(phase)

    audio = partials(note, BRIGHT, 1.5, decay=0.8, bend=vibrato)
    assert keys_in(audio, preset) == [note]
    bends = [
        row.message.pitch for row in stamped(audio, preset) if row.message.type == "pitchwheel"
    ]
    assert np.ptp(bends) / 4096 == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize("preset", ["guitar", "guitar-poly"])
def test_vibrato_a_whole_semitone_either_way_is_one_note(preset):
    def vibrato(t):
        return np.clip((t - 0.1) / 0.2, 0, 1) * np.sin(2 * np.pi * 6 * t)

    tones = [partials(note, BRIGHT, 1.2, decay=1, bend=vibrato) for note in (57, 62, 67)]
    assert keys_in(np.concatenate(tones), preset) == [57, 62, 67]


@pytest.mark.parametrize(
    ("preset", "notes"),
    [("bass", [33, 40, 38, 45]), ("guitar", [52, 57, 60, 64]), ("guitar-poly", [52, 57, 60, 64])],
)
@pytest.mark.parametrize("decay_s", [0.8, 2.0])
def test_a_damped_notes_reverb_is_no_note(preset, notes, decay_s):
    dry, t = line(notes, gap_s=0.9, length_s=0.3), np.arange(2 * RATE) / RATE
    tail = hiss(len(t), 0) * 10 ** (-3 * t / decay_s) * (t > 0.015)
    wet = fftconvolve(dry, 0.35 * tail / np.linalg.norm(tail))
    wet[: len(dry)] += dry
    assert keys_in(wet.astype(np.float32), preset) == notes


def test_a_soft_note_after_loud_ones_still_counts():
    made = [Stroke(0.2 + 0.4 * n, 0.3, 38 + n, -8 if n < 4 else -26) for n in range(7)]
    assert keys_in(perform(made, RATE), "bass") == [stroke.note for stroke in made]
