"""Samples to MIDI bytes: the one compiled function that files, live input and C all call."""

from functools import cache
from typing import Any, NamedTuple

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import Record, blank, c_function, kernel, record, spliced
from plugin_bridge.dsp.native import VOID, WORD
from plugin_bridge.limits import check_sample_rate
from plugin_bridge.midi import actions, announce, encoder, modulator, routing
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking import conditioning, events, harmony, mono, voice
from plugin_bridge.tracking.clock import HOP
from plugin_bridge.tracking.poly import tracker as poly
from plugin_bridge.tracking.poly import voices

# Each is a bit of the `requests` that a call may carry. They are met before its samples.
RELEASE, ANNOUNCE, BYPASS, SUSTAIN, PANIC = 1, 2, 4, 8, 16

SETTINGS = record(
    ("tracker", mono.SETTINGS),
    ("poly", poly.SETTINGS),
    ("routing", routing.ROUTING),
    ("modulation", modulator.SETTINGS),
    ("actions", actions.SETTINGS),
    ("strum_hops", "i8"),
    ("strings", "i8"),
)
STATE = record(  # what comes before the encoder can be started afresh with no note left hanging
    ("tracker", mono.TRACKER),
    ("poly", poly.TRACKER),
    ("harmony", harmony.HARMONY),
    ("actions", actions.ACTIONS),
    ("was_poly", "?"),
    ("events", events.EVENTS),
    ("encoder", encoder.ENCODER),
    ("modulator", modulator.MODULATOR),
    ("requests_in_force", "i8"),
)
state_at, settings_at = native.record_at(STATE), native.record_at(SETTINGS)
SIGNATURE = (WORD, WORD, WORD, WORD, WORD)
call = native.function_at(VOID, *SIGNATURE)


def mono_settings(preset: Preset, sample_rate: float) -> Record:
    check_sample_rate(sample_rate)
    settings = blank(SETTINGS)
    mono.choose(settings["tracker"], preset, sample_rate)
    routing.choose(settings["routing"], preset, sample_rate)
    modulator.choose(settings["modulation"], preset)
    actions.choose(settings["actions"], preset)
    settings["strum_hops"], settings["strings"] = preset.poly.strum_ms, preset.poly.notes
    return settings


def make_settings(preset: Preset, sample_rate: float) -> Record:
    settings = mono_settings(preset, sample_rate)
    if preset.is_poly:
        poly.choose(settings["poly"], preset)
        settings["poly"]["function"] = poly.compiled().address
    return settings


def make_state(sample_rate: float) -> Record:
    state = blank(STATE)
    mono.configure(state["tracker"], sample_rate=sample_rate)
    poly.configure(state["poly"])
    modulator.configure(state["modulator"])
    return state


class Pluck(NamedTuple):
    """The last estimate, whether or not it was sure enough to be used."""

    number: int
    mm: float
    string: int  # 1 is the highest
    fret: int
    confidence: float
    pickup_mm: float | None


def last_pluck(state: Record, preset: Preset) -> Pluck | None:
    estimator, tuning = state["tracker"]["pluck"], sorted(preset.instrument.tuning)
    found, count = estimator["placing"], int(estimator["measured"])
    index = min(int(found["string"]), len(tuning) - 1)
    place = (len(tuning) - index, int(estimator["note"]) - tuning[index])
    pickup_mm = float(found["pickup_mm"]) or None
    return (
        Pluck(count, float(found["mm"]), *place, float(found["confidence"]), pickup_mm)
        if count
        else None
    )


@kernel
def _end_notes(state: Record) -> None:
    state.events.count = 0
    voice.end(state.tracker.voice, state.events, 0)
    voices.end_all(state.poly.voices, state.events)
    harmony.forget(state.harmony)


@kernel
def _track_chords(state: Record, settings: Record) -> None:
    at = native.address
    parts = (at(state.poly), at(settings.poly), at(state.tracker), at(settings.tracker))
    poly.call(settings.poly.function, (*parts, at(state.events)))
    harmony.listen(state.harmony, state.events, settings.strum_hops, settings.strings)


@kernel
def _meet(state: Record, settings: Record, requests: int) -> None:
    out = state.encoder
    out.outbox.played = out.outbox.now
    if requests & (RELEASE | PANIC):
        _end_notes(state)
    if requests & (RELEASE | BYPASS | PANIC):
        encoder.release_all(out, settings.routing)
    else:
        encoder.sustain(out, settings.routing, bool(requests & SUSTAIN))
    if requests & PANIC:
        encoder.silence_every_channel(out)
    if requests & ANNOUNCE:
        announce.forget(out.announced)
        announce.update(out.announced, out.outbox, settings.routing)
        modulator.repeat(state.modulator, out.outbox, settings.modulation)


@spliced
@kernel
def _finish_hop(state: Record, settings: Record, requests: int) -> None:
    out, ear = state.encoder, settings.tracker.listener
    state.events.count = 0
    state.poly.single.count, is_poly = 0, settings.poly.function != 0
    if is_poly != state.was_poly:
        state.was_poly = is_poly
        _end_notes(state)
    mono.track_hop(state.tracker, state.poly.single if is_poly else state.events, settings.tracker)
    if is_poly:
        _track_chords(state, settings)
    has_heard = state.events.count > 0 or state.tracker.listener.attack.peak > ear.gate
    out.outbox.played = out.outbox.now
    if has_heard and not requests & BYPASS:
        announce.update(out.announced, out.outbox, settings.routing)
        encoder.encode(out, state.events, settings.routing, HOP * ear.input_step)
    if not requests & BYPASS:
        modulator.modulate(
            state.modulator, out, state.events, settings.modulation, settings.routing
        )
        actions.act(state.actions, out, state.events, settings.actions)


def convert(
    state_address: int, settings_address: int, samples: int, count: int, requests: int
) -> None:
    state, settings = state_at(state_address), settings_at(settings_address)
    if requests != state.requests_in_force:
        state.requests_in_force = requests & (BYPASS | SUSTAIN)
        _meet(state, settings, requests)
    conditioner = state.tracker.listener.conditioner
    for sample in native.samples_at(samples, count):
        conditioning.accept(conditioner, sample * 1.0)
        while conditioning.completes_hop(conditioner, settings.tracker.listener):
            _finish_hop(state, settings, requests)
        state.encoder.outbox.now += 1


@cache
def compiled() -> Any:
    """`convert(state, settings, samples, count, requests)`, for `call` at its `.address`."""
    return c_function(convert, VOID(*SIGNATURE))
