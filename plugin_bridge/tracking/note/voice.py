"""The one sounding note: how it starts, what it does while held, and how it ends."""

from plugin_bridge.dsp.envelope import to_db
from plugin_bridge.dsp.kernel import kernel, spliced
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.clock import HOP
from plugin_bridge.tracking.events import (
    BRIGHTNESS,
    END,
    LEVEL,
    NO_NOTE,
    PITCH,
    START,
    Events,
    report,
)
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening import levels
from plugin_bridge.tracking.note import bend, natural_harmonic, release
from plugin_bridge.tracking.note.bend import Bend
from plugin_bridge.tracking.note.natural_harmonic import NaturalHarmonic
from plugin_bridge.tracking.note.release import NoiseFloor
from plugin_bridge.tracking.pitch import follower
from plugin_bridge.tracking.pitch.follower import Follower
from plugin_bridge.tracking.playing_range import PlayingRange

LOST_HOPS = 70  # without its pitch for so long, the note is over whatever else is sounding
GONE, SMOOTH = 0.35, 0.97  # likenesses
SLIDE_HOPS = 14  # past the bend range for so long, it is another note
RESTING_HOPS, LONGEST_SLIDE_HOPS = 44, 110  # a slide that can bend passes frets without naming them
CHROMATIC_REACH, PAST_RANGE = 0.68, 0.4  # in semitones
IN_TUNE, MISNAMED = 0.3, 0.62
SHARP_HOPS, SETTLED_HOPS = 70, 200  # a hard pluck may be a semitone sharp, and half of one, so long
DULLEST_DB = -40.0  # of the high band, against the whole
DAMPING_LAG_HOPS = 20  # how long after the hand lands that is noticed, beside one period


class VoiceSettings(Struct):
    bend_range: float
    bend_lead_hops: float
    slurs_overlap: bool
    slurs_bend: bool


class Voice(Struct):
    follower: Follower
    bend: Bend
    harmonic: NaturalHarmonic
    noise: NoiseFloor
    is_sounding: bool
    was_in_tune: bool
    note: int  # as sent; it stays after the end
    named: int  # the same, unless a slur was sent as a bend
    age: int  # hops since its attack
    starts: int
    attack_count: int  # of the last attack that started a note
    peak: float
    level: float
    lost_hops: int
    smooth_hops: int  # for how long each period has been like the last
    outside_hops: int
    fret: int  # the note nearest its pitch
    fret_hops: int


@kernel
def end(voice: Voice, events: Events, age: int) -> None:
    if voice.is_sounding:
        report(events, END, voice.note, 0.0, age)
        voice.is_sounding = False


@kernel
def start(voice: Voice, events: Events, note: int, peak: float, age: int, overlaps: bool) -> None:
    """With `overlaps`, the old note ends after the new one starts: a synth's cue for legato."""
    overlaps = overlaps and note != voice.note
    if not overlaps:
        end(voice, events, age)
    report(events, START, note, to_db(peak), age)
    end(voice, events, age)
    voice.is_sounding, voice.note, voice.age = True, note, age
    voice.starts, voice.named = voice.starts + 1, note
    voice.peak = voice.level = peak
    voice.lost_hops = voice.smooth_hops = voice.outside_hops = 0
    voice.was_in_tune = False
    follower.begin(voice.follower, note)
    bend.begin(voice.bend, False)
    natural_harmonic.begin(voice.harmonic)


@kernel
def bend_to(voice: Voice, events: Events, note: int, age: int) -> None:
    """Reach `note` by bending the one that sounds."""
    follower.begin(voice.follower, note)
    bend.begin(voice.bend, True)
    voice.starts, voice.named = voice.starts + 1, note
    voice.age, voice.lost_hops, voice.was_in_tune = age, 0, True
    report(events, PITCH, voice.note, note - voice.note * 1.0, age)


@kernel
def heard_note(voice: Voice) -> int:
    """The note on the string, which a bend may have carried away from the one sent."""
    return round(voice.follower.pitch) if voice.bend.is_bent else int(voice.note)


@kernel
def _was_misnamed(voice: Voice, offset: float) -> bool:
    """A note that has never been near its name was not bent away from it."""
    voice.was_in_tune = voice.was_in_tune or abs(offset) < IN_TUNE
    is_off = offset < -MISNAMED or (offset > MISNAMED and voice.age > SETTLED_HOPS)
    return bool(is_off and not voice.was_in_tune)


