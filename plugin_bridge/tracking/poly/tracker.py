"""The chord tracker. It is a compiled function of its own, so that mono never waits to compile it.

The one-note tracker listens beside it. While a single note sounds, that one's finer bends and
its plucking point are passed on.
"""

from functools import cache
from pathlib import Path
from typing import Any

from plugin_bridge.dsp import native
from plugin_bridge.dsp.envelope import to_db
from plugin_bridge.dsp.kernel import Record, c_function, kernel, record, spliced
from plugin_bridge.dsp.native import VOID, WORD
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking import events as reports
from plugin_bridge.tracking import levels, mono
from plugin_bridge.tracking.events import BRIGHTNESS, LEVEL, PITCH, PLACE, report
from plugin_bridge.tracking.poly import bank, decision, network, paper, voices
from plugin_bridge.tracking.poly.bank import FRAME_HOPS
from plugin_bridge.tracking.voice import CHROMATIC_REACH, PAST_RANGE
from plugin_bridge.tracking.weights import load_weights

GATE_HOPS = 40
OLDEST_HOPS = 200
ALONE_HOPS = 64  # strings are damped one by one, and the last must not bend the others' tails
UNDER_GATE = 0.5  # a chord ends once all of it is this far under the gate

SETTINGS = record(
    ("weights", network.WEIGHTS),
    ("tuning", bank.TUNING),
    ("paper", paper.SETTINGS),
    ("bars", decision.BARS),
    *((name, "i8") for name in ("lowest", "highest", "most", "function")),  # no function in mono
    ("uses_paper", "?"),
    ("has_own_channels", "?"),
)
TRACKER = record(
    ("bank", bank.BANK),
    ("network", network.NETWORK),
    ("paper", paper.DETECTOR),
    ("notes", decision.NOTE, bank.NOTES),
    ("voices", voices.VOICES),
    ("single", reports.EVENTS),  # what the one-note tracker has reported at this hop
    ("hops", "i8"),
    ("last_chord", "i8"),  # the hop at which several notes last sounded
    ("last_heard", "i8"),  # on the one-note tracker's clock, which never stops
)
SIGNATURE = (WORD, WORD, WORD, WORD, WORD)
call = native.function_at(VOID, *SIGNATURE)
_tracker_at, _settings_at = native.record_at(TRACKER), native.record_at(SETTINGS)
_mono_at, _mono_settings_at = native.record_at(mono.TRACKER), native.record_at(mono.SETTINGS)
_events_at = native.record_at(reports.EVENTS)


def choose(settings: Record, preset: Preset) -> None:
    poly, lowest, highest = preset.poly, preset.instrument.lowest, preset.instrument.highest
    first = bank.first_note(lowest, highest)
    weights = Path(poly.weights or network.SHIPPED_WEIGHTS)
    load_weights(settings["weights"], weights, "chord network", "poly.weights")
    bank.tune(settings["tuning"], first)
    paper.choose(settings["paper"], first, steps=poly.steps, hold_ms=poly.hold_ms)
    decision.set_sureness(settings["bars"], preset.tracking.sureness)
    settings["bars"]["looks_ahead"] = poly.look_ahead
    settings["lowest"], settings["highest"] = lowest, min(highest, first + bank.NOTES - 1)
    settings["most"], settings["uses_paper"] = poly.notes, poly.detector == "paper"
    settings["has_own_channels"] = preset.midi.mpe


def configure(tracker: Record) -> None:
    tracker["hops"] = decision.SAME_PLUCK_HOPS * FRAME_HOPS  # so that no note was only now plucked


@kernel
def _start_new_notes(tracker: Record, events: Record, settings: Record, gate: float) -> None:
    """The surest first, so that they get the voices."""
    scores, first = tracker.network.scores, settings.tuning.first
    for _ in range(settings.most):
        best, best_margin = 0, 0.0
        for row in range(settings.lowest - first, settings.highest + 1 - first):
            margin = decision.margin(tracker.notes[row], settings.bars, scores[row], tracker.hops)
            if margin > 0 and voices.holding(tracker.voices, first + row - 12) != voices.NONE:
                margin -= decision.OCTAVE_DOUBT
            if margin > best_margin and decision.peak_db(scores[row], tracker.bank) > to_db(gate):
                best, best_margin = row, margin
        if best_margin == 0:
            return
        note, peak_db = tracker.notes[best], decision.peak_db(scores[best], tracker.bank)
        decision.accept(note, tracker.hops)
        age = min(tracker.hops - note.plucked_at, OLDEST_HOPS)
        voices.start(tracker.voices, events, settings.most, first + best, peak_db, age)


@kernel
def _is_lone(tracker: Record, single: Record) -> bool:
    """Both trackers hear one note, and the same."""
    own = voices.holding(tracker.voices, single.note)
    is_same = own != voices.NONE and tracker.voices.each[own].note == single.note
    return bool(single.is_sounding and is_same and voices.count(tracker.voices) == 1)


