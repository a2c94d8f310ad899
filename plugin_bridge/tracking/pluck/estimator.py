"""Measures each pluck once enough of it has been heard, a step at each hop, after its note-on."""

from plugin_bridge.dsp import biquad, fft
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.kernel import Record, kernel, record, spliced
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import HOP, HOP_RATE, RATE
from plugin_bridge.tracking.events import PLACE, report
from plugin_bridge.tracking.pluck import combs, paper, partials, placing

IDLE, LISTENING, FITTING, COMPARING, LEARNING, PLACING = range(6)
FEWEST_PERIODS = 3.2  # to tell neighbouring partials apart
SADDLE_HOPS, GUITAR_HOPS, BASS_HOPS = 32, 40, 64
LONGEST_HOPS = 140
LOWEST_GUITAR_NOTE = 33

SETTINGS = record(
    ("instrument", placing.INSTRUMENT),
    ("paper", paper.CONTROLS),
    ("uses_paper", "?"),
    ("window_hops", "i8"),
    ("needed_confidence", "f8"),
    ("rest_hops", "f8"),  # the least between two estimates
)
ESTIMATOR = record(
    ("fft", fft.FFT),
    ("partials", partials.PARTIALS),
    ("combs", combs.COMBS),
    ("placing", placing.PLACING),
    ("paper", paper.PAPER),
    ("step", "i8"),
    ("note", "i8"),
    ("measured", "i8"),  # plucks so far
    ("next_allowed", "f8"),  # a hop
)


def choose(settings: Record, preset: Preset) -> None:
    instrument, pickup, pluck = preset.instrument, preset.pickup, preset.pluck
    is_bass = instrument.lowest < LOWEST_GUITAR_NOTE
    placing.choose(
        settings["instrument"],
        tuning=instrument.tuning,
        frets=instrument.frets,
        scale_mm=instrument.scale_mm,
        is_bass=is_bass,
        kind=pickup.kind,
        pickup_mm=pickup.distance_mm,
    )
    guitar_hops = SADDLE_HOPS if pickup.kind == "saddle" else GUITAR_HOPS
    settings["window_hops"] = BASS_HOPS if is_bass else guitar_hops
    settings["uses_paper"], settings["needed_confidence"] = (
        pluck.method == "paper",
        pluck.confidence,
    )
    settings["rest_hops"] = pluck.beats * 60 / pluck.tempo_bpm * HOP_RATE
    high_pass, limit = biquad.high_pass(pluck.cutoff_hz, RATE), from_db(pluck.energy_limit_db) ** 2
    settings["paper"] = (high_pass, pluck.rough_ratio, pluck.exact_ratio, limit)


def configure(estimator: Record) -> None:
    fft.configure(estimator["fft"])
    combs.configure(estimator["combs"])


@kernel
def begin(estimator: Record, note: int, is_plucked: bool) -> None:
    estimator.step, estimator.note = LISTENING if is_plucked else IDLE, note


@kernel
def _by_paper(e: Record, listener: Record, voice: Record, settings: Record) -> None:
    instrument, found = settings.instrument, e.placing
    sound = listener.history.whole[listener.history.now :]
    share = paper.share_of_string(
        e.paper, settings.paper, sound, voice.age * HOP, voice.follower.period
    )
    found.string = 0
    for string in range(instrument.strings):  # the paper plays open strings: take the lowest fret
        found.string = string if instrument.open_notes[string] <= e.note else found.string
    found.mm, found.confidence = (
        share * placing.length_mm(instrument, found.string, e.note),
        share > 0,
    )


@kernel
def _conclude(e: Record, events: Record, listener: Record, voice: Record, settings: Record) -> None:
    e.step, found = IDLE, e.placing
    e.measured += 1
    if (
        found.confidence >= max(settings.needed_confidence, 1e-9)
        and listener.hops >= e.next_allowed
    ):
        found.last_mm, e.next_allowed = found.mm, listener.hops + settings.rest_hops
        report(events, PLACE, voice.note, found.mm, voice.age)


@spliced
@kernel
def advance(e: Record, events: Record, listener: Record, voice: Record, settings: Record) -> None:
    """Call at every hop of a sounding note."""
    if e.step == IDLE or e.note != voice.note:
        return
    instrument, period = settings.instrument, voice.follower.period
    if e.step == LISTENING:
        hops = min(LONGEST_HOPS, max(settings.window_hops, int(FEWEST_PERIODS * period / HOP)))
        if not hops < voice.age <= LONGEST_HOPS + 1:
            return
        if settings.uses_paper:
            _by_paper(e, listener, voice, settings)
            _conclude(e, events, listener, voice, settings)
            return
        newest = listener.history.now + (voice.age - 1 - hops) * HOP
        fft.transform(e.fft, listener.history.whole[newest : newest + hops * HOP])
    elif e.step == FITTING:
        partials.find(e.partials, e.fft.magnitudes, period)
        combs.prepare(e.combs, e.partials)
    elif e.step == COMPARING:
        combs.compare(e.combs)
    elif e.step == LEARNING:
        placing.learn(e.placing, instrument, e.combs, e.note, e.partials.stiffness)
    else:
        placing.place(e.placing, instrument, e.combs, e.note, e.partials.stiffness)
        _conclude(e, events, listener, voice, settings)
        return
    e.step += 1
