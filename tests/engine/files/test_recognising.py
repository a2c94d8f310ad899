"""With no options, a recording's instrument is told through an amplifier or a phone."""

import csv
import json
from pathlib import Path

import numpy as np
from scipy import signal

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import strum
from tests.support.sounds import RATE, hiss, line, strokes, write


def _heard(cli, audio):
    """The first remark, and the notes."""
    audio = 0.4 * audio / np.abs(audio).max() + hiss(len(audio))
    result = cli("transcribe", write(Path("a.wav"), audio), "--notes", "a.csv", "--json")
    rows = csv.DictReader(Path("a.csv").read_text().splitlines())
    return json.loads(result.out)[0]["remarks"][0], [int(row["midi"]) for row in rows]


def _filtered(audio, order, hz, kind):
    return signal.sosfilt(signal.butter(order, hz, kind, fs=RATE, output="sos"), audio)


def test_distorted_power_chords_are_no_bass(cli):
    roots = [40, 43, 45, 40, 43, 46, 45, 40]
    chords = [s for n, r in enumerate(roots) for s in strum(0.2 + 0.6 * n, (r, r + 7), 0.008, 0.5)]
    driven = _filtered(np.tanh(12 * perform(chords, RATE) + 0.2), 4, 4500, "low")
    remark, notes = _heard(cli, _filtered(driven, 2, 50, "high")[RATE // 10 :])
    assert remark == "It sounds like chords."
    assert min(notes) == 40
    assert set(notes) >= set(roots)


def test_a_bass_is_told_on_a_phone_that_loses_its_fundamentals(cli):
    played = [28, 31, 33, 28, 35, 33, 31, 38, 28, 30]
    remark, notes = _heard(cli, _filtered(line(played, gap_s=0.5, length_s=0.4), 4, 180, "high"))
    assert (remark, notes) == ("It sounds like a bass.", played)


def test_a_line_with_a_few_chords_keeps_them(cli):
    played = strokes([57, 60, 62, 64, 62, 60, 57, 55] * 2)
    played += [s for n in range(2) for s in strum(6 + 0.8 * n, (45 + n, 52 + n, 61 + n), 0.01, 0.6)]
    remark, notes = _heard(cli, perform(played, RATE))
    assert (remark, sorted(notes)) == ("It sounds like chords.", sorted(s.note for s in played))
