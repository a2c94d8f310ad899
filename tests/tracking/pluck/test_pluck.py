import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from plugin_bridge import BridgeError, Converter, load_preset
from plugin_bridge.strings.performance import Stroke, perform
from tests.support.sounds import RATE, hiss, line, notes_in, partials, stamped, write

N = np.arange(1, 61)
PLACES = [40, 150, 70, 120, 55, 170, 95, 135]
KNOWN = {"pickup.distance_mm": 84}  # where the waveguide's is, on an open guitar string


def _plucks(places, note=45, fret=0, pickup_mm=None, scale_mm=648, stiffness=9e-5):
    length = scale_mm / 2 ** (fret / 12)
    sensed = np.sin(N * np.pi * pickup_mm / length) if pickup_mm else 1
    shapes = (np.sin(N * np.pi * mm / length) * sensed / N for mm in places)
    return np.concatenate(
        [partials(note + fret, s, 0.2, stiffness * 2 ** (fret / 6)) for s in shapes]
    )


def _places(audio, preset="guitar", **settings):
    return [
        note.pluck_mm
        for note in notes_in(audio, preset, {k.replace("__", "."): v for k, v in settings.items()})
    ]


def _controls(audio, number, **settings):
    return [
        r.message for r in stamped(audio, "guitar", KNOWN | settings) if r.message.is_cc(number)
    ]


def _on_waveguide(places):
    return perform(
        [Stroke(0.2 + 0.4 * n, 0.3, 45, pluck_at=mm / 648) for n, mm in enumerate(places)], RATE
    )


@pytest.mark.parametrize("pickup_mm", [41, 159])
@pytest.mark.parametrize("fret", [0, 3, 7])
def test_a_magnetic_pickup_gives_millimetres_on_any_fret(pickup_mm, fret):
    audio = _plucks(PLACES, fret=fret, pickup_mm=pickup_mm)
    found = _places(audio, pickup__distance_mm=pickup_mm + 2)
    assert found.count(None) <= (fret == 7)  # up the neck, two strings can fit one pluck equally
    assert [mm or true for mm, true in zip(found, PLACES, strict=True)] == pytest.approx(
        PLACES, abs=5
    )


def test_a_bass():
    audio = _plucks(PLACES, 28, 2, 65, 864, 2.5e-4)
    assert _places(audio, "bass", pickup__distance_mm=65) == pytest.approx(PLACES, abs=6)


def test_the_pickup_is_learned_and_the_string_and_fret_are_told():
    converter = Converter(load_preset("guitar"), RATE)
    assert converter.pluck is None
    converter.process(_plucks(PLACES, fret=2, pickup_mm=108))
    pluck = converter.pluck
    assert (pluck.mm, pluck.pickup_mm) == pytest.approx((135, 108), abs=3)
    assert (pluck.string, pluck.fret, pluck.confidence > 0.9) == (5, 2, True)


