"""The one sounding note: how it starts, what it does while held, and how it ends."""

from plugin_bridge.dsp.envelope import to_db
from plugin_bridge.dsp.kernel import Record, kernel, record, spliced
from plugin_bridge.tracking import bend, harmonic, levels, release
from plugin_bridge.tracking.clock import HOP
from plugin_bridge.tracking.events import BRIGHTNESS, END, LEVEL, NO_NOTE, PITCH, START, report
from plugin_bridge.tracking.pitch import follower

LOST_HOPS = 70  # without its pitch for so long, the note is over whatever else is sounding
GONE, SMOOTH = 0.35, 0.97  # likenesses
SLIDE_HOPS = 14  # past the bend range for so long, it is another note
CHROMATIC_REACH, PAST_RANGE = 0.68, 0.4  # in semitones
IN_TUNE, MISNAMED = 0.3, 0.62
SHARP_HOPS, SETTLED_HOPS = 70, 200  # a hard pluck may be a semitone sharp, and half of one, so long
TUNING_HOPS, TUNING_SHARE = 180, 0.35
DULLEST_DB = -40.0  # of the high band, against the whole
DAMPING_LAG_HOPS = 20  # how long after the hand lands that is noticed, beside one period

VOICE = record(
    ("follower", follower.FOLLOWER),
    ("bend", bend.BEND),
    ("harmonic", harmonic.HARMONIC),
    ("noise", release.NOISE),
    ("is_sounding", "?"),
    ("was_in_tune", "?"),
    ("note", "i8"),  # as sent; it stays after the end
    ("age", "i8"),  # hops since its attack
    ("tuning", "f8"),  # how far off the last few unbent notes settled, in semitones
    ("peak", "f8"),
    ("level", "f8"),
    ("lost_hops", "i8"),
    ("smooth_hops", "i8"),  # for how long each period has been like the last
    ("outside_hops", "i8"),
)


@kernel
def end(voice: Record, events: Record, age: int) -> None:
    if voice.is_sounding:
        report(events, END, voice.note, 0.0, age)
        voice.is_sounding = False


@kernel
def start(voice: Record, events: Record, note: int, peak: float, age: int, overlaps: bool) -> None:
    """With `overlaps`, the old note ends after the new one starts: a synth's cue for legato."""
    overlaps = overlaps and note != voice.note
    if not overlaps:
        end(voice, events, age)
    report(events, START, note, to_db(peak), age)
    end(voice, events, age)
    voice.is_sounding, voice.note, voice.age = True, note, age
    voice.peak = voice.level = peak
    voice.lost_hops = voice.smooth_hops = voice.outside_hops = 0
    voice.was_in_tune = False
    follower.begin(voice.follower, note)
    bend.begin(voice.bend, False)
    harmonic.begin(voice.harmonic)


@kernel
def bend_to(voice: Record, events: Record, note: int, age: int) -> None:
    """Reach `note` by bending the one that sounds."""
    follower.begin(voice.follower, note)
    bend.begin(voice.bend, True)
    voice.age, voice.lost_hops, voice.was_in_tune = age, 0, True
    report(events, PITCH, voice.note, note - voice.note * 1.0, age)


@kernel
def heard_note(voice: Record) -> int:
    """The note on the string, which a bend may have carried away from the one sent."""
    return round(voice.follower.pitch) if voice.bend.is_bent else int(voice.note)


@kernel
def _was_misnamed(voice: Record, offset: float) -> bool:
    """A note that has never been near its name was not bent away from it."""
    voice.was_in_tune = voice.was_in_tune or abs(offset) < IN_TUNE
    is_off = offset < -MISNAMED or (offset > MISNAMED and voice.age > SETTLED_HOPS)
    return bool(is_off and not voice.was_in_tune)


@kernel
def _slid_to(voice: Record, settings: Record) -> int:
    offset = voice.follower.pitch - voice.note
    reach = max(CHROMATIC_REACH, settings.bend_range + PAST_RANGE)
    is_past = abs(offset) > reach and (voice.was_in_tune or abs(offset) > 1.5)
    is_outside = _was_misnamed(voice, offset) or (is_past and voice.age > SHARP_HOPS)
    voice.outside_hops = voice.outside_hops + follower.EVERY_HOPS if is_outside else 0
    note: int = round(voice.follower.pitch)
    in_range = settings.listener.lowest <= note <= settings.listener.highest
    return note if voice.outside_hops >= SLIDE_HOPS and in_range else NO_NOTE


@kernel
def _follow(voice: Record, events: Record, listener: Record, settings: Record) -> None:
    f = voice.follower
    is_clear = follower.read(f, listener)
    voice.smooth_hops = voice.smooth_hops + follower.EVERY_HOPS if f.likeness > SMOOTH else 0
    if not is_clear:
        voice.lost_hops += follower.EVERY_HOPS if f.likeness < GONE else 0
        return
    voice.lost_hops = 0
    if TUNING_HOPS <= voice.age < TUNING_HOPS + follower.EVERY_HOPS and not voice.bend.is_bent:
        voice.tuning += TUNING_SHARE * (f.pitch - round(f.pitch) - voice.tuning)
    octave = heard_note(voice) + 12
    can_be_touched = voice.age > SETTLED_HOPS and octave <= settings.listener.highest
    if can_be_touched and harmonic.is_touched(voice.harmonic, listener, f.period, voice.level):
        start(voice, events, octave, voice.level, harmonic.CONFIRM_HOPS, settings.slurs_overlap)
        return
    note, delay = _slid_to(voice, settings), int(f.delay_hops)
    if note != NO_NOTE:
        period, pitch, age, has_slid = f.period, f.pitch, voice.age, voice.was_in_tune
        if has_slid:
            start(voice, events, note, voice.level, SLIDE_HOPS + delay, settings.slurs_overlap)
        else:
            start(voice, events, note, voice.peak, age, False)
        f.period, f.pitch, voice.age, voice.was_in_tune = period, pitch, age, True
        bend.begin(voice.bend, has_slid)
        return
    present = follower.present_pitch(f, settings.bend_lead_hops)
    offset = bend.shape(
        voice.bend, f.pitch - voice.note, present - voice.note, f.likeness, voice.age
    )
    if voice.bend.is_bent:
        report(events, PITCH, voice.note, offset, 0)


@spliced
@kernel
def hold(voice: Record, events: Record, listener: Record, settings: Record) -> None:
    """Call at every hop of a sounding note."""
    if listener.hops % follower.EVERY_HOPS:
        return
    period_hops = int(voice.follower.period / HOP) + 1
    voice.level = release.level_of(listener, period_hops)
    has_faded = release.has_faded(voice.noise, voice.level, voice.peak, settings.listener.gate)
    if release.is_damped(listener, voice.level, period_hops, voice.age):
        end(voice, events, DAMPING_LAG_HOPS + period_hops)
    elif has_faded or release.is_hum(voice.noise, voice.level, voice.age):
        end(voice, events, period_hops)
    elif voice.lost_hops > LOST_HOPS:
        end(voice, events, voice.lost_hops)
    else:
        if voice.age > follower.span_hops(voice.follower):
            _follow(voice, events, listener, settings)
        report(events, LEVEL, voice.note, to_db(voice.level), 0)
        bright = levels.peak(listener.levels, levels.BRIGHT, 0, period_hops + 2) / voice.level
        report(
            events, BRIGHTNESS, voice.note, min(1.0, max(0.0, 1 - to_db(bright) / DULLEST_DB)), 0
        )
