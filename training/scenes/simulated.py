"""Simulated notes and noises, for what the recordings lack: slap, palm mutes, other pickups."""

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import butter, lfilter

from plugin_bridge.strings import waveguide
from plugin_bridge.tracking.clock import RATE, hertz_of
from training.scenes.recordings import Sound

Wave = NDArray[np.float64]
SLAP_S = 0.7
TOP_HZ = 7000
STIFF_SHARE = 0.4


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def filtered(audio: Wave, order: int, cutoff_hz: float, kind: str, rate: float = RATE) -> Wave:
    b, a = butter(order, min(cutoff_hz, 0.45 * rate), kind, fs=rate)  # type: ignore[call-overload]
    return np.asarray(lfilter(b, a, audio))


def _sound(audio: Wave, pitch: float, rate: float = RATE) -> Sound:
    audio = audio / np.abs(audio).max()
    return Sound(audio.astype(np.float32), rate, int(np.argmax(np.abs(audio) >= 0.1)), pitch)


@numba.njit(fastmath=True)
def _ring(starts: NDArray[np.complex128], steps: NDArray[np.complex128], length: int) -> Wave:
    out = np.zeros(length)
    real, imag = starts.real.copy(), starts.imag.copy()
    cos, sin = steps.real.copy(), steps.imag.copy()
    for n in range(length):
        total = 0.0
        for k in range(len(real)):
            total += imag[k]
            real[k], imag[k] = (
                real[k] * cos[k] - imag[k] * sin[k],
                real[k] * sin[k] + imag[k] * cos[k],
            )
        out[n] = total
    return out


def _modes(starts: NDArray[np.inexact], hz: Wave, decays: Wave, length_s: float) -> Wave:
    steps = np.exp((2j * np.pi * hz - np.minimum(decays, 600)) / RATE)
    return _ring(starts.astype(np.complex128), steps, int(length_s * RATE))


def _thump(rng: Generator, length: int) -> Wave:
    decay = np.exp(-np.arange(length) / (RATE * log_uniform(rng, 0.0005, 0.008)))
    burst = filtered(rng.normal(size=length) * decay, 2, log_uniform(rng, 150, 6000), "low")
    return np.asarray(burst / np.abs(burst).max())


def stiff_string(rng: Generator, note: int, kind: str, length_s: float) -> Sound:
    """Two polarisations of a plucked, stiff, lossy string, at a pickup or at the saddle."""
    n = np.arange(1, 90)
    stiffness = log_uniform(rng, 2e-5, 12e-4 if kind == "bass" else 4e-4)
    hz = n * hertz_of(note) * np.sqrt((1 + stiffness * n**2) / (1 + 4 * stiffness))
    n, hz = n[hz < TOP_HZ], hz[hz < TOP_HZ]
    starts = np.sin(n * np.pi * rng.uniform(0.025, 0.5)) / n + 0j
    starts *= np.sinc(n * log_uniform(rng, 0.001, 0.02)) * np.exp(rng.normal(0, 0.15, len(n)))
    if rng.random() < 0.75:
        starts *= np.sin(n * np.pi * rng.uniform(0.04, 0.42)) + rng.normal(0, 0.07, len(n))
    else:
        starts *= 1j
    decays = log_uniform(rng, 0.5, 6) + hz * log_uniform(rng, 5e-4, 1e-2) + 5e-7 * hz**2
    if rng.random() < 0.25:  # a palm on the strings
        decays += rng.uniform(6, 25) + hz * log_uniform(rng, 0.01, 0.1)
    second_hz = hz * (1 + rng.normal(0, 0.002, len(n)))
    audio = _modes(
        np.r_[starts, starts * rng.uniform(0, 0.4)],
        np.r_[hz, second_hz],
        np.r_[decays, decays],
        length_s,
    )
    if rng.random() < 0.5:
        audio -= audio[0] * np.exp(-np.arange(len(audio)) / (RATE * log_uniform(rng, 0.002, 0.03)))
    audio = filtered(audio, int(rng.integers(1, 3)), log_uniform(rng, 250, 7000), "low")
    audio /= np.abs(audio).max()
    audio += rng.uniform(-0.15, 0.15) * audio**2  # a pickup's field is not even
    return _sound(audio + _thump(rng, len(audio)) * log_uniform(rng, 0.005, 0.5), note)


def plain_tone(rng: Generator, note: int, length_s: float) -> Sound:
    """Sums of harmonics, as from a synthesiser or a string excited by noise."""
    n = np.arange(1, 1 + rng.choice([1, 3, 6, 8, 12, 20, 40, 80]))
    n = n[n * hertz_of(note) < TOP_HZ]
    hz = n * hertz_of(note)
    starts = n ** -rng.uniform(0, 2) * np.exp(rng.normal(0, rng.choice([0, 0.6]), len(n))) + 0j
    if rng.random() < 0.4:
        starts *= np.sin(n * np.pi * rng.uniform(0.03, 0.5))
    if len(n) > 2 and rng.random() < 0.25:
        starts[0] = starts[1] * log_uniform(rng, 0.05, 0.5)
    starts *= np.exp(1j * rng.choice([0, 0, 2 * np.pi]) * rng.random(len(n)))
    starts *= rng.choice(np.array([1, 1, 1j]))  # sines or cosines
    audio = _modes(starts, hz, log_uniform(rng, 0.5, 10) * n ** rng.uniform(0, 1), length_s)
    ramp = np.minimum(1, np.arange(1, len(audio) + 1) / (RATE * log_uniform(rng, 1e-4, 0.006)))
    return _sound(audio * ramp, note)


