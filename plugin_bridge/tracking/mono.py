"""The one-note tracker: the listener's evidence, a verdict on it, and what the voice then does."""

from pathlib import Path

from plugin_bridge.dsp.kernel import Record, kernel, record, setting, spliced
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking import levels, listener, release, steady, threshold, verdict, voice
from plugin_bridge.tracking.clock import HOP, period_of
from plugin_bridge.tracking.events import NO_NOTE
from plugin_bridge.tracking.judge import decision, evidence, network
from plugin_bridge.tracking.onset import attack
from plugin_bridge.tracking.pluck import estimator
from plugin_bridge.tracking.weights import load_weights

FIRST_LOOK_HOPS = 2
STILL_NEW_HOPS = 115  # the judge goes on naming a note for up to 100 ms after its attack
SAME_PLUCK_HOPS = 92
FASTEST_REPEAT_HOPS = 42  # between two plucks of one note
SLUR_GROWTH = 1.5  # a finger on the fretboard adds little to the level
SLUR_FADE = 0.4  # and does not stop the string first, as a pick or a plucking finger does
RINGING_HOPS = 40
SMOOTH_GROWTH, UNBROKEN_LEAD_HOPS = 1.15, 20
SCRAPE_GROWTH, SCRAPE_SHARE = 2.0, 0.2  # the second is of the pluck's own peak
FLAT = -0.16  # in semitones
BEND_REACH = 1.2  # in semitones

SETTINGS = record(
    ("listener", listener.SETTINGS),
    ("weights", network.WEIGHTS),
    ("pluck", estimator.SETTINGS),
    ("uses_judge", "?"),
    ("uses_adf", "?"),
    ("needed_chance", "f8"),
    ("wait_periods", "f8"),
    ("bend_range", "f8"),
    ("bend_lead_hops", "f8"),
    ("slurs_overlap", "?"),
    ("slurs_bend", "?"),
)
TRACKER = record(
    ("listener", listener.LISTENER),
    ("judge", decision.JUDGE),
    ("scratch", threshold.SCRATCH),
    ("pluck", estimator.ESTIMATOR),
    ("verdict", verdict.VERDICT),
    ("voice", voice.VOICE),
    ("steady", steady.STEADY),
    ("judged_attack", "i8"),
    ("played_attack", "i8"),  # the last that started a note
)


@setting
def set_sureness(settings: Record, sureness: float) -> None:
    settings["needed_chance"] = decision.needed_chance(sureness)
    settings["wait_periods"] = threshold.wait_periods(sureness, settings["uses_adf"])


def choose(settings: Record, preset: Preset, sample_rate: float) -> None:
    tracking, midi = preset.tracking, preset.midi
    listener.choose(
        settings["listener"],
        sample_rate=sample_rate,
        lowest=preset.instrument.lowest,
        highest=preset.instrument.highest,
        gate_db=preset.effective_gate_db,
        gain_db=preset.input.gain_db,
        a4_hz=preset.instrument.a4_hz,
        uses_flux=tracking.onset == "flux",
    )
    weights = Path(tracking.weights) if tracking.weights else network.SHIPPED_WEIGHTS
    load_weights(settings["weights"], weights)
    estimator.choose(settings["pluck"], preset)
    settings["uses_judge"], settings["uses_adf"] = (
        tracking.pitch == "judge",
        tracking.pitch == "adf",
    )
    set_sureness(settings, tracking.sureness)
    settings["bend_range"] = midi.bend_range
    settings["bend_lead_hops"] = midi.bend_interval_ms / 2  # a bend stays in force until the next
    settings["slurs_overlap"], settings["slurs_bend"] = midi.slurs != "notes", midi.slurs == "bend"


def configure(tracker: Record, *, sample_rate: float) -> None:
    listener.configure(tracker["listener"], sample_rate=sample_rate)
    evidence.configure(tracker["judge"]["evidence"])
    estimator.configure(tracker["pluck"])
    tracker["voice"]["age"] = STILL_NEW_HOPS


@spliced
@kernel
def _ask(tracker: Record, settings: Record) -> bool:
    """True if there is a verdict with a note in it at this hop."""
    ear, answer = tracker.listener, tracker.verdict
    if ear.attack.count != tracker.judged_attack:
        tracker.judged_attack, answer.wait_hops = ear.attack.count, FIRST_LOOK_HOPS
    answer.wait_hops -= 1
    if answer.wait_hops > 0 or ear.attack.peak < settings.listener.gate:
        return False
    if settings.uses_judge:
        sent = tracker.voice.note if tracker.voice.age < SAME_PLUCK_HOPS else NO_NOTE
        decision.decide(answer, tracker.judge, ear, settings, sent, tracker.voice.tuning < FLAT)
    else:
        threshold.decide(answer, tracker.scratch, ear, settings)
    return bool(answer.note != NO_NOTE)


