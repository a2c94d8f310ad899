"""Turns invented playing into the bank's figures, with what each frame should say."""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import fftconvolve

from plugin_bridge.dsp.records import blank
from plugin_bridge.tracking.clock import HOP, RATE, hertz_of
from plugin_bridge.tracking.listening import conditioning
from plugin_bridge.tracking.listening.conditioning import Conditioner, InputSettings
from plugin_bridge.tracking.poly import bank, layout
from plugin_bridge.tracking.poly.bank import Bank, BankTuning
from training.poly import fretboard, playing
from training.poly.guitarist import Guitarist
from training.poly.playing import Pluck
from training.scenes import tone
from training.scenes.background import idle, some_peak, with_noise
from training.scenes.player import Sounded
from training.scenes.recordings import Audio, Instrument
from training.scenes.simulated import Wave

FRAME = HOP * bank.FRAME_HOPS
FRAMES = 640
FRAME_S = FRAME / RATE
FADED_DB = -36.0  # under its own peak, a note no longer sounds
NEVER_S = 9.0


@dataclass(frozen=True)
class Example:
    """One scene, a row for each frame."""

    figures: NDArray[np.uint8]
    levels: Audio
    ages_s: Audio  # since each note was last plucked
    peaks_db: Audio  # of that pluck, from the bank's loudest partial
    sounding: NDArray[np.bool_]
    first: int


def _sympathy(rng: Generator, audio: Wave, tuning: tuple[int, ...]) -> Wave:
    """Open strings answer, faintly, to the partials that they share with the notes played."""
    t = np.arange(int(0.5 * RATE)) / RATE
    response = np.zeros(len(t))
    response[0] = 1
    for note in rng.choice(tuning, 3):
        for partial in (1, 2, 3, 4):
            hz = partial * hertz_of(note + rng.normal(0, 0.05))
            response += rng.normal(0, 2.5) / RATE * np.sin(2 * np.pi * hz * t) * np.exp(-7 * t)
    return np.asarray(fftconvolve(audio, response)[: len(audio)])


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
        tape = _sympathy(rng, tape, tuning)
    if rng.random() < (0.85 if is_acoustic else 0.7):
        tape = tone.colour(rng, tape, microphone=is_acoustic)
    return np.asarray(tape / np.abs(tape).max() * some_peak(rng, -16, -32))


def compose(
    rng: Generator, kind: str, instrument: Instrument | None, noises: list[Instrument]
) -> Example:
    tuning = fretboard.pick(rng, fretboard.TUNINGS if kind == "guitar" else fretboard.BASS_TUNINGS)
    first = bank.first_note(tuning[0], 88)
    player = Guitarist(rng, kind, instrument, noises, FRAMES * FRAME_S)
    notes, gain = [], 1.0
    if rng.random() < 0.025:
        audio, loudest = idle(player), 0.3
    else:
        highest = min(first + bank.NOTES - 1, round(player.pitches.max()) + 6 if instrument else 99)
        plucks = playing.invent(rng, tuning, highest, FRAMES * FRAME_S)
        notes = [(p, player.sound(p)) for p in sorted(plucks, key=lambda p: p.at_s)]
        audio = _mastered(rng, player.tape, tuning, player.is_acoustic)
        loudest, gain = np.abs(audio).max(), float(audio.std() / player.tape.std())
    if rng.random() < 0.9:
        audio = with_noise(rng, audio, loudest, hiss_db=-52, hum_db=-34)
    figures, levels, scales = _heard(audio.astype(np.float32), tuning[0], first)
    ages_s = np.full((FRAMES, bank.NOTES), NEVER_S, np.float32)
    example = Example(figures, levels, ages_s, 0 * ages_s, ages_s < 0, first)
    for pluck, sounded in notes:
        if sounded:
            _mark(example, pluck, sounded, gain)
    example.peaks_db[:] -= 20 * np.log10(scales[:, None])
    example.peaks_db[ages_s > layout.RECENT_S] = 0
    return example
