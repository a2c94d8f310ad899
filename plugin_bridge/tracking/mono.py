"""The one-note tracker: the listener's evidence, a verdict on it, and what the voice then does."""

from pathlib import Path

from plugin_bridge.dsp.kernel import kernel, setting, spliced
from plugin_bridge.dsp.records import Struct
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking import listener
from plugin_bridge.tracking.clock import HOP, period_of
from plugin_bridge.tracking.events import NO_NOTE, Events
from plugin_bridge.tracking.judge import decision, evidence, network, paper_rules, verdict
from plugin_bridge.tracking.judge.decision import Judge, JudgeSettings
from plugin_bridge.tracking.judge.paper_rules import RuleSettings, Scratch
from plugin_bridge.tracking.judge.verdict import Verdict
from plugin_bridge.tracking.listener import Listener, ListenerSettings
from plugin_bridge.tracking.listening import levels
from plugin_bridge.tracking.listening.levels import Levels
from plugin_bridge.tracking.note import release, swell, voice
from plugin_bridge.tracking.note.swell import Swell
from plugin_bridge.tracking.note.voice import Voice, VoiceSettings
from plugin_bridge.tracking.onset import attack
from plugin_bridge.tracking.onset.attack import Attack
from plugin_bridge.tracking.playing_range import PlayingRange
from plugin_bridge.tracking.pluck import estimator
from plugin_bridge.tracking.pluck.estimator import PluckEstimator, PluckSettings
from plugin_bridge.tracking.weights import load_weights

FIRST_LOOK_HOPS = 2
STILL_NEW_HOPS = 115  # the judge goes on naming a note for up to 100 ms after its attack
SAME_PLUCK_HOPS, SLOW_HOPS = 92, 60
FASTEST_REPEAT_HOPS = 42  # between two plucks of one note
SLUR_GROWTH = 1.5  # a finger on the fretboard adds little to the level
SLUR_FADE = 0.4  # and does not stop the string first, as a pick or a plucking finger does
RINGING_HOPS = 40
SMOOTH_GROWTH, UNBROKEN_LEAD_HOPS = 1.15, 20
SCRAPE_GROWTH, SCRAPE_SHARE = 2.0, 0.2  # the second is of the pluck's own peak
FLAT = -0.16  # in semitones
BEND_REACH = 1.2  # in semitones


class MonoSettings(Struct):
    listener: ListenerSettings
    judge: JudgeSettings
    rules: RuleSettings
    voice: VoiceSettings
    pluck: PluckSettings
    uses_judge: bool


class MonoTracker(Struct):
    listener: Listener
    judge: Judge
    scratch: Scratch
    pluck: PluckEstimator
    verdict: Verdict
    voice: Voice
    swell: Swell
    judged_attack: int
    played_attack: int  # the last that started a note


@setting
def set_sureness(settings: MonoSettings, sureness: float) -> None:
    settings.judge.needed_chance = decision.needed_chance(sureness)
    settings.rules.wait_periods = paper_rules.wait_periods(sureness, settings.rules.uses_adf)


def choose(settings: MonoSettings, preset: Preset, sample_rate: float) -> None:
    tracking, midi = preset.tracking, preset.midi
    listener.choose(
        settings.listener,
        sample_rate=sample_rate,
        lowest=preset.instrument.lowest,
        highest=preset.instrument.highest,
        gate_db=preset.effective_gate_db,
        gain_db=preset.input.gain_db,
        a4_hz=preset.instrument.a4_hz,
        uses_flux=tracking.onset == "flux",
    )
    weights = Path(tracking.weights) if tracking.weights else network.SHIPPED_WEIGHTS
    load_weights(settings.judge.weights, weights)
    estimator.choose(settings.pluck, preset)
    settings.uses_judge, settings.rules.uses_adf = (
        tracking.pitch == "judge",
        tracking.pitch == "adf",
    )
    set_sureness(settings, tracking.sureness)
    settings.voice.bend_range = midi.bend_range
    settings.voice.bend_lead_hops = midi.bend_interval_ms / 2  # a bend is in force until the next
    settings.voice.slurs_overlap = midi.slurs != "notes"
    settings.voice.slurs_bend = midi.slurs == "bend"


def configure(tracker: MonoTracker, *, sample_rate: float) -> None:
    listener.configure(tracker.listener, sample_rate=sample_rate)
    evidence.configure(tracker.judge.evidence)
    estimator.configure(tracker.pluck)
    tracker.voice.age = STILL_NEW_HOPS


@spliced
@kernel
def _has_verdict(tracker: MonoTracker, settings: MonoSettings) -> bool:
    """True if there is one with a note in it at this hop."""
    opened, answer, notes = (
        tracker.listener.attack,
        tracker.verdict,
        settings.listener.playing_range,
    )
    if opened.count != tracker.judged_attack:
        tracker.judged_attack, answer.wait_hops = opened.count, FIRST_LOOK_HOPS
    answer.wait_hops -= 1
    if answer.wait_hops > 0 or opened.peak < notes.gate:
        return False
    if settings.uses_judge:
        sent = tracker.voice.note if tracker.voice.age < SAME_PLUCK_HOPS else NO_NOTE
        is_flat = tracker.voice.tuning < FLAT
        decision.decide(
            answer, tracker.judge, tracker.listener, settings.judge, notes, sent, is_flat
        )
    else:
        paper_rules.decide(answer, tracker.scratch, tracker.listener, settings.rules, notes)
    return answer.note != NO_NOTE


