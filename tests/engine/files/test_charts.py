"""From audio to bars, charts and the Python API."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import pytest

from plugin_bridge import BridgeError, load_preset, transcribe
from plugin_bridge.strings.performance import Stroke, glide, perform
from plugin_bridge.strings.phrases import strum
from tests.support import musescore
from tests.support.scores import jig, riff, timed, waltz
from tests.support.sounds import RATE, line, write

EIGHTHS = riff(5, np.arange(8) / 2, (0, 0, 3, 5, 0, 0, 7, 5))


def _recorded(rows, name="a.wav"):
    return write(Path(name), perform([Stroke(*row) for row in rows], RATE))


def _quantised(cli, *options):
    """The report, the last time signature, and each note's start in quarter notes from there."""
    result = cli("transcribe", "a.wav", "--quantise", "1/16", "--json", *options)
    track = mido.MidiFile("a.mid").tracks[0]
    ticked = list(zip(np.cumsum([m.time for m in track]), track, strict=True))
    bar_line, metre = [pair for pair in ticked if pair[1].type == "time_signature"][-1]
    starts = np.array([tick - bar_line for tick, m in ticked if m.type == "note_on"]) / 960
    return json.loads(result.out)[0], f"{metre.numerator}/{metre.denominator}", starts


def test_a_drifting_take_becomes_even_eighths(cli):
    _recorded(timed(EIGHTHS, 94, 0.6, last_bpm=112))
    report, _, starts = _quantised(cli, "-p", "bass")
    assert report["drifts"]
    assert np.diff(starts) == pytest.approx(0.5, abs=0.002)


def test_each_slow_strum_has_one_start(cli):
    strokes = [
        s for n in range(6) for s in strum(2.4 + 0.6 * n, (40, 47, 52, 56, 59, 64), 0.02, 0.45)
    ]
    write(Path("a.wav"), perform(strokes, RATE))
    assert sorted(set(_quantised(cli, "--tempo", 100, "-p", "guitar-poly")[2])) == [
        4,
        5,
        6,
        7,
        8,
        9,
    ]


def test_the_note_after_a_pickup_is_on_a_bar_line(cli):
    _recorded(timed([(-1, 0.9, 31), *riff(4)], 100, 1.2))
    assert _quantised(cli, "-p", "bass")[2][:2].tolist() == [-1, 0]


def test_a_jig_is_in_six_eight(cli):
    _recorded(timed(jig(8), 110, 0.6))
    report, metre, starts = _quantised(cli, "-p", "guitar")
    assert (report["metre"], metre, report["key"]) == ("6/8", "6/8", "D major")
    assert starts[:4] == pytest.approx([0, 0.5, 1, 1.5], abs=0.002)


def test_a_waltz_has_its_metre_and_its_key_and_chords_as_transposed(cli):
    _recorded(timed(waltz(5), 132, 0.6))
    options = ("-p", "guitar-poly", "--set", "midi.transpose=3", "--notes", "a.csv")
    assert _quantised(cli, *options)[1] == "3/4"
    messages = list(mido.MidiFile("a.mid"))
    assert [m.key for m in messages if m.type == "key_signature"] == ["Eb"]
    assert [m.text for m in messages if m.type == "marker"] == ["Eb", "Bb", "Cm", "Ab", "Eb"]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [rows[0][name] for name in ("name", "string", "fret")] == ["Eb3", "5", "3"]
    assert all(row["string"] for row in rows)


def test_both_charts_have_the_tables_notes_and_frets_in_a_tuning_that_was_found(cli, tmp_path):
    _recorded(timed(riff(4, roots=(26, 29, 31, 33)), 100, 0.6))
    for name in ("a.musicxml", "a.gp5"):
        assert "100" in cli("transcribe", "a.wav", "-o", name, "--notes", "a.csv").out
    rows = csv.DictReader(Path("a.csv").read_text().splitlines())
    listed = [[tuple(int(row[name]) for name in ("midi", "string", "fret"))] for row in rows]
    assert listed[0] == [(26, 4, 0)]
    for score in musescore.opened([tmp_path / "a.musicxml", tmp_path / "a.gp5"], tmp_path):
        assert musescore.fretted(score) == listed


