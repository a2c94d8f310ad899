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


@contextmanager
def _recording(folder, **variables):
    places = {"HOME": folder, "SESSION": folder / "session", "STOP": folder / "stop"} | variables
    environment = {name: value for name, value in os.environ.items() if "XDG_" not in name}
    environment |= {name: str(path) for name, path in places.items()}
    script = Path(__file__).with_name("record_midi.lua")
    with running(script, command=[needs.ardour()], env=environment) as daw:
        daw.says("recording\n")
        yield
        places["STOP"].touch()
        daw.finish()


def _recorded(folder):
    (take,) = (folder / "session").glob("interchange/*/midifiles/*.mid")
    return list(mido.MidiFile(take))


def test_ardour_records_the_notes_played(stage, tmp_path):
    s = stage()
    with _recording(tmp_path):
        s.player.play(line(BASS_NOTES))
    assert started(_recorded(tmp_path)) == BASS_NOTES
    assert not left_on(_recorded(tmp_path))


def test_ardour_records_what_the_vst3_on_an_audio_track_sends(exported, jackd, tmp_path):
    scanner, player = needs.helper("ardour*/ardour-vst3-scanner", "ardour"), Player(jackd)
    bundle = shutil.copytree(exported / "plugin-bridge.vst3", tmp_path / ".vst3/plugin-bridge.vst3")
    (module,) = bundle.rglob("*.so")
    os.utime(module, (1, 1))  # Ardour distrusts a scan made in the second that the file was
    environment = {"HOME": str(tmp_path), "LD_LIBRARY_PATH": str(scanner.parent)}
    subprocess.run([scanner, "-f", bundle], env=environment, check=True, capture_output=True)
    notes = [40, 45, 45, 57, 64, 71]
    with _recording(tmp_path, PLUGIN="plugin-bridge"):
        player.play(line(notes))
    assert started(_recorded(tmp_path)) == notes
    assert not left_on(_recorded(tmp_path))
