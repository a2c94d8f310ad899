"""Full disks, kills, and files that change under the reader."""

import json
import os
import resource
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import mido
import pytest
import soundfile

from plugin_bridge import files
from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.midi import signature
from plugin_bridge.midi.smf import MidiFileWriter
from tests.support.running import files_up_to, run, running, wait_until
from tests.support.sounds import RATE, hiss, left_on, line, stamped, started, write

NOTES = [45, 50, 47, 52] * 3


@contextmanager
def no_room_beyond(size_bytes):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.fixture
def song(cli):
    return write(Path("song.wav"), line(NOTES))


@pytest.mark.parametrize(
    ("options", "room", "culprit"),
    [
        (("--no-hindsight",), 100, "song.mid: cannot be written"),
        (("--no-hindsight", "--plot", "p.png"), 5000, "p.png: cannot be written"),
        ((), 1000, "The temporary folder"),
    ],
)
def test_a_full_disk_is_named_and_the_batch_goes_on(cli, song, options, room, culprit):
    command = ("transcribe", song, "--notes", "n.csv", "--json", *options)
    assert cli(*command).code == 0
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(*command, preexec_fn=files_up_to(room))
    (entry,) = json.loads(result.out)
    assert entry["error"].startswith(culprit)
    assert result.is_one_error(culprit, "Make room")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_recording_that_fills_its_disk_stops_whole_and_the_playing_goes_on(cli, song):
    assert cli("live", "--input", write(Path("short.wav"), line([45]))).code == 0  # compiles
    result = run("live", "--input", song, "--record", "takes", preexec_fn=files_up_to(300_000))
    (take,) = Path("takes").glob("*.wav")
    assert f"{take}: cannot be written" in result.out
    assert (result.code, "Traceback" in result.err) == (0, False)
    assert take.stat().st_size == 44 + 3 * soundfile.info(take).frames
    assert not left_on(mido.MidiFile(take.with_suffix(".mid")))


def test_a_recording_that_cannot_begin_leaves_no_files(song):
    result = run("live", "--input", song, "--record", "takes", preexec_fn=files_up_to(60))
    assert result.is_one_error("takes: cannot be written")
    assert not list(Path("takes").iterdir())


def test_a_midi_file_stays_whole_when_its_disk_fills(tmp_path):
    messages, path = stamped(line(NOTES)), tmp_path / "a.mid"
    writer = MidiFileWriter(path, RATE, "a")
    writer.write(messages[:12], messages[12].played)
    before = path.read_bytes()
    with pytest.raises(OSError, match="too large"), no_room_beyond(len(before) + 5):
        writer.write(messages[12:], messages[-1].played)
    writer.close()
    assert path.read_bytes() == before
    assert signature.is_own(path)
    assert started(mido.MidiFile(path))


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.mp3", "a.ogg"])
def test_a_file_that_is_cut_short_while_it_is_read_gets_one_warning(tmp_path, name):
    path, said = write(tmp_path / name, hiss(20 * RATE, -20)), []
    blocks = open_recording(path, said.append).blocks()
    next(blocks)
    os.truncate(path, path.stat().st_size // 2)
    assert sum(block.shape[1] for block in blocks) < 15 * RATE
    (warning,) = said
    assert "cut short" in warning


def test_the_draft_of_a_killed_render_is_cleared_by_a_later_run_and_no_other_is(cli, song):
    def drafts():
        return set(Path().glob(".*.part*"))

    long = write(Path("long.wav"), hiss(600 * 8000), 8000)
    with running("render", long, "-o", "out.wav", "--plugin", "Reverb") as render:
        (draft,) = wait_until(drafts, "the draft", 300)
        render.process.send_signal(signal.SIGSTOP)
        assert run("transcribe", song).code == 0
        assert drafts() == {draft}
        render.finish(signal.SIGKILL)
    stale, mine = Path(".0123456789ab.part.mid"), Path(".my.part.wav")
    for path in (stale, mine):
        path.touch()
        os.utime(path, (time.time() - 2 * files.ABANDONED_S,) * 2)
    assert cli("transcribe", song).code == 0
    assert drafts() == {mine}
