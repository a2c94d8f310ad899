"""Turns playing into the bank's figures, with what each frame should say."""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from plugin_bridge.dsp.records import blank
from plugin_bridge.tracking.clock import HOP, RATE, hertz_of
from plugin_bridge.tracking.listening import conditioning
from plugin_bridge.tracking.listening.conditioning import Conditioner, InputSettings
from plugin_bridge.tracking.poly import bank, layout
from plugin_bridge.tracking.poly.bank import Bank, BankTuning
from training.poly import fretboard, playing
from training.poly.guitarist import Guitarist
from training.poly.playing import Pluck
from training.scenes import effects, fingering, takes, tone
from training.scenes.background import idle, some_peak, with_noise
from training.scenes.library import Library
from training.scenes.performance import Played
from training.scenes.player import Sounded
from training.scenes.recordings import Audio, Instrument
from training.scenes.simulated import Wave
from training.scenes.takes import Take

FRAME = HOP * bank.FRAME_HOPS
FRAMES = 640
FRAME_S = FRAME / RATE
FADED_DB = -36.0  # under its own peak, a note no longer sounds
NEVER_S = 9.0
LENGTH_S = FRAMES * FRAME_S
UNKNOWN = -1
EARLY_SLACK_S, LATE_SLACK_S, END_SLACK_S = 0.02, 0.012, 0.08
RECORDED_SHARE, FINGERED_SHARE, BASS_SHARE = 0.25, 0.04, 0.05  # of all scenes
LINE_SHARE, SIMULATED_SHARE = 0.35, 0.27  # of the recorded ones, and of the spliced


@dataclass(frozen=True)
class Example:
    """One scene, a row for each frame."""

    figures: NDArray[np.uint8]
    levels: Audio
    ages_s: Audio  # since each note was last plucked
    peaks_db: Audio  # of that pluck, from the bank's loudest partial; NaN if unknown
    sounding: NDArray[np.int8]  # 0, 1 or UNKNOWN
    is_known: NDArray[np.bool_]
    first: int


@numba.njit
def _listen(
    conditioner: Conditioner,
    settings: InputSettings,
    spectrum: Bank,
    tuning: BankTuning,
    audio: Audio,
    out: Any,
) -> None:
    figures, levels, loudest = out
    hops = 0
    for sample in audio:
        conditioning.accept(conditioner, sample * 1.0)
        while conditioning.completes_hop(conditioner, settings):
            bank.hear_hop(spectrum, tuning, conditioner.hop)
            hops += 1
            if hops % bank.FRAME_HOPS == 0:
                frame = hops // bank.FRAME_HOPS - 1
                bank.take_frame(spectrum, tuning)
                for row in range(bank.ROWS):
                    for figure in range(figures.shape[2]):
                        figures[frame, row, figure] = spectrum.figures[row, figure] * 255 + 0.5
                levels[frame], loudest[frame] = bank.level(spectrum), spectrum.loudest


def _heard(audio: Audio, lowest: int, first: int) -> tuple[NDArray[np.uint8], Audio, Audio]:
    conditioner, settings = blank(Conditioner), blank(InputSettings)
    conditioning.configure(conditioner, sample_rate=RATE)
    conditioning.choose(settings, sample_rate=RATE, lowest_hz=hertz_of(lowest))
    tuning, spectrum = blank(BankTuning), blank(Bank)
    bank.tune(tuning, first)
    figures = np.zeros((FRAMES, *spectrum.figures.shape), np.uint8)
    out = (figures, np.zeros(FRAMES, np.float32), np.ones(FRAMES, np.float32))
    _listen(conditioner, settings, spectrum, tuning, audio, out)
    return out


def _mark(example: Example, pluck: Pluck, sounded: Sounded, gain: float) -> None:
    row, start = pluck.note - example.first, int(pluck.at_s / FRAME_S)
    ages_s = (np.arange(start, FRAMES) + 1) * FRAME_S - pluck.at_s
    whole = len(sounded.audio) // FRAME
    if whole < 2:
        return
    peaks = np.abs(sounded.audio[: whole * FRAME]).reshape(whole, FRAME).max(1)
    peaks = np.maximum.accumulate(peaks[::-1])[::-1]
    example.ages_s[start:, row] = ages_s
    example.peaks_db[start:, row] = 20 * np.log10(peaks[0] * gain + 1e-9)
    is_held = np.arange(whole) * FRAME_S < pluck.until_s - pluck.at_s + pluck.fade_s
    frames = np.flatnonzero(is_held & (peaks > peaks[0] * 10 ** (FADED_DB / 20)))[: FRAMES - start]
    bent = np.round(sounded.offsets[frames * FRAME]) * (frames * FRAME_S > 0.1)
    example.sounding[start + frames, np.clip(row + bent.astype(int), 0, bank.NOTES - 1)] = True


def _mastered(rng: Generator, tape: Wave, tuning: tuple[int, ...], is_acoustic: bool) -> Wave:
    if rng.random() < (0.5 if is_acoustic else 0.1):
        tape = effects.with_sympathy(rng, tape, tuning)
    if rng.random() < (0.85 if is_acoustic else 0.7):
        tape = tone.colour(rng, tape, microphone=is_acoustic)
    return np.asarray(tape / np.abs(tape).max() * some_peak(rng, -16, -32))


