import csv
import json
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import strum
from tests.support.sounds import RATE, left_on, write

STROKES = [*strum(0.2, (45, 52, 60), 0.02, 0.6), *strum(1.0, (62, 55, 47), 0.02, 0.6)]


@pytest.fixture
def take(cli):
    return write(Path("take.wav"), perform(STROKES, RATE))


def test_transcribe_keeps_the_order_of_a_strum_and_names_the_chords(cli, take):
    assert (
        cli("transcribe", take, "-p", "guitar-poly", "--notes", "n.csv", "--plot", "p.png").code
        == 0
    )
    rows = list(csv.DictReader(Path("n.csv").read_text().splitlines()))
    assert [int(row["midi"]) for row in rows] == [stroke.note for stroke in STROKES]
    assert [float(row["onset_s"]) for row in rows] == pytest.approx(
        [s.at_s for s in STROKES], abs=0.012
    )
    assert [row["chord"] for row in rows] == ["Am"] * 3 + ["G/B"] * 3
    assert not left_on(list(mido.MidiFile("take.mid")))
    foot = imread("p.png")[-200:]
    assert np.mean(foot[..., 2] - foot[..., 0] > 0.2) > 0.05  # the chromagram's blue


def test_evaluate_scores_the_names(cli, take):
    labels = [f"{s.at_s},{s.note + (s.note == 60)}" for s in STROKES]  # A, where Am was played
    Path("take.csv").write_text("\n".join(["onset_s,midi", *labels]))
    assert json.loads(cli("evaluate", take, "-p", "guitar-poly", "--json").out)["chord_names"] == 50


def test_evaluate_scores_looking_ahead_by_where_the_notes_are_dated(cli, take):
    labels = [f"{s.at_s},{s.note}" for s in STROKES]
    Path("take.csv").write_text("\n".join(["onset_s,midi", *labels]))
    result = cli("evaluate", take, "-p", "guitar-poly", "--set", "poly.look_ahead=true", "--json")
    report = json.loads(result.out)
    assert (report["F"], report["stuck"]) == (100, 0)
    assert abs(report["ms"]) < 8


def test_render_plays_the_chord_and_an_action_sets_a_parameter(cli, take):
    action = 'actions=[{chord = "G", target = "Gain.gain_db", value = -60}]'
    rack = 'rack.instruments=[{plugin="Synth", effects=[{plugin="Gain"}]}]'
    assert (
        cli(
            "render", take, "-o", "out.wav", "-p", "guitar-poly", "--set", rack, "--set", action
        ).code
        == 0
    )
    audio = soundfile.read("out.wav")[0][:, 0]
    spectrum = np.abs(
        np.fft.rfft(audio[int(0.35 * RATE) : int(0.75 * RATE)] * np.hanning(19_200), RATE)
    )
    assert min(spectrum[hz] for hz in (110, 165, 262)) > 20 * max(
        spectrum[hz] for hz in (140, 190, 290)
    )
    assert audio[int(1.4 * RATE) : int(1.55 * RATE)].std() < 0.01 * audio[RATE // 2 :][:4800].std()
