"""The built-in synth and the attack fill, played as the live engine would play them."""

import numpy as np
import pytest

from plugin_bridge import Converter, load_preset
from plugin_bridge.hosting.rack.rack import Rack
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from plugin_bridge.preset import folders
from plugin_bridge.preset import rack as settings
from plugin_bridge.strings.performance import Stroke, glide, perform
from tests.support.plugins import built, pitch_of
from tests.support.sounds import RATE, hiss, line

BLOCK, MS = 128, RATE // 1000
ON, OFF, CONTROL, PRESS, BEND, SIGNAL = 0x90, 0x80, 0xB0, 0xD0, 0xE0, 0x100
PLUCK = 200 * MS
SOUNDS = [
    name
    for name in folders.presets_in(folders.shipped_folder())
    if load_preset(name).rack.instruments
]


def _live(audio, name="bass-synth", changes=None):
    preset = load_preset(name, changes)
    converter, rack = Converter(preset, RATE), Rack(resolve_rack(preset.wired_rack), RATE, BLOCK)
    rack.fills_attacks, heard = True, []
    for n, block in enumerate(audio[: len(audio) // BLOCK * BLOCK].reshape(-1, 1, BLOCK)):
        sent = converter.process_stamped(block[0])
        midi = [(max(0, at - n * BLOCK), *[*message.bytes(), 0][:3]) for at, _, message in sent]
        heard.append(rack.process(block, midi)[0].copy())
    return np.concatenate(heard)


def _synth(midi, blocks=300, string=0.0, **parameters):
    """`midi` is by block."""
    slot = settings.HostedInstrument(plugin="Synth", format="builtin", parameters=parameters)
    rack = Rack(settings.Rack(instruments=(slot,)), RATE, BLOCK)
    dry = (string * np.sin(np.arange(blocks * BLOCK) / 30)).astype("f4").reshape(-1, 1, BLOCK)
    return np.concatenate([rack.process(dry[n], midi.get(n, ()))[0].copy() for n in range(blocks)])


def _db(audio):
    return 10 * np.log10(np.mean(audio**2) + 1e-14)


def _brightness(audio):
    return np.std(np.diff(audio)) / np.std(audio)


def _wait_ms(audio):
    return (np.argmax(np.abs(audio) > 0.1 * np.abs(audio).max()) - PLUCK) / MS


def test_the_released_parameters_give_the_released_sound():
    midi = {0: [(5, ON, 40, 100)], 20: [(0, ON, 47, 70), (9, BEND, 0, 80)], 30: [(0, PRESS, 90, 0)]}
    midi[60] = [(0, OFF, 40, 64), (0, OFF, 47, 64)]
    old = {"shape": 0.6, "cutoff": 500, "resonance": 0.5, "sweep": 2, "attack": 3, "decay": 120}
    released = [-0.166582, -0.142944, -0.012384, 0.239492, 0.252205, 0.014234, 0.036904, -0.04413]
    heard = _synth(midi, 80, 0.3, **old, sustain=0.5, release=90)
    assert heard[777::1200] == pytest.approx(released, abs=2e-6)


@pytest.mark.parametrize("note", [28, 33, 45])
def test_the_attack_fill_speaks_at_once_hands_over_smoothly_and_is_gone_by_100_ms(note):
    dry = line([note], length_s=0.6)
    filled, bare = (_live(dry, changes={"rack.instruments.1.bridge": on}) for on in (True, False))
    assert _wait_ms(filled) - _wait_ms(dry) < 2 < _wait_ms(bare) - _wait_ms(dry)
    assert np.array_equal(filled[PLUCK + 100 * MS :], bare[PLUCK + 100 * MS :])
    peaks = [np.abs(filled[PLUCK + at * MS :][: 25 * MS]).max() for at in range(0, 100, 5)]
    assert max(peaks) < 2.5 * min(peaks)
    assert np.abs(np.diff(filled - bare)).max() < 2 * np.abs(np.diff(bare)).max()


def test_the_attack_fill_learns_a_hosted_synths_level_and_lets_no_hiss_through():
    dry = line([33, 36, 38, 40] * 3)
    slot = {"plugin": "Synth", "bridge": True, "parameters": {"sustain": 0.1, "decay": 5}}
    heard = _live(dry + hiss(len(dry)), "bass", {"rack.instruments": [slot]})
    first, last = (heard[PLUCK + n * 350 * MS :] for n in (0, 11))
    assert _db(first[: 15 * MS]) - _db(first[70 * MS : 120 * MS]) > 8
    assert _db(last[: 15 * MS]) - _db(last[70 * MS : 120 * MS]) == pytest.approx(0, abs=3)
    assert not heard[: PLUCK - MS].any()
    hosted = _live(
        dry, "bass", {"rack.instruments": [{"plugin": built("Kars", "vst3"), "bridge": True}]}
    )
    assert _db(hosted[PLUCK:][: 4 * MS]) > -40


def test_the_level_follows_the_hands_and_a_mute():
    soft, hard = (_live(line([33], length_s=0.6, level_db=db)) for db in (-28, -8))
    held = slice(PLUCK + 100 * MS, PLUCK + 500 * MS)
    assert _db(hard[held]) - _db(soft[held]) > 0.6 * 20
    assert _brightness(hard[held]) > 1.2 * _brightness(soft[held])
    assert _db(hard[PLUCK + 720 * MS :]) < _db(hard[held]) - 50


@pytest.mark.parametrize("pedal", [64, 66])
def test_a_note_that_a_pedal_holds_stops_following_the_string(pedal):
    string = np.repeat([0.3, 0], 150 * BLOCK)
    for is_down in (True, False):
        midi = {9: [(0, ON, 40, 100)], 99: [(0, CONTROL, pedal, 127 * is_down)]}
        heard = _synth(midi, 300, string, follow_level=1, voices="Mono")
        assert (_db(heard[-50 * BLOCK :]) > -30) == is_down


def test_mono_glides_between_slurred_notes_on_one_voice():
    midi = {0: [(0, ON, 45, 100)], 100: [(0, ON, 57, 100), (0, OFF, 45, 64)]}
    heard = _synth(midi, 700, voices="Mono", glide=600, sweep=0, sustain=1, shape=0)
    early, late = (pitch_of(heard[at * BLOCK :][:3000]) for at in (130, 650))
    assert 46 < early < 55 < late == 57
    assert _db(heard[100 * BLOCK : 120 * BLOCK]) == pytest.approx(
        _db(heard[50 * BLOCK : 99 * BLOCK]), abs=1
    )


def test_each_oscillator_and_source_does_what_it_says():
    def played(*later, **parameters):
        midi = {0: [(0, ON, 57, 100), *later]}
        return _synth(midi, 600, sweep=0, sustain=1, **{"cutoff": 800} | parameters)[100 * BLOCK :]

    def swing(audio, measure=_db):
        return np.ptp([measure(piece) for piece in np.split(audio, 40)])

    plain = played()
    assert (pitch_of(plain[:6000]), pitch_of(played(sub=1)[:6000])) == (57, 45)
    assert (
        swing(plain)
        < 1
        < 3
        < min(swing(played(detune=20)), swing(played(lfo_level=0.6, lfo_rate=2)))
    )
    assert swing(played(lfo_filter=2, lfo_beats=1), _brightness) > 5 * swing(plain, _brightness)
    assert _brightness(played(drive=1)) > 1.3 * _brightness(plain)
    assert _brightness(played((0, PRESS, 127, 0), pressure_filter=2)) > 1.5 * _brightness(plain)
    near, far = (played((0, SIGNAL, -1, tenths), pluck_filter=2) for tenths in (200, 2000))
    assert _brightness(near) > 1.5 * _brightness(plain) > 2 * _brightness(far)


def test_the_shipped_sounds_differ_and_none_is_faint_or_limited():
    heard = {name: _live(line([45], length_s=0.8), name) for name in SOUNDS}
    assert sum(name.startswith("bass") for name in heard) >= 5
    assert sum(name.startswith("guitar") for name in heard) >= 3
    assert {
        name: round(_db(audio[PLUCK:][: 600 * MS]))
        for name, audio in heard.items()
        if not -33 < _db(audio[PLUCK:][: 600 * MS]) < -12
    } == {}
    assert max(np.abs(audio).max() for audio in heard.values()) < 0.9
    alike = np.corrcoef([audio for name, audio in heard.items() if name != "bass-pluck-filter"])
    assert np.sort(alike)[:, -2].max() < 0.95


def _pitches(sound, times_s):
    """By the rising zero crossings of a tone whose filter is closed."""
    rises = np.flatnonzero((sound[:-1] < 0) & (sound[1:] >= 0))
    rises_s = (rises + sound[rises] / (sound[rises] - sound[rises + 1])) / RATE
    return np.interp(times_s, rises_s[1:], 69 - 12 * np.log2(440 * np.diff(rises_s)))


@pytest.mark.parametrize("way", [12, -12])
@pytest.mark.parametrize(
    "midi", [{"bend_range": 1}, {"bend_range": 2}, {"slurs": "legato", "mpe": True}]
)
def test_the_synth_follows_a_slide_of_an_octave_with_one_attack(midi, way):
    stroke = Stroke(0.2, 1.5, 58 - way // 2, bend=glide(way, 0.4, 0.7))
    tone = {"cutoff": 40, "sweep": 0, "resonance": 0, "shape": 1, "decay": 60, "sustain": 0.3}
    changes = {"rack.instruments": [{"plugin": "Synth", "parameters": tone}], "rack.dry": 0}
    changes |= {f"midi.{key}": value for key, value in midi.items()}
    sound, ages_s = _live(perform([stroke], RATE), "guitar", changes), np.arange(0.3, 1.4, 0.02)
    played = stroke.note + stroke.bend(ages_s - 0.01)
    assert _pitches(sound, 0.2 + ages_s) == pytest.approx(played, abs=0.35)
    levels_db = [_db(sound[int(at_s * RATE) :][: 30 * MS]) for at_s in 0.2 + ages_s]
    assert np.ptp(levels_db) < 3
