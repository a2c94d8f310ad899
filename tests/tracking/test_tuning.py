"""An instrument that is sharp or flat as a whole."""

import numpy as np
import pytest

from plugin_bridge import Converter, load_preset
from plugin_bridge.strings.performance import Stroke, perform
from tests.support.sounds import RATE, keys_in, line, stamped, write

TUNES = {
    "bass": [33, 36, 38, 40, 38, 38, 43, 45] * 3,
    "guitar": [52, 55, 57, 59, 57, 57, 62, 64] * 3,
    "guitar-poly": [52, 55, 57, 59, 57, 57, 62, 64] * 3,
}
A_FEW = 5


def detuned(notes, cents, scatter_cents=6):
    scatter = np.random.default_rng(1).normal(0, scatter_cents, len(notes))
    return line(np.array(notes) + (cents + scatter - scatter.mean()) / 100)


def cents_found(audio, preset):
    converter = Converter(load_preset(preset), RATE)
    converter.process(audio)
    return converter.cents_off


@pytest.mark.parametrize("preset", TUNES)
@pytest.mark.parametrize("cents", [-45, -40, 40, 45])
def test_within_a_few_notes_it_keeps_to_one_key(preset, cents):
    audio, rest = detuned(TUNES[preset], cents), TUNES[preset][A_FEW:]
    assert keys_in(audio, preset)[-len(rest) :] == rest
    assert cents_found(audio, preset) == pytest.approx(cents, abs=9)


@pytest.mark.parametrize("preset", TUNES)
def test_a_quarter_tone_off_it_picks_a_side_and_stays_there(preset):
    rest = TUNES[preset][A_FEW:]
    keys = keys_in(detuned(TUNES[preset], 50), preset)[-len(rest) :]
    assert set(np.subtract(keys, rest)) in ({0}, {1})


def test_chords_show_their_tuning_too():
    grips = [(45, 52, 60), (43, 50, 59), (48, 55, 64), (45, 52, 60)] * 2
    made = [Stroke(0.2 + 0.6 * n, 0.5, note - 0.35, -18) for n, g in enumerate(grips) for note in g]
    assert cents_found(perform(made, RATE), "guitar-poly") == pytest.approx(-35, abs=9)


@pytest.mark.parametrize("preset", TUNES)
def test_following_bends_no_note(preset):
    rows = stamped(detuned(TUNES[preset], 35, 0), preset)
    assert not any(row.message.type == "pitchwheel" and row.message.pitch for row in rows)


def test_one_odd_note_does_not_move_it_and_retuning_is_followed():
    assert cents_found(line([57.4], length_s=3), "guitar") == 0
    retuned = np.concatenate([detuned(TUNES["guitar"], cents) for cents in (40, 0)])
    assert cents_found(retuned, "guitar") == 0


def test_it_can_be_turned_off():
    audio = line([note + 0.3 for note in TUNES["guitar"][:8]] + [57.72])
    assert keys_in(audio, "guitar")[-1] == 57
    assert keys_in(audio, "guitar", {"instrument.follow_tuning": False})[-1] == 58


@pytest.mark.parametrize("command", [("transcribe",), ("live", "--audio", "file", "--input")])
def test_the_player_is_told(cli, tmp_path, command):
    sharp, true = (
        write(tmp_path / f"{n}.wav", detuned(TUNES["guitar"][:8], n, 0)) for n in (40, 0)
    )
    said = cli(*command, sharp, "-p", "guitar").out
    assert said.count("about 40 cents sharp") == 1
    assert "instrument.a4_hz = 450" in said
    assert "cents sharp" not in cli(*command, true, "-p", "guitar").out


def test_a_file_is_in_one_key_from_its_first_note(cli, tmp_path):
    tune = TUNES["guitar"]
    played = [tune[0] + 0.6, *(note + 0.38 for note in tune[1:])]
    cli("transcribe", write(tmp_path / "a.wav", line(played)), "-p", "guitar", "--notes", "a.csv")
    rows = (tmp_path / "a.csv").read_text().splitlines()[1:]
    assert [int(row.split(",")[2]) for row in rows] == tune
