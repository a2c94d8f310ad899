"""Measures each pluck once enough of it has been heard, a step at each hop, after its note-on."""

from plugin_bridge.dsp import biquad, fft
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.fft import Fft
from plugin_bridge.dsp.kernel import kernel, setting, spliced
from plugin_bridge.dsp.records import Struct
from plugin_bridge.music import tunings
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.sections import PICKUP_KINDS
from plugin_bridge.tracking.clock import HOP, HOP_RATE, RATE
from plugin_bridge.tracking.events import PLACE, Events, report
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening.history import History
from plugin_bridge.tracking.note.voice import Voice
from plugin_bridge.tracking.pluck import combs, paper, partials, position
from plugin_bridge.tracking.pluck.combs import Combs
from plugin_bridge.tracking.pluck.paper import PaperControls, PaperEstimator
from plugin_bridge.tracking.pluck.partials import Partials
from plugin_bridge.tracking.pluck.position import Geometry, Position

IDLE, LISTENING, FITTING, COMPARING, LEARNING, PLACING = range(6)
FEWEST_PERIODS = 3.2  # to tell neighbouring partials apart
SADDLE_HOPS, GUITAR_HOPS, BASS_HOPS = 32, 40, 64
LONGEST_HOPS = 140

_is_bass = setting(tunings.is_bass)


class PluckSettings(Struct):
    instrument: Geometry
    paper: PaperControls
    uses_paper: bool
    window_hops: int
    needed_confidence: float
    rest_hops: float  # the least between two estimates


class PluckEstimator(Struct):
    fft: Fft
    partials: Partials
    combs: Combs
    position: Position
    paper: PaperEstimator
    step: int
    note: int
    measured: int  # plucks so far
    next_allowed: float  # a hop


@setting
def has_bass_strings(instrument: Geometry) -> bool:
    return _is_bass(instrument.open_notes[0], instrument.open_notes[instrument.strings - 1])


@setting
def set_pickup(settings: PluckSettings, kind: int, distance_mm: float) -> None:
    """After the strings, in rising order, the frets and the scale."""
    is_bass = has_bass_strings(settings.instrument)
    position.choose(settings.instrument, is_bass, kind, distance_mm)
    guitar_hops = SADDLE_HOPS if kind == position.SADDLE else GUITAR_HOPS
    settings.window_hops = BASS_HOPS if is_bass else guitar_hops


def choose(settings: PluckSettings, preset: Preset) -> None:
    instrument, pickup, pluck, own = (
        preset.instrument,
        preset.pickup,
        preset.pluck,
        settings.instrument,
    )
    own.strings, own.frets, own.scale_mm = (
        len(instrument.tuning),
        instrument.frets,
        instrument.scale_mm,
    )
    own.open_notes[: own.strings] = sorted(instrument.tuning)
    set_pickup(settings, PICKUP_KINDS.index(pickup.kind), pickup.distance_mm or 0.0)
    settings.uses_paper, settings.needed_confidence = (
        pluck.method == "paper",
        pluck.confidence,
    )
    settings.rest_hops = pluck.beats * 60 / pluck.tempo_bpm * HOP_RATE
    biquad.assign(settings.paper.high_pass, biquad.high_pass(pluck.cutoff_hz, RATE))
    settings.paper.rough_ratio, settings.paper.exact_ratio = pluck.rough_ratio, pluck.exact_ratio
    settings.paper.energy_limit = from_db(pluck.energy_limit_db) ** 2


def configure(estimator: PluckEstimator) -> None:
    fft.configure(estimator.fft)
    combs.configure(estimator.combs)


@kernel
def begin(estimator: PluckEstimator, note: int, is_plucked: bool) -> None:
    estimator.step, estimator.note = LISTENING if is_plucked else IDLE, note


@kernel
def _by_paper(
    estimator: PluckEstimator, history: History, voice: Voice, settings: PluckSettings
) -> None:
    instrument, found = settings.instrument, estimator.position
    sound = history.whole[history.now :]
    share = paper.share_of_string(
        estimator.paper, settings.paper, sound, voice.age * HOP, voice.follower.period
    )
    found.string = 0
    for string in range(instrument.strings):  # the paper plays open strings: take the lowest fret
        found.string = string if instrument.open_notes[string] <= estimator.note else found.string
    found.mm, found.confidence = (
        share * position.length_mm(instrument, found.string, estimator.note),
        share > 0,
    )


@kernel
def _conclude(
    estimator: PluckEstimator, events: Events, hops: int, voice: Voice, settings: PluckSettings
) -> None:
    estimator.step, found = IDLE, estimator.position
    estimator.measured += 1
    if found.confidence >= max(settings.needed_confidence, 1e-9) and hops >= estimator.next_allowed:
        found.last_mm, estimator.next_allowed = found.mm, hops + settings.rest_hops
        report(events, PLACE, voice.note, found.mm, voice.age)


@spliced
@kernel
def advance(
    estimator: PluckEstimator,
    events: Events,
    listener: Listener,
    voice: Voice,
    settings: PluckSettings,
) -> None:
    """Call at every hop of a sounding note."""
    if estimator.step == IDLE or estimator.note != voice.note:
        return
    instrument, period = settings.instrument, voice.follower.period
    if estimator.step == LISTENING:
        hops = min(LONGEST_HOPS, max(settings.window_hops, int(FEWEST_PERIODS * period / HOP)))
        if not hops < voice.age <= LONGEST_HOPS + 1:
            return
        if settings.uses_paper:
            _by_paper(estimator, listener.history, voice, settings)
            _conclude(estimator, events, listener.hops, voice, settings)
            return
        newest = listener.history.now + (voice.age - 1 - hops) * HOP
        fft.transform(estimator.fft, listener.history.whole[newest : newest + hops * HOP])
    elif estimator.step == FITTING:
        partials.find(estimator.partials, estimator.fft.magnitudes, period)
        combs.prepare(estimator.combs, estimator.partials)
    elif estimator.step == COMPARING:
        combs.compare(estimator.combs)
    elif estimator.step == LEARNING:
        position.learn(
            estimator.position,
            instrument,
            estimator.combs,
            estimator.note,
            estimator.partials.stiffness,
        )
    else:
        position.place(
            estimator.position,
            instrument,
            estimator.combs,
            estimator.note,
            estimator.partials.stiffness,
        )
        _conclude(estimator, events, listener.hops, voice, settings)
        return
    estimator.step += 1