@numba.njit(fastmath=False)
def _against_fret(
    right: Wave, left: Wave, fret: int, gap: float, pickup: int, dull: float, length: int
) -> Wave:
    """Displacement waves on two rails, which a fret reflects while the string presses on it."""
    out, size, smoothed = np.zeros(length), len(right), 0.0
    for n in range(length):
        out[n] = right[(pickup - n) % size] + left[(pickup + n) % size]
        depth = right[(fret - n) % size] + left[(fret + n) % size] + gap
        if depth < 0:
            right[(fret - n) % size] -= depth
            left[(fret + n) % size] -= depth
        smoothed += (1 - dull) * (left[n % size] - smoothed)
        left[n % size] = -right[(size - 1 - n) % size]
        right[(size - 1 - n) % size] = -0.985 * smoothed
    return out


def slapped_string(rng: Generator, note: int) -> Sound:
    """Struck with the thumb or popped, so that it clatters on the last fret."""
    size = int(np.clip(RATE / hertz_of(note), 60, 400))
    dull = rng.uniform(0.3, 0.7)
    rate = (2 * size + dull / (1 - dull)) * hertz_of(note)
    place = np.linspace(0, 1, size)
    at, fret = rng.uniform(0.1, 0.4), rng.uniform(0.25, 0.6)
    pulled = np.minimum(place / at, (1 - place) / (1 - at)) / 2
    struck = np.tanh((place - at) / rng.uniform(0.01, 0.06)) / 4 * (rng.random() < 0.5)
    pulled *= -0.2 if struck.any() else 1
    gap, pickup = rng.uniform(0.15, 0.6), int(size * rng.uniform(0.05, 0.25))
    shape = _against_fret(
        pulled + struck, pulled - struck, int(size * fret), gap, pickup, dull, int(SLAP_S * rate)
    )
    velocity = filtered(np.diff(shape), 2, rng.uniform(2000, 5000), "low", rate)
    return _sound(velocity, note, rate)


def ideal_string(rng: Generator, note: int, length_s: float) -> Sound:
    """The product's own waveguide, released by a finger or, as Karplus and Strong did, by noise."""
    rate = 2 * RATE
    period = rate / hertz_of(note)
    excitation = np.hanning(3 + int(period * log_uniform(rng, 0.004, 0.15)))
    if rng.random() < 0.35:
        noise = filtered(rng.normal(size=int(period)), 1, log_uniform(rng, 300, 12000), "low", rate)
        excitation = np.diff(noise, prepend=0, append=0)
    audio = waveguide.ring(
        np.full(int(length_s * rate), hertz_of(note)),
        excitation,
        rate,
        pluck_at=rng.uniform(0.02, 0.5),
        pickup_at=rng.uniform(0.04, 0.3),
        decay_s=log_uniform(rng, 0.15, 3),
        dullness=rng.uniform(0.02, 0.25),
    )
    return _sound(filtered(audio, 4, TOP_HZ, "low", rate), note, rate)


def note(rng: Generator, pitch: int, kind: str, model: float, length_s: float) -> Sound:
    """`model`, from 0 to 1, picks the sort of string, so that a scene can keep to one."""
    if model < STIFF_SHARE:
        return stiff_string(rng, pitch, kind, length_s)
    if model < 0.62:
        return plain_tone(rng, pitch, length_s)
    return ideal_string(rng, pitch, length_s) if model < 0.87 else slapped_string(rng, pitch)


def knock(hz: Wave, decays: Wave, strengths: Wave) -> Sound:
    """A body's own modes, as a pluck or a knuckle sets them off."""
    return _sound(_modes(strengths, hz, decays, 0.3), np.nan)


def noise(rng: Generator) -> Sound:
    """A click, a knock on the body, a squeak along a wound string, or a rustle."""
    length, sort = int(0.3 * RATE), rng.random()
    t = np.arange(length) / RATE
    if sort < 0.3:
        step = np.exp(-t / log_uniform(rng, 0.001, 0.1)) * rng.choice([0, 1])
        return _sound(_thump(rng, length) * rng.random() + step + 1e-6, np.nan)
    if sort < 0.6:
        hz = np.exp(rng.uniform(np.log(60), np.log(3000), 12))
        starts = rng.normal(size=12) * hz ** -rng.uniform(0, 1)
        return knock(hz, np.maximum(40, hz / rng.uniform(2, 8, 12)), starts)
    swell = np.sin(np.pi * np.minimum(1, t / rng.uniform(0.02, 0.3))) ** 2
    if sort < 0.8:
        hz = log_uniform(rng, 300, 2500) * (0.3 + swell + 0.3 * rng.normal(size=length))
        return _sound(swell * (np.cumsum(hz) / RATE % 1 - 0.5), np.nan)
    return _sound(
        swell * filtered(rng.normal(size=length), 2, log_uniform(rng, 100, 8000), "low"), np.nan
    )