@pytest.mark.parametrize("method", ["combs", "paper"])
def test_a_saddle_pickup(method):
    places = [30, 90, 200, 300]
    t = np.arange(RATE // 4) / RATE
    forces = [
        np.sin(N * np.pi * mm / 648) / N @ np.cos(2 * np.pi * 110 * np.outer(N, t)) for mm in places
    ]
    audio = np.concatenate(
        [
            np.pad(0.1 * (f - f[0]) * np.exp(-8 * t) * np.minimum(1, 50 * t[::-1]), RATE // 5)
            for f in forces
        ]
    )
    audio = lfilter(*butter(1, 300, "high", fs=RATE), audio)  # a piezo passes no steady force
    found = _places(
        audio + hiss(len(audio)), pickup__kind="saddle", pluck__method=method, pluck__cutoff_hz=3000
    )
    assert found == pytest.approx(places, abs=5)


def test_an_unclear_pluck_holds_the_last_value():
    audio = np.concatenate([_on_waveguide([150]), partials(45, [1])])
    assert _places(audio, **KNOWN) == [pytest.approx(150, abs=5), None]


def test_the_controller_follows_the_note_on():
    settings = KNOWN | {"pluck.cc": 20, "pluck.range_mm": [50, 177]}
    rows = stamped(_on_waveguide([40, 150, 200]), "guitar", settings)
    assert [r.message.value for r in rows if r.message.is_cc(20)] == pytest.approx(
        [0, 100, 127], abs=4
    )
    plain = stamped(_on_waveguide([40, 150, 200]), "guitar", {"pluck.confidence": 1})
    assert [r for r in rows if not r.message.is_cc(20)] == plain


def test_a_switch_has_hysteresis_and_the_scheduler_waits():
    switch = {
        "pluck.cc": 20,
        "pluck.range_mm": [60, 200],
        "pluck.output": "switch",
        "pluck.hysteresis_mm": 30,
    }
    audio = _on_waveguide([50, 138, 160, 122, 105])
    assert [m.value for m in _controls(audio, 20, **switch)] == [0, 0, 127, 127, 0]
    assert (
        len(_controls(audio, 20, **{"pluck.cc": 20, "pluck.beats": 1, "pluck.tempo_bpm": 100})) == 3
    )


def test_zones_send_a_program_once_on_entry():
    zones = [{"range_mm": [0, 110], "program": 4}, {"range_mm": [110, 330], "program": 9}]
    rows = stamped(_on_waveguide([50, 60, 160, 150, 45]), "guitar", KNOWN | {"zones": zones})
    assert [r.message.program for r in rows if r.message.type == "program_change"] == [4, 9, 4]


def _route(audio, **route):
    return [
        m.value
        for m in _controls(audio, 9, modulation=[{"target": "cc.9", "smoothing_ms": 0} | route])
    ]


def test_range_curve_inversion_and_smoothing():
    audio = line([52, 76])  # a quarter and three quarters of the way up
    assert _route(audio, source="pitch") == [32, 95]
    assert _route(audio, source="pitch", range=[100, 20]) == [80, 40]
    assert _route(audio, source="pitch", invert=True, curve=2) == [71, 8]
    smooth = _route(audio, source="pitch", smoothing_ms=50)
    assert (smooth[0], smooth[-1], max(np.diff(smooth)) < 12) == (32, 95, True)


def test_velocity_envelope_and_brightness_are_sources():
    assert _route(line([52], level_db=-24), source="velocity") == pytest.approx([64], abs=5)
    envelope = _route(line([52], length_s=1), source="envelope")
    assert (envelope[0] > 100, envelope[-1], len(envelope) > 10) == (True, 0, True)
    dull, bright = (_route(partials(52, N**-tilt), source="brightness")[0] for tilt in (3.0, 0.5))
    assert bright > dull + 40


def test_timbre_goes_to_each_notes_mpe_channel():
    audio = line([52, 52])
    route = {"source": "pitch", "target": "timbre"}
    assert [m.channel for m in _controls(audio, 74, modulation=[route], **{"midi.mpe": True})] == [
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("route", "words"),
    [
        ({"target": "cc.9"}, "source is missing"),
        ({"source": "pluck", "target": "reverb"}, "Reverb.room_size"),
        ({"source": "pluck", "target": "cc.9", "range": [0, 200]}, "0 to 127"),
    ],
)
def test_a_wrong_route_is_explained(route, words):
    with pytest.raises(BridgeError, match=words):
        load_preset("guitar", {"modulation": [route]})


def test_calibrate_learns_the_pickup_and_the_hands_range(cli):
    write(Path("a.wav"), np.r_[np.zeros(RATE), _plucks(PLACES, pickup_mm=108)])
    changes = json.loads(cli("calibrate", "a.wav", "--json").out)["changes"]
    assert changes["pickup.distance_mm"] == pytest.approx(108, abs=3)
    assert load_preset("my-guitar").pluck.range_mm == pytest.approx((50, 156), abs=5)
    assert cli("transcribe", "a.wav", "-p", "my-guitar", "--notes", "a.csv").code == 0
    column = [float(row.split(",")[4]) for row in Path("a.csv").read_text().splitlines()[1:]]
    assert column == pytest.approx(PLACES, abs=5)
