"""Where `transcribe` puts its files, what it keeps, and what they tell a DAW."""

import json
from pathlib import Path

import mido
import pytest

from tests.support.encoding import encode
from tests.support.sounds import line, stamped, started, write


@pytest.fixture
def song(cli):
    return write(Path("song.wav"), line([45, 50]))


def test_a_folder_gives_every_recording_and_names_the_rest(cli):
    audio = line([45, 50])
    for name, kind in (("a.w64", None), ("b.bwf", "WAV"), ("c.caf", None), ("deep/d", "FLAC")):
        write(Path("in", name), audio, format=kind)
    encode(Path("in/e.m4a"), audio, "aac")
    encode(Path("in/film.mp4"), None, None, video="mpeg4")
    write(Path("in/.old/f.wav"), audio)
    Path("in/lyrics.txt").write_text("La la la\n" * 500)
    Path("in/loop").symlink_to(".")
    result = cli("transcribe", "in", "--json")
    assert [entry["notes"] for entry in json.loads(result.out)] == [2] * 5
    assert {row for row in result.err.splitlines() if row.startswith("Passed")} == {
        "Passed over (hidden): in/.old",
        "Passed over (has no sound that can be decoded): in/film.mp4",
        "Passed over (a link to a folder): in/loop",
        "Passed over (not audio): in/lyrics.txt",
    }
    assert result.code == 0


def test_a_name_that_ends_in_a_slash_is_a_folder(cli, song):
    assert (
        cli("transcribe", song, "-o", "Takes v1.2/", "--notes", "n.1/", "--plot", "p.png/").code
        == 0
    )
    for name in ("Takes v1.2/song.mid", "n.1/song.csv", "p.png/song.png"):
        assert Path(name).is_file()


def test_a_midi_file_that_is_not_ours_is_kept(cli, song):
    for number, backup in enumerate(("song.backup.mid", "song.backup-2.mid")):
        Path("song.mid").write_text(f"mine {number}")
        assert backup in cli("transcribe", song).err
        assert Path(backup).read_text() == f"mine {number}"
        assert started(mido.MidiFile("song.mid")) == [45, 50]


def test_our_own_is_replaced_until_somebody_edits_it(cli, song):
    for _ in range(2):
        assert "backup" not in cli("transcribe", song).err
    edited = mido.MidiFile("song.mid")
    next(m for m in edited.tracks[0] if m.type == "note_on").note = 46
    edited.save("song.mid")
    cli("transcribe", song)
    assert started(mido.MidiFile("song.backup.mid")) == [46, 50]


def test_an_explicit_output_is_replaced(cli, song):
    Path("song.mid").write_text("mine")
    assert cli("transcribe", song, "-o", "song.mid").code == 0
    assert sorted(path.name for path in Path().iterdir()) == ["song.mid", "song.wav"]


def test_in_a_folder_only_our_own_unedited_files_are_replaced(cli, song):
    into_folder = ("transcribe", song, "-o", "./", "--notes", "./", "--plot", "./", "--json")
    for kind in ("mid", "csv", "png"):
        Path(f"song.{kind}").write_text(f"my {kind}")
    (entry,) = json.loads(cli(*into_folder).out)
    assert entry["backup"] == "song.backup.mid"
    assert {Path(name).read_text() for name in entry["backups"]} == {"my mid", "my csv", "my png"}
    assert json.loads(cli(*into_folder, "--set", "midi.transpose=2").out)[0]["backups"] == []
    corrected = Path("song.csv").read_text().replace(",47,", ",46,")
    Path("song.csv").write_text(corrected)
    assert "song.backup-2.csv" in cli(*into_folder).err
    assert Path("song.backup-2.csv").read_text() == corrected


def test_a_recorded_performance_is_kept(cli, song):
    arguments = ("--input", song, "--record", "takes", "--set", "midi.transpose=12")
    assert cli("live", *arguments).code == 0
    (performance,) = Path("takes").glob("*.mid")
    for transposition in (0, 1):
        assert cli("transcribe", "takes", "--set", f"midi.transpose={transposition}").code == 0
    (backup,) = Path("takes").glob("*.backup*")
    assert started(mido.MidiFile(backup)) == [57, 62]
    assert started(mido.MidiFile(performance)) == [46, 51]


def test_other_commands_that_write_into_a_folder_keep_the_users_files_too(cli, song):
    Path("song-resynthesis.wav").write_text("mine")
    assert "song-resynthesis.backup.wav" in cli("excitation", song).err
    assert "backup" not in cli("excitation", song).err
    assert Path("song-resynthesis.backup.wav").read_text() == "mine"


@pytest.mark.parametrize("options", [(), ("--notes", "song.csv")])
def test_evaluate_warns_of_labels_that_are_our_own_output(cli, song, options):
    cli("transcribe", song, *options)
    assert "own output" in cli("evaluate", ".").err
    Path("song.csv").write_text("onset_s,midi\n0.2,45")
    assert "own output" not in cli("evaluate", ".").err


@pytest.mark.parametrize(
    ("heading", "words"), [("onset_s,offset_s", "column midi"), ("offset_s;note", "column onset_s")]
)
def test_evaluate_names_a_missing_column(cli, song, heading, words):
    Path("song.csv").write_text(f"{heading}\n")
    assert cli("evaluate", song).is_one_error("song.csv", words)


@pytest.mark.parametrize(
    ("preset", "setting", "programs"),
    [
        ("guitar", "midi.channel=3", {(2, 27)}),
        ("bass", "midi.program=Auto", {(0, 33)}),
        ("guitar", "pickup.kind=microphone", {(0, 25)}),
        ("bass", "splits=[{highest = 40, channel = 2}]", {(0, 33), (1, 33)}),
        ("guitar", "midi={mpe = true, mpe_channels = 2}", {(0, 27), (1, 27), (2, 27)}),
        ("bass", "midi.program=0", {(0, 0)}),
        ("bass", "midi.program=none", set()),
        ("bass", "midi.program=false", set()),
    ],
)
def test_the_file_names_its_track_and_its_instrument(cli, song, preset, setting, programs):
    assert cli("transcribe", song, "-p", preset, "--set", setting).code == 0
    (track,) = mido.MidiFile("song.mid").tracks
    assert track.name == "song"
    assert {(m.channel, m.program) for m in track if m.type == "program_change"} == programs


def test_the_program_is_checked_and_is_not_sent_live(cli, song):
    assert cli("transcribe", song, "--set", "midi.program=128").is_one_error("0 to 127", '"none"')
    kinds = {row.message.type for row in stamped(line([45]), "bass", {"midi.program": 5})}
    assert "note_on" in kinds
    assert "program_change" not in kinds
