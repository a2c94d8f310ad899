import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import mido

from tests.support import needs
from tests.support.jack_rig import Player
from tests.support.running import running
from tests.support.sounds import BASS_NOTES, left_on, line, started


def _ardour(folder, **variables):
    places = {"HOME": folder, "SESSION": folder / "session", "STOP": folder / "stop"} | variables
    environment = {name: value for name, value in os.environ.items() if "XDG_" not in name}
    environment |= {name: str(path) for name, path in places.items()}
    script = Path(__file__).with_name("record_midi.lua")
    return running(script, command=[needs.ardour()], env=environment)


@contextmanager
def _recording(folder):
    with _ardour(folder) as daw:
        daw.says("recording\n")
        yield
        (folder / "stop").touch()
        daw.finish()


def _recorded(folder, track="bass"):
    takes = (folder / "session").glob(f"interchange/*/midifiles/*{track}*.mid")
    return list(mido.MidiFile(max(takes, key=lambda take: take.stat().st_size)))


def test_ardour_records_the_notes_played(stage, tmp_path):
    s = stage()
    with _recording(tmp_path):
        s.player.play(line(BASS_NOTES))
    assert started(_recorded(tmp_path)) == BASS_NOTES
    assert not left_on(_recorded(tmp_path))


def test_ardour_opens_a_session_again_and_records_from_two_instances(exported, jackd, tmp_path):
    scanner, player = needs.helper("ardour*/ardour-vst3-scanner", "ardour"), Player(jackd)
    bundle = shutil.copytree(exported / "plugin-bridge.vst3", tmp_path / ".vst3/plugin-bridge.vst3")
    (module,) = bundle.rglob("*.so")
    os.utime(module, (1, 1))  # Ardour distrusts a scan made in the second that the file was
    environment = {"HOME": str(tmp_path), "LD_LIBRARY_PATH": str(scanner.parent)}
    subprocess.run([scanner, "-f", bundle], env=environment, check=True, capture_output=True)
    with _ardour(tmp_path, SET_UP=1) as daw:
        daw.finish()
    with _recording(tmp_path):
        player.play(line([33, 45, 45, 57, 76]))
    low, high = (_recorded(tmp_path, name) for name in ("low", "high"))
    assert (started(low)[:4], started(high)[-4:]) == ([45, 57, 57, 69], [46, 46, 58, 77]), daw.text
    assert {m.velocity for m in high if m.type == "note_on"} == {99}
    assert not left_on(low) | left_on(high)
