"""Everything that is measured at each hop, before anything is decided."""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp import dense, resonators
from plugin_bridge.dsp.envelope import from_db, retention
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.dsp.resonators import Resonators
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking import clock
from plugin_bridge.tracking.clock import HOP, RATE, SEMITONES
from plugin_bridge.tracking.listening import (
    conditioning,
    difference,
    dips,
    history,
    levels,
    ringing,
)
from plugin_bridge.tracking.listening.conditioning import Conditioner, InputSettings
from plugin_bridge.tracking.listening.difference import Difference
from plugin_bridge.tracking.listening.dips import Dips
from plugin_bridge.tracking.listening.history import History
from plugin_bridge.tracking.listening.levels import Levels
from plugin_bridge.tracking.listening.ringing import Ringing
from plugin_bridge.tracking.onset import attack, flux, peak2
from plugin_bridge.tracking.onset.attack import Attack, OnsetSettings
from plugin_bridge.tracking.onset.flux import Flux
from plugin_bridge.tracking.onset.peak2 import Peak2
from plugin_bridge.tracking.playing_range import PlayingRange, set_notes

ONSET_RISE_DB = 3.0
ONSET_FLOOR_DB = -12.0  # under the gate: an attack opens before it reaches its peak
RELEASE_PERIODS = 0.75  # of the lowest note, so that its ripple is no onset
SHORTEST_RELEASE_S = 0.014
QUICK_PERIODS, SHARP_PERIODS = 1.2, 5.0
LAG_SEARCH_HOPS = 4


class ListenerSettings(Struct):
    input: InputSettings
    onset: OnsetSettings
    playing_range: PlayingRange


class Listener(Struct):
    history: History
    difference: Difference
    dips: Dips
    conditioner: Conditioner
    ringing: Ringing
    levels: Levels
    peak2: Peak2
    flux: Flux
    attack: Attack
    quick_spectrum: Annotated[Resonators, SEMITONES]
    sharp_spectrum: Annotated[Resonators, SEMITONES]
    new_spectrum: Annotated[Resonators, SEMITONES]  # of the band NEW, since the attack
    spectrum_before: Annotated[Samples, SEMITONES]
    dips_before: Annotated[Samples, SEMITONES]
    signals: Annotated[Samples, levels.SIGNALS, HOP]
    new_samples: Annotated[Samples, HOP]
    hops: int


@setting
def choose(
    settings: ListenerSettings,
    sample_rate: float,
    lowest: int,
    highest: int,
    gate_db: float,
    gain_db: float = 0.0,
    a4_hz: float = clock.A4_HZ,
    uses_flux: bool = False,
) -> None:
    lowest_hz = clock.hertz_of(lowest)
    conditioning.choose(settings.input, sample_rate, lowest_hz, gain_db, a4_hz)
    set_notes(settings.playing_range, lowest, highest)
    settings.playing_range.gate = from_db(gate_db)
    settings.onset.least_level = from_db(gate_db + ONSET_FLOOR_DB)
    release_s = max(RELEASE_PERIODS / lowest_hz, SHORTEST_RELEASE_S)
    settings.onset.uses_flux, settings.onset.retention = uses_flux, retention(release_s, RATE)
    settings.onset.least_rise = from_db(ONSET_RISE_DB)


def configure(listener: Listener, *, sample_rate: float) -> None:
    conditioning.configure(listener.conditioner, sample_rate=sample_rate)
    dips.configure(listener.dips)
    flux.configure(listener.flux)
    listener.attack.age = attack.OPEN_HOPS
    centres_hz = np.array([clock.hertz_of(LOWEST_NOTE + n) for n in range(SEMITONES)])
    for bank, periods in (
        (listener.quick_spectrum, QUICK_PERIODS),
        (listener.sharp_spectrum, SHARP_PERIODS),
        (listener.new_spectrum, SHARP_PERIODS),
    ):
        resonators.configure(bank, centres_hz=centres_hz, periods=periods, sample_rate=RATE)


@kernel
def _onset_rise(listener: Listener, settings: OnsetSettings) -> float:
    signals = listener.signals
    for n in range(HOP):
        signals[levels.WHOLE, n] = listener.conditioner.hop[n]
        signals[levels.BRIGHT, n] = history.past(listener.history, HOP - 1 - n, history.HIGH)
        signals[levels.SURPRISE, n] = listener.ringing.surprise[n]
    levels.add_hop(listener.levels, signals)
    if settings.uses_flux:
        return flux.rise(listener.flux, listener.history, settings.retention)
    return peak2.rise(listener.peak2, signals, settings.retention)


@kernel
def _remember_before(listener: Listener) -> None:
    resonators.amplitudes(listener.sharp_spectrum, listener.spectrum_before)
    dense.copy(listener.dips_before, listener.dips.depths)
    resonators.silence(listener.new_spectrum)
    difference.forget_overlap(listener.difference)


@kernel
def hear_hop(listener: Listener, settings: ListenerSettings) -> None:
    past = listener.history
    conditioning.split_hop(listener.conditioner, past)
    ringing.measure_surprise(listener.ringing, past)
    fresh_samples = HOP
    rise, longest_hops = (
        _onset_rise(listener, settings.onset),
        settings.playing_range.longest_period_hops,
    )
    if attack.update(listener.attack, listener.levels, rise, settings.onset, longest_hops):
        fresh_samples = (attack.LEAD_HOPS + 1) * HOP
        ringing.freeze(listener.ringing, past, fresh_samples)
        _remember_before(listener)
    if attack.is_open(listener.attack):
        ringing.cancel(listener.ringing, past, fresh_samples)
        for n in range(HOP):
            listener.new_samples[n] = history.past(past, HOP - 1 - n, history.NEW)
        resonators.excite(listener.new_spectrum, listener.new_samples)
    else:
        ringing.pass_surprise(listener.ringing, past)
    history.sum_magnitudes(past, fresh_samples)
    if attack.is_open(listener.attack):
        difference.widen_overlap(listener.difference, past, listener.attack.age * HOP)
    difference.advance(listener.difference, past)
    if listener.hops % LAG_SEARCH_HOPS == 0:
        dips.update(listener.dips, listener.difference, past)
        listener.ringing.lag = dips.deepest_lag(listener.dips, ringing.SHORTEST_LAG)
    resonators.excite(listener.quick_spectrum, listener.conditioner.hop)
    resonators.excite(listener.sharp_spectrum, listener.conditioner.hop)
    listener.hops += 1
