import csv
import json
import os
import struct
import tracemalloc
from pathlib import Path

import mido
import numpy as np
import pytest
from matplotlib.image import imread

from tests.support.sounds import BASS_NOTES, RATE, hiss, left_on, line, started, strokes, write

ONSETS = [stroke.at_s for stroke in strokes(BASS_NOTES)]


@pytest.fixture(scope="module")
def clean():
    return line(BASS_NOTES)


def _check(cli, path, *options, within_s=0.003):
    result = cli("transcribe", path, "-p", "bass", "-o", "out.mid", *options)
    assert result.code == 0, result
    messages, now_s = list(mido.MidiFile("out.mid")), 0
    onsets = [now_s for m in messages if (now_s := now_s + m.time) and m.type == "note_on"]
    assert started(messages) == BASS_NOTES
    assert onsets == pytest.approx(ONSETS, abs=within_s)
    assert not left_on(messages)
    return messages


def test_it_writes_midi_notes_and_a_plot(cli, clean):
    take = write(Path("Bäss $take^ 1.WAV"), clean)
    messages = _check(cli, take, "--notes", "n.csv", "--plot", "p.png", "--tempo", 93)
    assert [m.tempo for m in messages if m.type == "set_tempo"] == [mido.bpm2tempo(93)]
    text = Path("n.csv").read_text()
    assert text.startswith("onset_s,offset_s,midi,velocity,pluck_mm")
    rows = list(csv.DictReader(text.splitlines()))
    assert [int(row["midi"]) for row in rows] == BASS_NOTES
    assert [float(row["offset_s"]) - 0.27 for row in rows] == pytest.approx(ONSETS, abs=0.02)
    assert imread("p.png").std() > 0.1


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            ("a.wav", {"subtype": s})
            for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")
        ),
        ("a.wav", {"format": "WAVEX", "subtype": "PCM_24"}),
        ("a.wav", {"format": "RF64"}),
        ("a.wav", {"format": "FLAC"}),
        ("a.flac", {}),
        ("a.aiff", {}),
    ],
)
def test_every_lossless_format(cli, clean, name, options):
    _check(cli, write(Path(name), clean, **options))


@pytest.mark.parametrize("name", ["a.MP3", "a.ogg"])
def test_lossy_formats(cli, clean, name):
    _check(cli, write(Path(name), clean), within_s=0.012)


@pytest.mark.parametrize("rate", [8000, 44_100, 192_000])
def test_sample_rates(cli, rate):
    _check(cli, write(Path("a.wav"), line(BASS_NOTES, rate=rate), rate))


@pytest.mark.parametrize("length", [0, 4096, 0x7FFF_FFFF, 0xFFFF_FFFF])
def test_a_wav_whose_length_was_never_written(cli, clean, length):
    data = bytearray(write(Path("a.wav"), clean).read_bytes()[:-1])
    for at in (4, data.index(b"data") + 4):
        struct.pack_into("<I", data, at, length)
    Path("a.wav").write_bytes(data)
    _check(cli, "a.wav")
    assert Path("a.wav").read_bytes() == data


def _hum(audio):
    return 0.3 * np.sin(2 * np.pi * 60 * np.arange(len(audio)) / RATE)


def _clicks(audio):
    return np.resize(np.r_[hiss(200, -8), np.zeros(RATE // 2 - 200)], len(audio))


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda a: [0 * a, a], id="right"),
        pytest.param(lambda a: [a, -a], id="opposite phase"),
        pytest.param(
            lambda a: [hiss(len(a), -15), _hum(a), _clicks(a), a, a / 30, 0 * a + 0.5],
            id="one of six",
        ),
        pytest.param(lambda a: [-a], id="flipped"),
        pytest.param(lambda a: [a + 0.3], id="offset"),
        pytest.param(lambda a: [a / 10], id="20 dB down"),
    ],
)
def test_channels_polarity_offset_and_level(cli, clean, damage):
    _check(cli, write(Path("a.wav"), np.stack(damage(clean), 1)))


