"""The built-in synth's voices: oscillators through a swept low-pass filter, and then a drive."""

import math
from collections.abc import Sequence
from typing import Annotated

from plugin_bridge.dsp import filters, native, string_level
from plugin_bridge.dsp.filters import LowPass
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Samples, Struct
from plugin_bridge.dsp.string_level import StringLevel
from plugin_bridge.limits import LARGEST_BUFFER
from plugin_bridge.tracking.clock import A4_HZ, A4_NOTE

VOICES = 12
SILENT = 1e-5
LEVEL = 0.3
SLEW_S = 0.003  # of bends and the cutoff, which arrive in steps
FILTER_EVERY = 8  # samples between retunings
PLUCK_S = 0.05  # after this a rise in the string's level is a swell, or the next note's pluck
SWELL_S, FOLLOW_S, HAND_S = 0.2, 0.004, 0.02
FOLLOWED_DB = 30.0  # the filter follows the string over this much
HARDEST = 1.5  # of hard playing
FULL_DETUNE_CENTS = 3.0  # the second oscillator has faded in by here
SUB_FADE = 0.025  # either side of its floor, as a share of that: under half a semitone
FIRST, SECOND, SUB = range(3)


class Voice(Struct):
    filter: LowPass
    phases: Annotated[Doubles, 3]
    pitch: float
    target: float
    slide: float  # semitones that a glide has yet to go
    velocity: float
    pressure: float
    heard_pressure: float
    level: float
    envelope: float
    string: float  # its level, where hard playing is 1
    age_s: float
    is_held: bool
    is_pedalled: bool


class SynthState(Struct):
    squareness: float
    cutoff: float
    resonance: float
    sweep: float
    attack: float
    decay: float
    sustain: float
    release: float
    follow_level: float
    follow_filter: float
    mono: float
    glide: float
    sub: float
    sub_floor: float
    detune: float
    drive: float
    lfo_rate: float
    lfo_beats: float
    lfo_pitch: float
    lfo_filter: float
    lfo_level: float
    pressure_filter: float
    pluck_filter: float
    sample_rate: float
    heard_cutoff: float
    heard_pluck: float
    lfo_phase: float
    lfo_step: float
    voices: Annotated[Sequence[Voice], VOICES]
    follower: StringLevel
    strings: Annotated[Samples, LARGEST_BUFFER]  # the string's level at each frame of the block


_synth_at = native.record_at(SynthState)


@kernel
def _saw(phase: float, step: float) -> float:
    """With its edge rounded by a polynomial, against aliasing."""
    out = 2 * phase - 1
    if phase < step:
        return out + (1 - phase / step) ** 2
    return out - (1 + (phase - 1) / step) ** 2 if phase > 1 - step else out


@kernel
def _oscillate(voice: Voice, which: int, step: float, squareness: float) -> float:
    phase = voice.phases[which] = (voice.phases[which] + step) % 1
    return _saw(phase, step) - squareness * _saw((phase + 0.5) % 1, step)


@kernel
def _rate(milliseconds: float, sample_rate: float) -> float:
    return 1 - math.exp(-1000 / (milliseconds * sample_rate))


@kernel
def _follow(voice: Voice, string: float, step_s: float) -> None:
    """A note that the string has left, or a pedal holds, keeps no ear for the next one."""
    voice.age_s += step_s
    if voice.age_s < PLUCK_S and voice.is_held:
        voice.string += step_s / FOLLOW_S * (string - voice.string)
    elif string < voice.string and not voice.is_pedalled:
        voice.string += step_s / FOLLOW_S * (string + SILENT - voice.string)
    elif voice.is_held and not voice.is_pedalled:
        voice.string += step_s / SWELL_S * (string - voice.string)


@kernel
def _octaves(synth: SynthState, voice: Voice, wobble: float) -> float:
    """By which the filter is opened."""
    loudness = max(0.0, 1 + 20 * math.log10(voice.string + SILENT) / FOLLOWED_DB)
    hands = synth.follow_filter * loudness + synth.pressure_filter * voice.heard_pressure
    hands += synth.pluck_filter * (1 - 2 * synth.heard_pluck)
    return synth.sweep * voice.velocity * voice.envelope + hands + synth.lfo_filter * wobble