@kernel
def _can_bend(tracker: Record, settings: Record) -> bool:
    """A channel bends as a whole."""
    return bool(settings.has_own_channels or tracker.hops - tracker.last_chord > ALONE_HOPS)


@kernel
def _slide(tracker: Record, events: Record, settings: Record, voice: Record) -> None:
    """A voice has gone further than it can be bent, and becomes the note that it has reached."""
    chord, pitch, note, age = tracker.voices, voice.pitch, round(voice.pitch), voice.age
    if voice.arrived_hops < decision.ARRIVED_HOPS:
        return
    voices.end(voice, events, decision.ARRIVED_HOPS)
    if voices.holding(chord, note) == voices.NONE and settings.lowest <= note <= settings.highest:
        voices.start(chord, events, settings.most, note, voice.level_db, decision.ARRIVED_HOPS)
        slid = chord.each[voices.holding(chord, note)]
        slid.pitch, slid.rest, slid.age = pitch, pitch, age


@kernel
def _express(
    tracker: Record, events: Record, settings: Record, single: Record, bend_range: float
) -> None:
    chord, loudest = tracker.voices, voices.NONE
    tracker.last_chord = tracker.hops if voices.count(chord) > 1 else tracker.last_chord
    can_bend = _can_bend(tracker, settings)
    reach = max(CHROMATIC_REACH, bend_range + PAST_RANGE if can_bend else 0.0)
    for own in range(voices.MOST):
        voice = chord.each[own]
        if not voice.is_sounding:
            continue
        if voice.is_bent and abs(voice.pitch - voice.note) > reach:
            _slide(tracker, events, settings, voice)
            continue
        if voice.is_bent and can_bend and not _is_lone(tracker, single):
            report(events, PITCH, voice.note, voice.pitch - voice.note, 0)
        if settings.has_own_channels:
            report(events, LEVEL, voice.note, voice.level_db, 0)
        if loudest == voices.NONE or voice.level_db > chord.each[loudest].level_db:
            loudest = own
    if loudest != voices.NONE:  # last, so that it is the envelope of the whole
        report(events, LEVEL, chord.each[loudest].note, chord.each[loudest].level_db, 0)


@kernel
def _hold(tracker: Record, events: Record, settings: Record, is_silent: bool) -> None:
    chord = tracker.voices
    for own in range(voices.MOST):
        if chord.each[own].is_sounding:
            chord.each[own].age += FRAME_HOPS
            voices.follow(chord, own, tracker.bank, settings.tuning)
            decision.confirm(chord, own, events, tracker.network.scores, settings.tuning.first)
            if is_silent:
                voices.end(chord.each[own], events, GATE_HOPS)


@kernel
def _pass_on(tracker: Record, events: Record, settings: Record, single: Record) -> None:
    heard, is_lone = tracker.single, _is_lone(tracker, single)
    bends = is_lone and _can_bend(tracker, settings)
    for n in range(heard.count):
        kind = heard.kinds[n]
        if kind == BRIGHTNESS or (is_lone and kind == PLACE) or (bends and kind == PITCH):
            report(events, kind, heard.notes[n], heard.values[n], heard.ages[n])


@spliced
@kernel
def _take_frame(
    tracker: Record, events: Record, settings: Record, one: Record, its: Record
) -> None:
    gate = its.listener.gate
    level = levels.peak(one.listener.levels, levels.WHOLE, 0, GATE_HOPS)
    bank.take_frame(tracker.bank, settings.tuning)
    network.weigh(tracker.network, settings.weights, tracker.bank, settings.tuning.first)
    _hold(tracker, events, settings, level < UNDER_GATE * gate)
    if levels.peak(one.listener.levels, levels.WHOLE, 0, OLDEST_HOPS) > gate:
        _start_new_notes(tracker, events, settings, gate)
    _express(tracker, events, settings, one.voice, its.bend_range)


def track_hop(own: int, own_settings: int, one: int, one_settings: int, reported: int) -> None:
    tracker, settings, events = _tracker_at(own), _settings_at(own_settings), _events_at(reported)
    single = _mono_at(one)
    hop, now = single.listener.conditioner.hop, single.listener.hops
    if now != tracker.last_heard + 1:  # it has been resting, in mono
        bank.silence(tracker.bank)
        network.forget(tracker.network)
    tracker.hops, tracker.last_heard = tracker.hops + 1, now
    bank.hear_hop(tracker.bank, settings.tuning, hop)
    if settings.uses_paper:
        paper.detect(tracker.paper, tracker.voices, events, settings, hop)
    elif tracker.hops % FRAME_HOPS == 0:
        _take_frame(tracker, events, settings, single, _mono_settings_at(one_settings))
    _pass_on(tracker, events, settings, single.voice)


@cache
def compiled() -> Any:
    """`track_hop(tracker, settings, mono tracker, its settings, events)`, for `call`."""
    return c_function(track_hop, VOID(*SIGNATURE))
