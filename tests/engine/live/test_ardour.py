import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import mido
import numpy as np
import pytest
from scipy.signal import resample_poly

from tests.support import needs
from tests.support.running import running
from tests.support.sounds import BASS_NOTES, RATE, left_on, line, started

# Plays 12 kHz samples by the transport's clock. More would not fit a script's memory.
PLAYER = """ardour { ["type"] = "dsp", name = "Player", license = "GPL", author = "tests" }
local samples = "SAMPLES"
function dsp_ioconfig() return { { audio_in = 1, audio_out = 1 } } end
local function sample(n)
  local value = tonumber(samples:sub(4 * n + 1, 4 * n + 4), 16) or 0
  return ((value + 32768) % 65536 - 32768) / 32768
end
function dsp_run(_, outs, count)
  local out, now = outs[1]:array(), Session:transport_sample()
  for n = 1, count do
    local at = math.max(0, now + n - 1)
    local share = at % 4 / 4
    out[n] = (1 - share) * sample(at // 4) + share * sample(at // 4 + 1)
  end
end
"""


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


def test_ardour_opens_a_session_again_and_records_from_three_instances(exported, tmp_path):
    scanner = needs.helper("ardour*/ardour-vst3-scanner", "ardour")
    bundle = shutil.copytree(exported / "plugin-bridge.vst3", tmp_path / ".vst3/plugin-bridge.vst3")
    (module,) = bundle.rglob("*.so")
    os.utime(module, (1, 1))  # Ardour distrusts a scan made in the second that the file was
    environment = {"HOME": str(tmp_path), "LD_LIBRARY_PATH": str(scanner.parent)}
    subprocess.run([scanner, "-f", bundle], env=environment, check=True, capture_output=True)
    script = tmp_path / f".config/{scanner.parent.name}/scripts/player.lua"
    script.parent.mkdir(parents=True)
    audio = resample_poly(np.pad(line([33, 45, 45, 57, 76]), (RATE // 4, 0)), 1, 4)
    script.write_text(PLAYER.replace("SAMPLES", (32767 * audio).astype(">i2").tobytes().hex()))
    for step in ("make", "record"):
        with _ardour(tmp_path, STEP=step) as daw:
            daw.finish()
    low, high = (_recorded(tmp_path, name) for name in ("low", "high"))
    assert (started(low)[:4], started(high)[-4:]) == ([45, 57, 57, 69], [46, 46, 58, 77]), daw.text
    assert {m.velocity for m in high if m.type == "note_on"} == {99}
    assert not left_on(low) | left_on(high)
    steps = _recorded(tmp_path, "steps")
    beats = 2 * np.cumsum([m.time for m in steps])[[m.type == "note_on" for m in steps]]  # at 120
    assert len(beats) > 15
    assert beats[-15:] == pytest.approx(round(4 * beats[-15]) / 4 + np.arange(15) / 4, abs=0.002)