@kernel
def _play(synth: SynthState, voice: Voice, out: Samples, start: int, stop: int) -> None:
    rate, step_s = synth.sample_rate, 1 / synth.sample_rate
    rise = _rate(synth.attack if voice.is_held else synth.release / 5, rate)
    fall, gliding = _rate(synth.decay, rate), _rate(max(0.01, synth.glide / 3), rate)
    damping, apart = 2 - 1.9 * synth.resonance, 2 ** (synth.detune / 2400)
    second, push = 0.5 * min(1.0, synth.detune / FULL_DETUNE_CENTS), 1 + 9 * synth.drive
    step = tuned = strength = tremolo = sub = 0.0
    for n in range(start, stop):
        _follow(voice, synth.strings[n] * 1.0, step_s)
        voice.slide -= gliding * voice.slide * (abs(voice.slide) > SILENT)
        if (n - start) % FILTER_EVERY == 0:
            wobble = math.sin(2 * math.pi * (synth.lfo_phase + n * synth.lfo_step))
            voice.pitch += FILTER_EVERY / (SLEW_S * rate) * (voice.target - voice.pitch)
            pressing = voice.pressure + SILENT - voice.heard_pressure
            voice.heard_pressure += FILTER_EVERY * step_s / HAND_S * pressing
            pitch = voice.pitch + voice.slide + wobble * synth.lfo_pitch / 100
            hz = A4_HZ * 2 ** ((pitch - A4_NOTE) / 12)
            cutoff = max(synth.heard_cutoff, hz) * 2 ** _octaves(synth, voice, wobble)
            step, tuned = min(0.45, hz / rate), filters.tuning(cutoff, rate)
            strength = voice.velocity * (voice.string / voice.velocity) ** synth.follow_level
            over_floor = (hz / 2 / max(1.0, synth.sub_floor) - 1 + SUB_FADE) / (2 * SUB_FADE)
            sub = synth.sub * min(1.0, max(0.0, over_floor))
            tremolo = 1 - synth.lfo_level * (1 - wobble) / 2
        wave = _oscillate(voice, FIRST, step / apart, synth.squareness)
        if second:
            other = _oscillate(voice, SECOND, step * apart, synth.squareness)
            wave += second * (1.4 * other - 0.6 * wave)
        if sub:
            wave += sub * (0.8 * _oscillate(voice, SUB, step / 2, 1.0) - 0.3 * wave)
        low = filters.low_pass(voice.filter, wave, tuned, damping)
        if synth.drive:
            low += min(1.0, 4 * synth.drive) * (0.75 * math.tanh(push * low) - low)
        voice.envelope = max(SILENT, voice.envelope * (1 - fall))
        loudness = strength * (synth.sustain + (1 - synth.sustain) * voice.envelope)
        voice.level += rise * (loudness * voice.is_held - voice.level)
        out[0, n] += LEVEL * voice.level * tremolo * low


@kernel
def begin_block(
    address: int, dry: Samples, hard: float, pluck: float, bpm: float, beats: float
) -> None:
    synth, count = _synth_at(address), dry.shape[1]
    for n in range(count):
        string_level.leaps(synth.follower, dry[0, n] * 1.0, 1.0)
        synth.strings[n] = min(HARDEST, synth.follower.level / hard)
    moved = min(1.0, count / (HAND_S * synth.sample_rate))
    synth.heard_pluck += moved * (pluck + SILENT - synth.heard_pluck)
    synth.lfo_phase = (synth.lfo_phase + count * synth.lfo_step) % 1
    synth.lfo_step = synth.lfo_rate / synth.sample_rate
    if synth.lfo_beats:
        length = max(0.05, synth.lfo_beats)
        synth.lfo_phase, synth.lfo_step = beats / length % 1, bpm / 60 / length / synth.sample_rate


@kernel
def render(address: int, out: Samples, start: int, stop: int) -> None:
    """Fills `out[0, start:stop]`."""
    synth = _synth_at(address)
    share = min(1.0, (stop - start) / (3 * SLEW_S * synth.sample_rate))
    synth.heard_cutoff += share * (synth.cutoff - synth.heard_cutoff)
    for n in range(start, stop):
        out[0, n] = 0
    for number in range(VOICES):
        if synth.voices[number].is_held or synth.voices[number].level > SILENT:
            _play(synth, synth.voices[number], out, start, stop)