@kernel
def _slid_to(voice: Voice, bend_range: float, notes: PlayingRange) -> int:
    offset = voice.follower.pitch - voice.note
    reach = max(CHROMATIC_REACH, bend_range + PAST_RANGE)
    is_past = abs(offset) > reach and (voice.was_in_tune or abs(offset) > 1.5)
    is_outside = _was_misnamed(voice, offset) or (is_past and voice.age > SHARP_HOPS)
    voice.outside_hops = voice.outside_hops + follower.EVERY_HOPS if is_outside else 0
    note: int = round(voice.follower.pitch)
    voice.fret_hops = voice.fret_hops + follower.EVERY_HOPS if note == voice.fret else 0
    voice.fret = note
    is_passing = voice.fret_hops < RESTING_HOPS and voice.outside_hops < LONGEST_SLIDE_HOPS
    is_reached = voice.outside_hops >= SLIDE_HOPS and note <= notes.highest
    is_reached &= not (is_passing and voice.was_in_tune and bend_range > 0)
    is_followed = note >= notes.lowest or not voice.was_in_tune
    return note if is_reached and is_followed else NO_NOTE


@kernel
def _follow(
    voice: Voice, events: Events, listener: Listener, settings: VoiceSettings, notes: PlayingRange
) -> None:
    reading = voice.follower
    is_clear = follower.read(reading, listener.history, listener.dips, listener.hops)
    voice.smooth_hops = voice.smooth_hops + follower.EVERY_HOPS if reading.likeness > SMOOTH else 0
    if not is_clear:
        voice.lost_hops += follower.EVERY_HOPS if reading.likeness < GONE else 0
        return
    voice.lost_hops = 0
    octave = heard_note(voice) + 12
    can_be_touched = voice.age > SETTLED_HOPS and octave <= notes.highest
    if can_be_touched and natural_harmonic.is_touched(
        voice.harmonic, listener.history, listener.hops, reading.period, voice.level
    ):
        start(
            voice,
            events,
            octave,
            voice.level,
            natural_harmonic.CONFIRM_HOPS,
            settings.slurs_overlap,
        )
        return
    note, delay = _slid_to(voice, settings.bend_range, notes), int(reading.delay_hops)
    if note != NO_NOTE and note < notes.lowest:  # it never was the note that was sent
        end(voice, events, voice.age)
        return
    if note != NO_NOTE:
        period, pitch, age, has_slid = reading.period, reading.pitch, voice.age, voice.was_in_tune
        if has_slid:
            since = min(voice.outside_hops, max(SLIDE_HOPS, voice.fret_hops))
            start(voice, events, note, voice.level, since + delay, settings.slurs_overlap)
        else:
            start(voice, events, note, voice.peak, age, False)
        reading.period, reading.pitch, voice.age, voice.was_in_tune = period, pitch, age, True
        bend.begin(voice.bend, has_slid)
        return
    present = follower.present_pitch(reading, settings.bend_lead_hops)
    offset = bend.shape(
        voice.bend, reading.pitch - voice.note, present - voice.note, reading.likeness, voice.age
    )
    if voice.bend.is_bent:
        report(events, PITCH, voice.note, offset, 0)


@spliced
@kernel
def hold(
    voice: Voice,
    events: Events,
    listener: Listener,
    settings: VoiceSettings,
    notes: PlayingRange,
    seems_over: bool,
) -> None:
    """Call at every hop of a sounding note. One that holds its level is not yet over."""
    if listener.hops % follower.EVERY_HOPS:
        return
    period_hops = int(voice.follower.period / HOP) + 1
    voice.level = release.level_of(listener.levels, period_hops)
    has_faded = release.has_faded(voice.noise, voice.level, voice.peak, notes.gate)
    rings_on = release.rings_on(listener.levels, voice.level, period_hops)
    is_touched = voice.smooth_hops > 0 and natural_harmonic.may_be_touched(
        voice.harmonic, voice.level
    )
    if seems_over and not (rings_on or is_touched):
        end(voice, events, DAMPING_LAG_HOPS + period_hops)
    elif has_faded or release.is_hum(voice.noise, voice.level, voice.age):
        end(voice, events, period_hops)
    elif voice.lost_hops > LOST_HOPS:
        end(voice, events, voice.lost_hops)
    else:
        if voice.age > follower.span_hops(voice.follower):
            _follow(voice, events, listener, settings, notes)
        report(events, LEVEL, voice.note, to_db(voice.level), 0)
        bright = levels.peak(listener.levels, levels.BRIGHT, 0, period_hops + 2) / voice.level
        report(
            events, BRIGHTNESS, voice.note, min(1.0, max(0.0, 1 - to_db(bright) / DULLEST_DB)), 0
        )
