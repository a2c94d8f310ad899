"""Recordings as people have them give the notes of the clean file."""

import json
import socket
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from plugin_bridge import BridgeError
from plugin_bridge.audio.files import compressed, long_mp4
from plugin_bridge.audio.files.reading import open_recording
from tests.support.encoding import encode
from tests.support.sounds import BASS_NOTES, RATE, hiss, left_on, line, started, strokes, write

ONSETS = np.array([stroke.at_s for stroke in strokes(BASS_NOTES)])
NO_HEADER = {"write_xing": "0"}
FORMS = {
    "aac.m4a": {"codec": "aac"},
    "alac.m4a": {"codec": "alac"},
    "alac.caf": {"codec": "alac"},
    "a.opus": {"codec": "libopus"},
    "browser.webm": {"codec": "libopus", "options": {"live": "1"}},
    "video.mp4": {"codec": "aac", "video": "mpeg4"},
    "video.mov": {"codec": "aac", "video": "mpeg4"},
    "video.mkv": {"codec": "libopus", "video": "mpeg4"},
    "aac-inside.mp3": {"codec": "aac", "kind": "mp4"},
    "mp3-inside.wav": {"codec": "libmp3lame", "kind": "mp3"},
    "no extension": {"codec": "flac", "kind": "ogg"},
}


@pytest.fixture(scope="module")
def clean():
    return line(BASS_NOTES)


def _convert(cli, path):
    result = cli("transcribe", path, "-p", "bass", "-o", "out.mid")
    assert result.code == 0, result
    messages, now_s = list(mido.MidiFile("out.mid")), 0
    assert not left_on(messages)
    onsets = [now_s for m in messages if (now_s := now_s + m.time) and m.type == "note_on"]
    warnings = [row for row in result.err.splitlines() if not row.startswith("Compiling")]
    return started(messages), onsets, warnings


def _check(cli, path, notes=BASS_NOTES, onsets=ONSETS, within_s=0.01):
    assert _convert(cli, path) == (notes, pytest.approx(onsets, abs=within_s), [])


@pytest.mark.parametrize("name", FORMS)
def test_each_form_keeps_the_notes_and_their_times(cli, clean, name):
    _check(cli, encode(Path(name), clean, **FORMS[name]))


@pytest.mark.parametrize("rate", [8000, 11_025, 16_000, 22_050, 32_000, 44_100])
def test_an_mp3_of_any_rate(cli, rate):
    """Written by libsndfile, since PyAV 19 records too short a delay at low rates."""
    _check(cli, write(Path("a.mp3"), line(BASS_NOTES, rate=rate), rate))


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("a.mp3", {"codec": "libmp3lame", "options": NO_HEADER, "abr": "1"}),
        ("a.wav", {"codec": "libmp3lame"}),
        ("a.aac", {"codec": "aac"}),
    ],
)
def test_a_file_that_records_no_length_or_delay_is_read_whole(cli, clean, name, form):
    _check(cli, encode(Path(name), clean, **form), onsets=ONSETS + 0.022)


@pytest.mark.parametrize("rate", [RATE, 32_000])
@pytest.mark.parametrize("between", [b"", b"TAG" + bytes(125)], ids=["bare", "tagged"])
def test_joined_mp3s_each_lose_their_own_delay(cli, clean, rate, between):
    first = encode(Path("1.mp3"), clean, "libmp3lame").read_bytes()
    second = encode(Path("2.mp3"), line([36, 41], rate=rate), "libmp3lame", rate=rate).read_bytes()
    Path("joined.mp3").write_bytes(first + between + second)
    _check(cli, "joined.mp3", [*BASS_NOTES, 36, 41], [*ONSETS, *ONSETS[:2] + len(clean) / RATE])


@pytest.mark.parametrize(("name", "codec"), [("a.opus", "libopus"), ("a.mp3", "libmp3lame")])
def test_joined_streams_with_no_header_are_all_read(cli, clean, name, codec):
    options = NO_HEADER if name == "a.mp3" else None
    parts = [
        encode(Path(name), a, codec, options=options).read_bytes() for a in (clean, line([36]))
    ]
    Path(name).write_bytes(b"".join(parts))
    assert _convert(cli, name)[0] == [*BASS_NOTES, 36]


