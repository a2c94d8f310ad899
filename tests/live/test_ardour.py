import os
import shutil
from pathlib import Path

import mido
import pytest

from tests.support.running import running
from tests.support.sounds import BASS_NOTES, left_on, line, started


def test_ardour_records_the_notes_played(stage, tmp_path):
    names = [f"ardour{version}-lua" for version in (9, 8, 7)]
    ardour = next(filter(shutil.which, names), None) or pytest.skip(
        "needs the system package ardour"
    )
    s = stage()
    places = {"HOME": tmp_path, "SESSION": tmp_path / "session", "STOP": tmp_path / "stop"}
    environment = os.environ | {name: str(path) for name, path in places.items()}
    with running(
        Path(__file__).with_name("record_midi.lua"), command=[ardour], env=environment
    ) as daw:
        daw.says("recording\n")
        s.player.play(line(BASS_NOTES))
        places["STOP"].touch()
        daw.finish()
    (take,) = (tmp_path / "session").glob("interchange/*/midifiles/*.mid")
    messages = list(mido.MidiFile(take))
    assert started(messages) == BASS_NOTES
    assert not left_on(messages)