def _unmarked(rng: Generator, audio: Wave, loudest: float, lowest: int) -> tuple[Example, Audio]:
    """Also gives the bank's loudest partial at each frame."""
    if rng.random() < 0.9:
        audio = with_noise(rng, audio, loudest, hiss_db=-52, hum_db=-34)
    first = bank.first_note(lowest, 88)
    figures, levels, scales = _heard(audio.astype(np.float32), lowest, first)
    ages_s = np.full((FRAMES, bank.NOTES), NEVER_S, np.float32)
    sounding = np.zeros(ages_s.shape, np.int8)
    return Example(figures, levels, ages_s, 0 * ages_s, sounding, sounding == 0, first), scales


def _some_tuning(rng: Generator, kind: str) -> tuple[int, ...]:
    return fretboard.pick(rng, fretboard.TUNINGS if kind == "guitar" else fretboard.BASS_TUNINGS)


def spliced(
    rng: Generator, kind: str, instrument: Instrument | None, noises: list[Instrument]
) -> Example:
    tuning = _some_tuning(rng, kind)
    player = Guitarist(rng, kind, instrument, noises, LENGTH_S)
    notes, gain = [], 1.0
    if rng.random() < 0.025:
        audio, loudest = idle(player), 0.3
    else:
        highest = bank.first_note(tuning[0], 88) + bank.NOTES - 1
        highest = min(highest, round(player.pitches.max()) + 6 if instrument else 99)
        plucks = playing.invent(rng, tuning, highest, LENGTH_S)
        notes = [(p, player.sound(p)) for p in sorted(plucks, key=lambda p: p.at_s)]
        audio = _mastered(rng, player.tape, tuning, player.is_acoustic)
        loudest, gain = np.abs(audio).max(), float(audio.std() / player.tape.std())
    example, scales = _unmarked(rng, audio, loudest, tuning[0])
    for pluck, sounded in notes:
        if sounded:
            _mark(example, pluck, sounded, gain)
    example.peaks_db[:] -= 20 * np.log10(scales[:, None])
    example.peaks_db[example.ages_s > layout.RECENT_S] = 0
    return example


def _labelled(rng: Generator, audio: Wave, notes: list[Played], lowest: int) -> Example:
    """Such labels have no levels, and their times are a little off."""
    example, _ = _unmarked(rng, audio, np.abs(audio).max(), lowest)
    times_s = (np.arange(FRAMES) + 1) * FRAME_S
    example.peaks_db[:] = np.nan
    for note in sorted(notes):
        row, ages_s = note.note - example.first, times_s - note.at_s
        is_held = (ages_s > 0) & (times_s < note.until_s)
        if not note.is_sure:
            example.is_known[is_held] = False
        elif 0 <= row < bank.NOTES:
            example.ages_s[ages_s > 0, row] = ages_s[ages_s > 0]
            example.sounding[is_held, row] = True
            is_near_end = (ages_s > 0.04) & (np.abs(times_s - note.until_s) < END_SLACK_S)
            example.sounding[is_near_end, row] = UNKNOWN
            example.is_known[(ages_s > -EARLY_SLACK_S) & (ages_s < LATE_SLACK_S), row] = False
    return example


def fingered(rng: Generator, kind: str) -> Example:
    tuning = _some_tuning(rng, kind)
    audio, notes = fingering.perform(rng, kind, tuning, LENGTH_S)
    audio = _mastered(rng, audio, tuning, kind == "guitar" and rng.random() < 0.4)
    return _labelled(rng, audio, notes, tuning[0])


def recorded(rng: Generator, take: Take, other: Take) -> Example:
    """Now and then `other` plays along, which makes chords that neither has."""
    semitones = int(rng.integers(-4, 6))
    audio, notes = takes.excerpt(rng, take, semitones, LENGTH_S)
    if rng.random() < 0.2:
        along = takes.excerpt(rng, other, int(rng.integers(semitones, 6)), LENGTH_S)
        audio = audio / audio.std() + along.audio / along.audio.std() * rng.uniform(0.4, 1)
        notes = notes + along.notes
    if rng.random() < 0.85:
        audio = tone.colour(rng, audio, microphone=rng.random() < 0.5)
    audio = audio / np.abs(audio).max() * some_peak(rng, -16, -32)
    lowest = min([40, *(note.note for note in notes if note.is_sure)])
    return _labelled(rng, audio, notes, lowest)


def compose(
    rng: Generator,
    library: Library,
    recorded_share: float = RECORDED_SHARE,
    simulated_share: float = SIMULATED_SHARE,
) -> Example:
    kind, luck = "bass" if rng.random() < BASS_SHARE else "guitar", rng.random()
    labelled = [take for take in library.takes if take.notes]
    if labelled and luck < recorded_share:
        wants_line = rng.random() < LINE_SHARE
        alike = [take for take in labelled if take.is_line == wants_line] or labelled
        return recorded(rng, takes.some_take(rng, alike), takes.some_take(rng, labelled))
    if luck > 1 - FINGERED_SHARE:
        return fingered(rng, "bass" if rng.random() < 0.25 else "guitar")
    player = library.some_instrument(rng, kind) if rng.random() > simulated_share else None
    return spliced(rng, kind, player, library.instruments)