def test_channel_overrides_the_search(cli, clean):
    write(Path("a.wav"), np.stack([np.resize(line([50]), len(clean)), clean / 10], 1))
    _check(cli, "a.wav", "--channel", 2)
    assert cli("transcribe", "a.wav", "--channel", 3).is_one_error("a.wav", "1 to 2")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda p: None, "No such file"),
        (Path.touch, "is empty"),
        (lambda p: p.write_text("Dear diary,\n" * 500), "not audio"),
        (lambda p: p.write_bytes(b"RIFF" + bytes(100)), "not audio"),
        (lambda p: p.write_bytes(np.random.default_rng(0).bytes(50_000)), "not audio"),
        (Path.mkdir, "has no WAV"),
        (os.mkfifo, "not a file"),
        (lambda p: write(p, np.zeros(0)), "no samples"),
        (lambda p: write(p, np.zeros(99), 4000), "8000 to 192000"),
        (lambda p: write(p, np.zeros(99), 384_000), "8000 to 192000"),
        (lambda p: write(p, np.zeros((9, 65))), "limit is 64"),
    ],
)
def test_a_bad_file_gets_one_line_and_no_output(cli, make, words):
    make(Path("bad.wav"))
    assert cli("transcribe", "bad.wav", "-o", "out.mid").is_one_error("bad.wav", words)
    assert {path.name for path in Path().iterdir()} <= {"bad.wav"}


def test_a_damaged_file_leaves_the_old_output(cli, clean):
    data = write(Path("a.mp3"), clean).read_bytes()
    Path("a.flac").write_bytes(b"fLaC" + data)
    Path("a.mid").write_text("old")
    assert cli("transcribe", "a.flac").is_one_error("a.flac")
    assert cli("transcribe", "a.mp3", "--plot", "a.flac/x.png").is_one_error("cannot be written")
    assert Path("a.mid").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["a.flac", "a.mid", "a.mp3"]


def test_a_batch_goes_on_past_a_bad_file_and_keeps_names_apart(cli, clean):
    for name in ("in/a.wav", "in/a.flac", "in/deep/b.WAV"):
        write(Path(name), clean)
    Path("in/0-bad.wav").write_text("no")
    Path("in/._a.wav").write_text("macOS")
    result = cli("transcribe", "in", "-p", "bass", "-o", "out", "--notes", "out", "--json")
    assert result.is_one_error("0-bad.wav")
    assert [entry.get("notes") for entry in json.loads(result.out)] == [None, 7, 7, 7]
    made = sorted(str(path) for path in Path("out").rglob("*.mid"))
    assert made == ["out/a.flac.mid", "out/a.wav.mid", "out/deep/b.mid"]
    assert Path("out/deep/b.csv").exists()


def test_no_output_goes_over_an_input_or_another_output(cli, clean):
    before = write(Path("a.wav"), clean).read_bytes()
    Path("link.mid").symlink_to("a.wav")
    assert cli("transcribe", "a.wav", "-o", "a.wav").is_one_error("audio file")
    assert cli("transcribe", "a.wav", "-o", "link.mid").is_one_error("also an input")
    assert cli("transcribe", "a.wav", "-o", "x.out", "--notes", "x.out").is_one_error("two outputs")
    assert cli("transcribe", "a.wav", "b.wav", "-o", "x.mid").is_one_error("Give a folder")
    assert Path("a.wav").read_bytes() == before


def test_a_name_is_printed_as_text(cli):
    assert cli("transcribe", "[red]a\x1b[2J\n.wav").is_one_error(r"[red]a\x1b[2J\n.wav")


def test_memory_does_not_grow_with_length(cli, clean, monkeypatch):
    # The two threads take turns, or the peak would depend on how their moments meet.
    monkeypatch.setattr("plugin_bridge.engine.files.second_pass.listening.MOST_WAITING", 0)

    def peak_bytes(repeats):
        write(Path("a.wav"), np.tile(clean, repeats))
        tracemalloc.start()
        assert cli("transcribe", "a.wav", "-p", "bass").code == 0
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(1)
    assert peak_bytes(60) < peak_bytes(2) + 500_000