@kernel
def _is_slur(tracker: Record) -> bool:
    ear, held = tracker.listener, tracker.voice
    period_hops, age = int(held.follower.period / HOP) + 1, ear.attack.age
    just_before = ear.attack.peak / verdict.growth(ear, period_hops)
    earlier = levels.peak(ear.levels, levels.WHOLE, age + 2, age + period_hops + RINGING_HOPS)
    rang_on = held.is_sounding and just_before > SLUR_FADE * earlier
    return bool(rang_on and ear.attack.peak < SLUR_GROWTH * just_before)


@kernel
def _is_unbroken(tracker: Record) -> bool:
    """The string has rung on, so the attack was only a bend's doing, or its scrape on the fret."""
    ear, held = tracker.listener, tracker.voice
    growth = verdict.growth(ear, int(held.follower.period / HOP) + 1)
    is_smooth = held.smooth_hops > ear.attack.age + UNBROKEN_LEAD_HOPS and growth < SMOOTH_GROWTH
    is_same = tracker.verdict.note == voice.heard_note(held)
    is_scrape = is_same and ear.attack.peak < SCRAPE_SHARE * held.peak and growth < SCRAPE_GROWTH
    return bool(is_scrape or (held.is_sounding and is_smooth))


@kernel
def _is_new(tracker: Record) -> bool:
    ear, held, answer = tracker.listener, tracker.voice, tracker.verdict
    if _is_unbroken(tracker) and abs(answer.note - held.follower.pitch) < BEND_REACH:
        return False
    if answer.note != held.note and answer.note != voice.heard_note(held):
        return True
    if tracker.played_attack == ear.attack.count:
        return False
    if answer.note != held.note and _is_slur(tracker):  # a bend has only arrived there
        return False
    is_repeat = answer.is_fresh and held.age - ear.attack.age >= FASTEST_REPEAT_HOPS
    return bool(is_repeat or held.age >= STILL_NEW_HOPS)


@kernel
def _play(tracker: Record, events: Record, settings: Record) -> None:
    ear, held, note = tracker.listener, tracker.voice, tracker.verdict.note
    is_correction = tracker.played_attack == ear.attack.count
    is_slur = not is_correction and note != voice.heard_note(held) and _is_slur(tracker)
    tracker.played_attack, age = ear.attack.count, ear.attack.age
    if not is_slur:
        age = attack.pluck_age(ear.attack, ear.levels, int(period_of(note * 1.0) / HOP))
    peak = levels.peak(ear.levels, levels.WHOLE, 0, age + 1)
    estimator.begin(tracker.pluck, note, not is_slur)
    if is_slur and settings.slurs_bend and abs(note - held.note) <= settings.bend_range:
        voice.bend_to(held, events, note, age)
    else:
        voice.start(held, events, note, peak, age, is_slur and settings.slurs_overlap)


@kernel
def _rest(tracker: Record, events: Record, settings: Record) -> None:
    ear, held = tracker.listener, tracker.voice
    note = steady.find(tracker.steady, ear, settings.listener)
    if attack.is_open(ear.attack):
        if (
            ear.attack.age < steady.NEEDED_HOPS + 20
            and tracker.steady.hops < 2 * steady.NEEDED_HOPS
        ):
            return  # the judge speaks first
    else:
        release.learn_noise(held.noise, ear)
    if note != NO_NOTE:
        level = release.level_of(ear, int(period_of(note * 1.0) / HOP) + 1)
        voice.start(held, events, note, level, tracker.steady.hops + 20, False)
        estimator.begin(tracker.pluck, note, False)
        tracker.played_attack = ear.attack.count


@spliced
@kernel
def track_hop(tracker: Record, events: Record, settings: Record) -> None:
    ear, held = tracker.listener, tracker.voice
    listener.hear_hop(ear, settings.listener)
    held.age += 1
    if attack.is_open(ear.attack) and _ask(tracker, settings) and _is_new(tracker):
        _play(tracker, events, settings)
    elif held.is_sounding:
        voice.hold(held, events, ear, settings)
        estimator.advance(tracker.pluck, events, ear, held, settings.pluck)
        steady.forget(tracker.steady, held.peak)
    else:
        _rest(tracker, events, settings)