def test_a_slur_a_bend_and_a_dead_note_reach_the_tab(cli):
    strokes = [
        Stroke(0.5, 0.9, 61, slurs=((0.5, 63),)),
        Stroke(1.5, 0.9, 66, bend=glide(2, 0.2, 0.15)),
        Stroke(3.0, 0.4, 61),
    ]
    audio, at = perform(strokes, RATE), int(2.75 * RATE)
    audio[at : at + 2400] += np.random.default_rng(0).normal(0, 0.1, 2400) * np.geomspace(
        1, 0.01, 2400
    )
    cli("transcribe", write(Path("a.wav"), audio), "-o", "a.txt", "-p", "guitar", "--tempo", 120)
    legend = Path("a.txt").read_text().split("\n\n")[-1]
    assert [row[0] for row in legend.splitlines()] == ["h", "b", "x"]


def test_a_folder_of_charts_with_odd_names_and_a_capo(cli):
    Path("takes").mkdir()
    write(Path("takes/<b>&\x07ベ.wav"), line([43, 47, 50, 40]))
    for ending in ("musicxml", "gp5", "txt"):
        result = cli(
            "transcribe", "takes", "-o", "out", "--format", ending, "--capo", 3, "-p", "guitar"
        )
        assert "1 of the notes are under the capo" in result.out
    score = ElementTree.parse(next(Path("out").glob("*.musicxml")))
    assert (score.findtext(".//work-title"), score.findtext(".//fret")) == ("<b>&?ベ", "0")
    assert len(list(Path("out").iterdir())) == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "a.pdf"], ".gp5 for Guitar Pro 5"),
        (["-o", "a.GPX"], ".musicxml"),
        (["--format", "pdf"], "gp5"),
        (["-o", "a.gp5", "--no-hindsight"], "--hindsight"),
        (["--metre", "5/4"], "12/8"),
        (["--first-bar", -1], "from 0"),
    ],
)
def test_what_cannot_be_written_is_refused(cli, options, words):
    assert cli("transcribe", write(Path("a.wav"), line([45])), *options).is_one_error(words)
    assert [path.name for path in Path().iterdir()] == ["a.wav"]


def test_any_other_name_gets_midi(cli):
    assert cli("transcribe", write(Path("a.wav"), line([45])), "-o", "a.v2", "-p", "bass").code == 0
    assert Path("a.v2").read_bytes().startswith(b"MThd")


def test_python_gives_and_saves_what_the_command_does(cli):
    take = _recorded(timed(riff(4), 100, 0.6))
    result = transcribe(take, "bass", {"midi.channel": 3}, quantise="1/8")
    assert (result.tempo, result.metre, len(result.notes)) == (100, "4/4", 16)
    assert [(n.midi, n.string, n.fret) for n in result.notes][4] == (29, 4, 1)
    for ending in ("mid", "musicxml", "gp5", "txt"):
        options = ("-p", "bass", "--set", "midi.channel=3", "--quantise", "1/8", "--notes", "b.csv")
        cli("transcribe", take, "-o", f"b.{ending}", *options)
        for own in (ending, "csv"):
            result.save(f"c.{own}")
            assert Path(f"c.{own}").read_bytes() == Path(f"b.{own}").read_bytes()
    result.save("c.png")
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
    for name in ("c.pdf", take):
        with pytest.raises(BridgeError):
            result.save(name)


def test_python_takes_a_loaded_preset_and_names_its_mistakes(cli):
    take, preset = write(Path("a.wav"), line([33, 36])), load_preset("bass")
    result = transcribe(take, preset)
    assert ([note.midi for note in result.notes], result.tempo) == ([33, 36], None)
    for wrong in ({"capo": 40}, {"tempo": 2}, {"overrides": {"midi.channel": 2}}):
        with pytest.raises(BridgeError):
            transcribe(take, preset, **wrong)
