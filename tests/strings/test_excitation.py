"""A pluck is taken from a note, and the `String` instrument plays it on the same guitar."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.preset.rack import Slot
from plugin_bridge.strings import excitation, pluck_file, waveguide
from plugin_bridge.strings.fitting import Places
from plugin_bridge.strings.pluck_file import Origin
from tests.support.sounds import RATE, hertz, line, write

SLOW = np.r_[np.hanning(50), -0.4 * np.hanning(60)]  # its reflections overlap it
ORIGIN = Origin(scale_mm=600, open_notes=(40, 45), fret=0, hand_mm=100, coils_mm=(33,))


def _note(pulse, **places):
    return waveguide.ring(np.full(3000, 82.4), np.pad(-pulse, (100, 0)), RATE, **places)


def _likeness(one, other):
    norms = np.linalg.norm(one) * np.linalg.norm(other)
    return np.abs(np.correlate(one, other, "full")).max() / norms


def _harmonics(key, origin=ORIGIN, **parameters):
    """The levels of the first nine, each times its number."""
    Path("a.wav").write_bytes(pluck_file.encode(np.hanning(9), RATE, origin))
    string = open_plugin(
        Slot(plugin="String", format="builtin", state="a.wav", parameters=parameters)
    )
    string.activate(RATE, RATE // 4)
    sound = string.process(np.zeros((0, RATE // 4), np.float32), [(0, 0x90, key, 100)], None)[0]
    spectrum, numbers = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), RATE)), np.arange(1, 10)
    return spectrum[np.round(hertz(key) * numbers).astype(int)] * numbers


def _silent(levels):
    return (np.flatnonzero(levels < 0.06 * levels.max()) + 1).tolist()


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "pulse", [np.hanning(25), np.r_[0, np.linspace(0.3, 1, 4), np.linspace(1, 0, 20)]]
)
def test_a_brief_pulse_and_its_places_are_recovered_from_one_note(pulse):
    found = excitation.resynthesise(_note(pulse, pluck_at=0.4, pickup_at=0.24), 82.4, RATE)
    assert _likeness(found.cut.pulse, pulse) > 0.99
    assert _likeness(found.solved.pulse, pulse) > 0.95
    assert (found.cut.hand, np.mean(found.cut.coils)) == pytest.approx((0.4, 0.24), abs=0.011)
    assert found.solved.error_db < min(-20, found.impulse.error_db - 3)


@pytest.mark.parametrize("coils", [(0.06,), (0.07, 0.23), (0.05, 0.08, 0.22, 0.25)])
def test_with_the_places_known_a_pulse_is_parted_from_its_reflections(coils):
    audio = _note(SLOW, pluck_at=0.17, pickup_at=coils)
    found = excitation.resynthesise(audio, 82.6, RATE, Places(0.18, coils))
    assert _likeness(found.solved.pulse, SLOW) > 0.97 > _likeness(found.cut.pulse, SLOW)
    assert (found.solved.hand, found.solved.coils) == (pytest.approx(0.17, abs=0.01), coils)
    assert found.solved.error_db < min(-20, found.impulse.error_db - 10)


def test_the_command_uses_a_pickup_that_is_known_and_saves_it(cli):
    write(Path("a.wav"), line([40], pluck_at=0.1, pickup_at=0.25))
    report = json.loads(cli("excitation", "a.wav", "--set=pickup.distance_mm=162", "--json").out)
    origin = pluck_file.read(Path("a-excitation.wav")).origin
    assert (origin.fret, origin.coils_mm, origin.scale_mm) == (0, (162,), 648)
    assert origin.hand_mm == report["pluck_mm"] == pytest.approx(65, abs=8)
    assert "guesses" in cli("excitation", "a.wav").out


def test_the_hand_stays_put_while_a_fret_shortens_the_string():
    assert _silent(_harmonics(40)) == _silent(_harmonics(45)) == [6]
    assert _silent(_harmonics(57)) == [3, 6, 9]
    assert _silent(_harmonics(52, fret=12)) == [3, 6, 9]
    assert _silent(_harmonics(52, fret=5)) == [4, 8]


@pytest.mark.parametrize(
    ("coils_mm", "silent"), [((150,), [4, 8]), ((60, 180), [5]), ((51, 69, 171, 189), [5])]
)
def test_the_string_has_the_files_pickups(coils_mm, silent):
    origin = ORIGIN.model_copy(update={"hand_mm": 50, "coils_mm": coils_mm})
    assert _silent(_harmonics(40, origin)) == silent


def test_any_short_sound_is_a_pulse_and_a_later_format_is_refused():
    assert pluck_file.read(write(Path("plain.wav"), np.hanning(20))).origin is None
    with soundfile.SoundFile("later.wav", "w", RATE, 1) as wav:
        wav.comment = pluck_file.MARK + '{"format": 2}'
        wav.write(np.hanning(20))
    with pytest.raises(BridgeError, match="later version"):
        pluck_file.read(Path("later.wav"))
    with pytest.raises(BridgeError, match="no single pulse"):
        pluck_file.read(write(Path("long.wav"), line([40])))