@pytest.mark.parametrize("cut", [333, 700, 1111])
def test_an_mp3_that_starts_in_mid_frame(cli, clean, cut):
    data = encode(Path("a.mp3"), np.pad(clean, (RATE // 4, 0)), "libmp3lame").read_bytes()
    Path("a.mp3").write_bytes(data[cut:])
    notes, onsets, _ = _convert(cli, "a.mp3")
    assert (notes, np.diff(onsets)) == (BASS_NOTES, pytest.approx(np.diff(ONSETS), abs=0.01))


def test_notes_keep_their_times_in_a_video_whose_sound_starts_late(cli, clean):
    _check(
        cli, encode(Path("a.mkv"), clean, "flac", video="mpeg4", late_s=0.5), onsets=ONSETS + 0.5
    )


def test_the_instrument_is_found_among_eight_compressed_channels(cli, clean):
    _check(cli, encode(Path("a.flac"), np.outer(np.arange(8) == 7, clean), "flac"))


def test_held_notes_in_a_lean_mp3_have_no_gaps(cli):
    audio = line([33, 38, 28, 43], gap_s=2.5, length_s=2.4)
    options = {"compression_level": 0.5, "bitrate_mode": "VARIABLE"}
    assert _convert(cli, write(Path("a.mp3"), audio, **options))[0] == [33, 38, 28, 43]
    assert cli("render", "a.mp3", "-o", "b.wav", "-p", "bass").code == 0
    assert np.abs(soundfile.read("b.wav")[0][: len(audio), 0] - audio).max() < 0.05


@pytest.mark.parametrize(
    "name", ["a.flac", "a.wav", "a.aiff", "a.w64", "a.rf64", "a.mp3", "a.m4a", "a.webm"]
)
def test_a_file_that_ends_early_gives_what_is_there_and_a_warning(cli, clean, name):
    path, audio = Path(name), clean + hiss(len(clean), -70)
    if name == "a.m4a":
        encode(path, audio, "aac", options={"movflags": "faststart"})
    elif name in ("a.mp3", "a.webm"):
        encode(path, audio, "libmp3lame" if name == "a.mp3" else "libopus")
    else:
        write(path, audio)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    notes, _, (warning,) = _convert(cli, path)
    assert notes in (BASS_NOTES[:4], BASS_NOTES[:5], BASS_NOTES[:6])
    assert f"{name}: ends early" in warning
    assert json.loads(cli("transcribe", path, "--json").out)[0]["seconds"] < 2.2


@pytest.mark.parametrize("name", ["aac.m4a", "alac.m4a", "video.mov"])
def test_a_long_mp4_is_read_from_its_tables_as_ffmpeg_reads_it(tmp_path, clean, name, monkeypatch):
    path, said = tmp_path / name, []
    encode(path, clean + hiss(len(clean), -50), options={"movflags": "faststart"}, **FORMS[name])
    theirs = np.concatenate(list(open_recording(path).channel(0)))
    monkeypatch.setattr(long_mp4, "LONG_PACKETS", 10)
    monkeypatch.setattr(long_mp4, "ROWS_AT_ONCE", 7)
    monkeypatch.setattr(compressed, "_demuxed", None)
    ours = np.concatenate(list(open_recording(path, said.append).channel(0)))
    assert (np.array_equal(ours[: len(clean)], theirs[: len(clean)]), said) == (True, [])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert sum(map(len, open_recording(path, said.append).channel(0))) < 0.6 * len(clean)
    assert "ends early" in said[0]


def test_damage_in_the_middle_moves_no_later_note(cli, clean):
    data = bytearray(write(Path("a.flac"), clean + hiss(len(clean), -70)).read_bytes())
    data[len(data) // 3 : len(data) // 3 + 3000] = bytes(3000)
    Path("a.flac").write_bytes(data)
    notes, onsets, (warning,) = _convert(cli, "a.flac")
    assert (notes[-3:], onsets[-3:]) == (BASS_NOTES[-3:], pytest.approx(ONSETS[-3:], abs=0.01))
    assert "damaged" in warning


def test_what_cannot_be_played_says_why(cli, clean):
    data = encode(Path("a.m4a"), clean, "aac").read_bytes()
    Path("a.m4a").write_bytes(data[: len(data) // 2])
    assert cli("transcribe", "a.m4a").is_one_error("a.m4a", "cut short")
    assert cli("transcribe", encode(Path("a.mp4"), None, None, video="mpeg4")).is_one_error(
        "no sound"
    )


@pytest.mark.parametrize(
    "text",
    [
        "ffconcat version 1.0\nfile real.mp3\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:3,\nreal.mp3\n#EXT-X-ENDLIST\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:3,\nhttp://HERE/real.mp3\n#EXT-X-ENDLIST\n",
    ],
)
@pytest.mark.parametrize("name", ["list.m3u8", "list.mp3"])
def test_nothing_that_a_file_refers_to_is_followed(cli, clean, text, name):
    encode(Path("real.mp3"), clean, "libmp3lame")
    with socket.create_server(("127.0.0.1", 0)) as server:
        Path(name).write_text(text.replace("HERE", f"127.0.0.1:{server.getsockname()[1]}"))
        assert cli("transcribe", name).is_one_error("not audio")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_every_command_reads_an_m4a(cli):
    audio = np.concatenate(
        [np.zeros(RATE), *(line([33, 38, 43], level_db=db) for db in (-30, -12))]
    )
    encode(Path("a.m4a"), audio + hiss(len(audio)), "aac")
    Path("a.csv").write_text("onset_s,midi\n1.2,33")
    assert "6 notes" in cli("render", "a.m4a", "-o", "b.wav", "-p", "bass").out
    assert "6 notes" in cli("calibrate", "a.m4a", "-p", "bass").out
    assert "right=100" in cli("evaluate", "a.m4a", "-p", "bass").out
    assert cli("live", "--input", "a.m4a", "--audio", "file", "-p", "bass").out.count("velo") == 6


@pytest.mark.parametrize("name", ["aac.m4a", "browser.webm", "mp3-inside.wav", "no extension"])
@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.floats(0, 1), st.binary(min_size=1, max_size=40), st.integers(1, 5000))
def test_any_damage_gives_whole_blocks_or_a_clear_error(tmp_path, name, place, junk, size):
    path = encode(tmp_path / name, hiss(RATE // 4, -20), **FORMS[name])
    data = bytearray(path.read_bytes())
    at = int(place**3 * len(data))  # most often in the header
    data[at : at + len(junk)] = junk
    path.write_bytes(data)
    try:
        recording = open_recording(path, longest_s=5)
        shapes = [block.shape for block in recording.blocks(size)]
    except BridgeError as error:
        assert name in str(error)
    else:
        assert set(shapes[:-1]) <= {(recording.channels, size)}


def test_a_title_that_is_not_utf_8_does_no_harm(cli):
    take = Path("a.flac")
    with soundfile.SoundFile(take, "w", RATE, 1) as file:
        file.title = "Cafe song"
        file.write(line([45]))
    take.write_bytes(take.read_bytes().replace(b"Cafe song", b"Caf\xe9 song"))
    assert "1 note" in cli("transcribe", take).out
