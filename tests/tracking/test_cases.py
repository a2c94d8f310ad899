"""What players report of other trackers, each as an input."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from plugin_bridge.strings.performance import Stroke, perform
from tests.support.sounds import RATE, hiss, keys_in, line, notes_in, partials, strokes

RANGES = {"bass": range(28, 68), "bass-5": range(23, 35), "guitar": range(40, 89)}


@pytest.mark.parametrize("preset", RANGES)
@pytest.mark.parametrize("cents", [-30, 0, 30])
@pytest.mark.parametrize("level_db", [-6, -20, -34])
def test_every_semitone_gives_one_right_note(preset, cents, level_db):
    audio = line([note + cents / 100 for note in RANGES[preset]], level_db=level_db)
    assert keys_in(audio + hiss(len(audio)), preset) == list(RANGES[preset])


@pytest.mark.parametrize("preset", RANGES)
@pytest.mark.parametrize("cents", [-30, 0, 30])
def test_every_semitone_of_a_sum_of_partials(preset, cents):
    weights = 1 / np.arange(1, 13)
    audio = np.concatenate([partials(n + cents / 100, weights, 0.25) for n in RANGES[preset]])
    assert keys_in(audio, preset) == list(RANGES[preset])


@pytest.mark.parametrize(
    ("preset", "note"), [("bass", 28), ("bass", 33), ("bass-5", 23), ("guitar", 40)]
)
def test_a_weak_fundamental_is_still_the_note(preset, note):
    assert keys_in(partials(note, [0.1, 1, 0.6, 0.4, 0.3, 0.2]), preset) == [note]


@pytest.mark.parametrize(("preset", "note"), [("bass", 28), ("guitar", 40)])
@pytest.mark.parametrize("pluck_at", [0.03, 0.05, 0.1, 0.25, 0.5])
def test_low_e_is_low_e_wherever_it_is_plucked(preset, note, pluck_at):
    assert keys_in(line([note], pluck_at=pluck_at), preset) == [note]


@pytest.mark.parametrize(
    ("preset", "low"), [("bass", 28), ("bass", 38), ("guitar", 45), ("guitar", 57)]
)
def test_octave_jumps_are_followed_picked_and_slurred(preset, low):
    jumps = [low, low + 12, low, low + 12, low + 24, low + 12, low]
    assert keys_in(line(jumps, gap_s=0.25, length_s=0.24), preset) == jumps
    slurred = partials(low, 1 / np.arange(1, 9), 0.9, decay=1, bend=lambda t: 12 * (t // 0.3 == 1))
    assert keys_in(slurred, preset) == [low, low + 12, low]


@pytest.mark.parametrize(("preset", "note"), [("bass", 33), ("guitar", 52)])
def test_a_note_from_the_first_sample_to_the_last_is_found_and_ended(preset, note):
    audio = perform([Stroke(0, 1, note)], RATE)[: RATE // 2]
    (found,) = notes_in(audio, preset)
    assert (found.midi, found.onset_s, found.offset_s) == pytest.approx((note, 0, 0.5), abs=0.004)


@pytest.mark.parametrize(
    ("preset", "note"), [("bass", 28), ("bass", 40), ("guitar", 40), ("guitar", 64)]
)
def test_sixteenths_give_one_note_a_pluck_and_none_for_dead_notes(preset, note):
    step_s, dead = 60 / 140 / 4, {3, 6, 7, 11, 14}
    played = strokes([note] * 16, gap_s=step_s, length_s=step_s - 0.025)
    live = [stroke for n, stroke in enumerate(played) if n not in dead]
    audio, t = perform(live, RATE), np.arange(RATE // 20) / RATE
    for n in dead:
        thud = sosfilt(butter(2, 900, fs=RATE, output="sos"), hiss(len(t), 0, n)) * np.exp(
            -t / 0.006
        )
        audio[int(played[n].at_s * RATE) :][: len(t)] += 0.15 * thud / np.abs(thud).max()
    found = notes_in(audio, preset)
    assert [n.midi for n in found] == [note] * len(live)
    assert [n.onset_s for n in found] == pytest.approx([s.at_s for s in live], abs=0.006)


def _noises():
    t = np.arange(2 * RATE) / RATE
    swell = np.sin(np.pi * np.clip((t - 0.3) / 0.2, 0, 1)) ** 2
    plug = (t > 0.5) * np.exp(-np.maximum(t - 0.5, 0) / 0.03)
    yield "finger noise", 0.01 * swell * (np.cumsum(300 + 1500 * swell) / RATE % 1 - 0.5)
    yield "rustle", swell * hiss(len(t), -40)
    yield "cable", 0.6 * plug + plug**8 * hiss(len(t), -15)
    for hz in (50, 60):
        hum = 0.003 * sum(np.sin(2 * np.pi * hz * n * t) / n for n in (1, 2, 3, 5))
        yield f"{hz} Hz hum", hum
        yield f"{hz} Hz hum from a cable", (t > 0.5) * hum + 0.3 * plug


@pytest.mark.parametrize("preset", RANGES)
@pytest.mark.parametrize("audio", [pytest.param(audio, id=name) for name, audio in _noises()])
def test_noise_is_no_note(preset, audio):
    assert keys_in((audio + hiss(len(audio))).astype(np.float32), preset) == []


def test_letting_go_of_a_string_is_no_note():
    audio = line([45], length_s=0.5)
    audio[int(0.71 * RATE) :][:480] += hiss(480, -38) * np.hanning(480)
    assert keys_in(audio, "guitar") == [45]


@pytest.mark.parametrize("hz", [50, 60])
def test_a_note_over_hum_is_found_and_ends(hz):
    audio = line([31, 35, 40], gap_s=0.8)
    audio += 0.004 * np.sin(2 * np.pi * hz * np.arange(len(audio)) / RATE).astype(np.float32)
    found = notes_in(audio)
    assert [note.midi for note in found] == [31, 35, 40]
    assert all(note.released_s - note.onset_s < 0.37 for note in found)


@pytest.mark.parametrize(
    "garbage",
    [
        np.full(RATE // 4, np.nan),
        np.resize([np.inf, -np.inf, 0], RATE // 4),
        np.full(RATE // 4, 1e-42),
        np.full(RATE // 4, 0.9),
        np.sign(hiss(RATE // 4)),
        np.full(RATE // 4, 3e38),
    ],
    ids=["nan", "infinity", "denormal", "dc", "clipping", "huge"],
)
@pytest.mark.parametrize(("preset", "notes"), [("bass", [33, 40]), ("guitar", [52, 64])])
def test_clean_playing_tracks_100_ms_after_garbage(garbage, preset, notes):
    clean = line(notes)[RATE // 10 :]
    audio = np.concatenate([np.zeros(RATE // 4), garbage, clean]).astype(np.float32)
    after = [note for note in notes_in(audio, preset) if note.sent_s > 0.6]
    assert [note.midi for note in after] == notes
    assert after[0].sent_s < 0.66


@pytest.mark.parametrize(("preset", "note"), [("bass", 33), ("guitar", 55)])
def test_a_ringing_note_that_is_plucked_again_is_a_new_note(preset, note):
    played = [Stroke(0.2, 0.5, note), Stroke(0.7, 0.5, note)]
    found = notes_in(perform(played, RATE), preset)
    assert [(n.midi, round(n.onset_s, 2)) for n in found] == [(note, 0.2), (note, 0.7)]


def test_a_note_over_a_ringing_string_takes_over():
    played = [Stroke(0.2, 1.0, 45, -16), Stroke(0.6, 0.6, 55, -12)]
    assert keys_in(perform(played, RATE), "guitar") == [45, 55]


def test_a_note_that_dies_away_ends_by_itself():
    (note,) = notes_in(perform([Stroke(0.1, 12, 52)], RATE), "guitar")
    assert 2 < note.offset_s < 9


def test_a_touch_at_the_twelfth_fret_is_the_octave():
    even, odd = (
        partials(50, np.resize(mask, 8) / np.arange(1, 9), 1.2, decay=1)
        for mask in ([0, 1], [1, 0])
    )
    touch = np.exp(-np.maximum(np.arange(len(odd)) / RATE - 0.8, 0) / 0.02)
    assert keys_in(0.5 * even + odd * touch, "guitar") == [50, 62]


def test_a_volume_swell_is_a_note():
    audio = perform([Stroke(0, 2, 57, -3)], RATE)
    audio *= np.minimum(1, np.arange(len(audio)) / RATE / 0.8) ** 3
    assert keys_in(audio, "guitar") == [57]
