"""Everything that is measured at each hop, before anything is decided."""

import numpy as np

from plugin_bridge.dsp import biquad, dense, resonators
from plugin_bridge.dsp.envelope import from_db, retention
from plugin_bridge.dsp.kernel import Record, kernel, record, setting
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking import clock, conditioning, difference, dips, history, levels, ringing
from plugin_bridge.tracking.clock import HOP, RATE, SEMITONES
from plugin_bridge.tracking.onset import attack, flux, peak2

ONSET_RISE_DB = 3.0
ONSET_FLOOR_DB = -12.0  # under the gate: an attack opens before it reaches its peak
RELEASE_PERIODS = 0.75  # of the lowest note, so that its ripple is no onset
SHORTEST_RELEASE_S = 0.014
QUICK_PERIODS, SHARP_PERIODS = 1.2, 5.0
LAG_SEARCH_HOPS = 4

SETTINGS = record(
    ("gain", "f8"),
    ("own_rate", "f8"),  # RATE, scaled by the concert pitch
    ("input_step", "f8"),  # input samples to one at RATE
    ("rumble", biquad.COEFFICIENTS),
    ("lowest", "i8"),
    ("highest", "i8"),
    ("longest_period_hops", "i8"),
    ("gate", "f8"),
    ("uses_flux", "?"),
    ("onset_retention", "f8"),
    ("onset_rise", "f8"),
    ("onset_floor", "f8"),
)
SPECTRUM = resonators.bank(SEMITONES)
LISTENER = record(
    ("history", history.HISTORY),
    ("difference", difference.DIFFERENCE),
    ("dips", dips.DIPS),
    ("conditioner", conditioning.CONDITIONER),
    ("ringing", ringing.RINGING),
    ("levels", levels.LEVELS),
    ("peak2", peak2.PEAK2),
    ("flux", flux.FLUX),
    ("attack", attack.ATTACK),
    ("quick_spectrum", SPECTRUM),
    ("sharp_spectrum", SPECTRUM),
    ("new_spectrum", SPECTRUM),  # of the band NEW, since the attack
    ("spectrum_before", "f4", SEMITONES),
    ("dips_before", "f4", SEMITONES),
    ("signals", "f4", (levels.SIGNALS, HOP)),
    ("new_samples", "f4", HOP),
    ("hops", "i8"),
)


@setting
def set_rate(settings: Record, sample_rate: float) -> None:
    settings["input_step"] = sample_rate / settings["own_rate"]


@setting
def set_gate(settings: Record, gate_db: float) -> None:
    settings["gate"], settings["onset_floor"] = from_db(gate_db), from_db(gate_db + ONSET_FLOOR_DB)


def choose(
    settings: Record,
    *,
    sample_rate: float,
    lowest: int,
    highest: int,
    gate_db: float,
    gain_db: float = 0.0,
    a4_hz: float = clock.A4_HZ,
    uses_flux: bool = False,
) -> None:
    lowest_hz = clock.hertz_of(lowest)
    settings["gain"] = from_db(gain_db)
    settings["own_rate"] = RATE * a4_hz / clock.A4_HZ
    set_rate(settings, sample_rate)
    set_gate(settings, gate_db)
    settings["rumble"] = conditioning.rumble_filter(lowest_hz)
    settings["lowest"], settings["highest"] = lowest, highest
    settings["longest_period_hops"] = np.ceil(clock.HOP_RATE / lowest_hz)
    settings["uses_flux"] = uses_flux
    release_s = max(RELEASE_PERIODS / lowest_hz, SHORTEST_RELEASE_S)
    settings["onset_retention"] = retention(release_s, RATE)
    settings["onset_rise"] = from_db(ONSET_RISE_DB)


def configure(listener: Record, *, sample_rate: float) -> None:
    conditioning.configure(listener["conditioner"], sample_rate=sample_rate)
    dips.configure(listener["dips"])
    flux.configure(listener["flux"])
    listener["attack"]["age"] = attack.OPEN_HOPS
    centres_hz = np.array([clock.hertz_of(LOWEST_NOTE + n) for n in range(SEMITONES)])
    for name, periods in (
        ("quick", QUICK_PERIODS),
        ("sharp", SHARP_PERIODS),
        ("new", SHARP_PERIODS),
    ):
        bank = listener[f"{name}_spectrum"]
        resonators.configure(bank, centres_hz=centres_hz, periods=periods, sample_rate=RATE)


@kernel
def _onset_rise(listener: Record, settings: Record) -> float:
    signals = listener.signals
    for n in range(HOP):
        signals[levels.WHOLE, n] = listener.conditioner.hop[n]
        signals[levels.BRIGHT, n] = history.past(listener.history, HOP - 1 - n, history.HIGH)
        signals[levels.SURPRISE, n] = listener.ringing.surprise[n]
    levels.add_hop(listener.levels, signals)
    if settings.uses_flux:
        return flux.rise(listener.flux, listener.history, settings.onset_retention)
    return peak2.rise(listener.peak2, signals, settings.onset_retention)


@kernel
def _remember_before(listener: Record) -> None:
    resonators.amplitudes(listener.sharp_spectrum, listener.spectrum_before)
    dense.copy(listener.dips_before, listener.dips.depths)
    resonators.silence(listener.new_spectrum)
    difference.forget_overlap(listener.difference)


@kernel
def hear_hop(listener: Record, settings: Record) -> None:
    past, ring = listener.history, listener.ringing
    conditioning.split_hop(listener.conditioner, past)
    ringing.measure_surprise(ring, past)
    fresh_samples = HOP
    if attack.update(listener.attack, listener.levels, _onset_rise(listener, settings), settings):
        fresh_samples = (attack.LEAD_HOPS + 1) * HOP
        ringing.freeze(ring, past, fresh_samples)
        _remember_before(listener)
    if attack.is_open(listener.attack):
        ringing.cancel(ring, past, fresh_samples)
        for n in range(HOP):
            listener.new_samples[n] = history.past(past, HOP - 1 - n, history.NEW)
        resonators.excite(listener.new_spectrum, listener.new_samples)
    else:
        ringing.pass_surprise(ring, past)
    history.sum_magnitudes(past, fresh_samples)
    if attack.is_open(listener.attack):
        difference.widen_overlap(listener.difference, past, listener.attack.age * HOP)
    difference.advance(listener.difference, past)
    if listener.hops % LAG_SEARCH_HOPS == 0:
        dips.update(listener.dips, listener.difference, past)
        ring.lag = dips.deepest_lag(listener.dips, ringing.SHORTEST_LAG)
    resonators.excite(listener.quick_spectrum, listener.conditioner.hop)
    resonators.excite(listener.sharp_spectrum, listener.conditioner.hop)
    listener.hops += 1
