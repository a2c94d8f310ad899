import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.hosting.rack.branch import Branch
from plugin_bridge.hosting.rack.rack import Rack
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from plugin_bridge.midi.wire import NOTE_OFF, NOTE_ON
from plugin_bridge.preset.rack import HostedInstrument
from tests.support.sounds import RATE, hertz

BLOCK = 512
PURE = {"shape": 1, "cutoff": 40, "sweep": 0, "sustain": 1}
LAYERS = [
    {"plugin": "Synth", "parameters": PURE, "highest": "C4"},
    {"plugin": "Synth", "parameters": PURE, "lowest": "G3", "softest": 90, "transpose": 7},
]


def _spectrum(preset, key, velocity):
    rack, dry = (
        Rack(resolve_rack(preset.wired_rack), RATE, BLOCK),
        np.resize(np.float32([0.3, -0.3]), (1, BLOCK)),
    )
    blocks = [
        rack.process(dry, [(0, NOTE_ON, key, velocity)] * (n == 0))[0].copy() for n in range(94)
    ]
    audio = np.concatenate(blocks)[-RATE:]
    return np.abs(np.fft.rfft(audio * np.hanning(RATE))) ** 2  # in bins of 1 Hz


@pytest.mark.parametrize(
    ("key", "velocity", "heard"),
    [(50, 100, [50]), (57, 60, [57]), (57, 100, [57, 64]), (62, 100, [69]), (62, 60, [])],
)
def test_each_instrument_takes_its_keys_and_velocities_and_shifts_them(key, velocity, heard):
    powers = _spectrum(load_preset("guitar", {"rack.instruments": LAYERS}), key, velocity)
    assert [one for one in (key, key + 7) if powers[round(hertz(one))] > 100] == heard


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(120, 127), st.integers(-4, 4), st.integers(118, 127))))
def test_a_note_ends_as_it_began_whatever_becomes_of_its_layer(steps):
    branch, held, sounding = Branch(RATE, BLOCK), set(), set()
    for key, transpose, highest in [*steps, *((key, 0, 0) for key in range(120, 128))]:
        branch.layer = HostedInstrument(plugin="Synth", transpose=transpose, highest=highest)
        for _, status, sent, _ in branch.notes_in(
            [(0, NOTE_OFF if key in held else NOTE_ON, key, 64)]
        ):
            assert 0 <= sent <= 127
            sounding = sounding | {sent} if status == NOTE_ON else sounding - {sent}
        held ^= {key}
    assert not sounding


def test_velocities_in_the_wrong_order_are_refused():
    with pytest.raises(BridgeError, match="softest must not be above hardest"):
        load_preset("bass", {"rack.instruments": [LAYERS[1] | {"hardest": 50}]})


@pytest.mark.parametrize("key", [28, 31, 34, 35, 40])
def test_bass_sub_keeps_its_energy_above_30_hz(key):
    powers = _spectrum(load_preset("bass-sub"), key, 100)
    assert powers[:29].sum() < 0.01 * powers.sum()
    assert (powers[round(hertz(key - 12))] > 0.05 * powers.max()) == (key >= 35)