@kernel
def _is_slur(current: Voice, opened: Attack, recent: Levels) -> bool:
    period_hops, age = int(current.follower.period / HOP) + 1, opened.age
    just_before = opened.peak / verdict.growth(opened, recent, period_hops)
    earlier = levels.peak(recent, levels.WHOLE, age + 2, age + period_hops + RINGING_HOPS)
    rang_on = current.is_sounding and just_before > SLUR_FADE * earlier
    return rang_on and opened.peak < SLUR_GROWTH * just_before


@kernel
def _is_unbroken(current: Voice, opened: Attack, recent: Levels, note: int) -> bool:
    """The string has rung on, so the attack was only a bend's doing, or its scrape on the fret."""
    growth = verdict.growth(opened, recent, int(current.follower.period / HOP) + 1)
    is_smooth = current.smooth_hops > opened.age + UNBROKEN_LEAD_HOPS and growth < SMOOTH_GROWTH
    is_same = note == voice.heard_note(current)
    is_scrape = is_same and opened.peak < SCRAPE_SHARE * current.peak and growth < SCRAPE_GROWTH
    return is_scrape or (current.is_sounding and is_smooth)


@kernel
def _is_new(tracker: MonoTracker) -> bool:
    current, opened, recent = tracker.voice, tracker.listener.attack, tracker.listener.levels
    note = tracker.verdict.note
    is_within_bend = abs(note - current.follower.pitch) < BEND_REACH
    if is_within_bend and _is_unbroken(current, opened, recent, note):
        return False
    if note != current.note and note != voice.heard_note(current):
        return True
    if tracker.played_attack == opened.count:
        return False
    if note != current.note and _is_slur(current, opened, recent):  # a bend has only arrived there
        return False
    if current.is_sounding and opened.age > max(SLOW_HOPS, current.age - SAME_PLUCK_HOPS):
        return False  # a slack string rattles as it starts, and a real repeat is plain sooner
    is_repeat = tracker.verdict.is_fresh and current.age - opened.age >= FASTEST_REPEAT_HOPS
    return is_repeat or current.age >= STILL_NEW_HOPS


@kernel
def _start_note(tracker: MonoTracker, events: Events, settings: VoiceSettings) -> None:
    current, opened, recent = tracker.voice, tracker.listener.attack, tracker.listener.levels
    note, is_correction = tracker.verdict.note, tracker.played_attack == opened.count
    is_another = not is_correction and note != voice.heard_note(current)
    is_slur = is_another and _is_slur(current, opened, recent)
    tracker.played_attack, age = opened.count, opened.age
    if not is_slur:
        age = attack.pluck_age(opened, recent, int(period_of(note * 1.0) / HOP))
    peak = levels.peak(recent, levels.WHOLE, 0, age + 1)
    estimator.begin(tracker.pluck, note, not is_slur)
    if is_slur and settings.slurs_bend and abs(note - current.note) <= settings.bend_range:
        voice.bend_to(current, events, note, age)
    else:
        voice.start(current, events, note, peak, age, is_slur and settings.slurs_overlap)


@kernel
def _wait_for_swell(tracker: MonoTracker, events: Events, notes: PlayingRange) -> None:
    opened, recent = tracker.listener.attack, tracker.listener.levels
    note = swell.find(tracker.swell, tracker.listener, notes)
    if not attack.is_open(opened):
        release.learn_noise(tracker.voice.noise, recent)
    elif opened.age < swell.NEEDED_HOPS + 20 and tracker.swell.hops < 2 * swell.NEEDED_HOPS:
        return  # the judge speaks first
    if note != NO_NOTE:
        level = release.level_of(recent, int(period_of(note * 1.0) / HOP) + 1)
        voice.start(tracker.voice, events, note, level, tracker.swell.hops + 20, False)
        estimator.begin(tracker.pluck, note, False)
        tracker.played_attack = opened.count


@spliced
@kernel
def track_hop(tracker: MonoTracker, events: Events, settings: MonoSettings) -> None:
    current, notes = tracker.voice, settings.listener.playing_range
    listener.hear_hop(tracker.listener, settings.listener)
    current.age += 1
    if (
        attack.is_open(tracker.listener.attack)
        and _has_verdict(tracker, settings)
        and _is_new(tracker)
    ):
        _start_note(tracker, events, settings.voice)
    elif current.is_sounding:
        voice.hold(current, events, tracker.listener, settings.voice, notes)
        estimator.advance(tracker.pluck, events, tracker.listener, current, settings.pluck)
        swell.forget(tracker.swell, current.peak)
    else:
        _wait_for_swell(tracker, events, notes)
