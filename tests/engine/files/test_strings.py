import csv
from pathlib import Path

import mido
import numpy as np
import pytest

from plugin_bridge.strings.performance import Stroke, perform
from tests.support.hands import BASS, scattered, sound_of
from tests.support.sounds import RATE, left_on, write

JAZZ = (65, 153)
NOTES = scattered(BASS, [110] * 10 + [220] * 5 + [70] * 5 + [160] * 5)


def _table(cli, audio, *options):
    write(Path("a.wav"), audio)
    assert cli("transcribe", "a.wav", "--notes", "a.csv", *options).code == 0
    return list(csv.DictReader(Path("a.csv").read_text().splitlines()))


def test_the_first_notes_are_placed_by_what_the_later_ones_teach(cli):
    rows = _table(cli, sound_of(BASS, JAZZ, NOTES), "-p", "bass")
    assert [(int(row["string"]), int(row["fret"])) for row in rows] == [one[:2] for one in NOTES]
    places = [float(row["pluck_mm"]) for row in rows]
    assert places == pytest.approx([one.mm for one in NOTES], abs=8)


def test_a_still_hand_has_one_place(cli):
    rows = _table(cli, sound_of(BASS, JAZZ, NOTES[:10]), "-p", "bass")
    assert np.ptp([float(row["pluck_mm"]) for row in rows]) < 5


def test_each_string_can_have_its_channel(cli):
    _table(cli, sound_of(BASS, JAZZ, NOTES), "-p", "bass", "--string-channels")
    messages = list(mido.MidiFile("a.mid"))
    channels = [message.channel + 1 for message in messages if message.type == "note_on"]
    assert channels == [one.string for one in NOTES]
    assert not left_on(messages)
    assert {m.channel for m in messages if m.type == "program_change"} == {0, 1, 2, 3}
    refused = cli("transcribe", "a.wav", "--string-channels", "--no-hindsight")
    assert (refused.code, "--hindsight" in refused.err) == (1, True)


def test_the_notes_of_a_chord_lie_on_different_strings(cli):
    chord = [Stroke(0.2 + 0.01 * n, 0.6, note) for n, note in enumerate((45, 52, 57, 61))]
    rows = _table(cli, perform(chord, RATE), "-p", "guitar-poly")
    assert [(row["string"], row["fret"], row["pluck_mm"]) for row in rows] == [
        *(("5", "0", ""), ("4", "2", ""), ("3", "2", ""), ("2", "2", ""))
    ]
