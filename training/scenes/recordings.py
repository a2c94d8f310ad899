"""A folder of single notes and noises, described by its index.csv (see docs/training.md)."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pedalboard.io import AudioFile
from scipy.signal import butter, correlate, sosfilt

from plugin_bridge.tracking.clock import hertz_of

Audio = NDArray[np.float32]
ROLES = ("note", "release", "handling", "dead")
BANDWIDTH_HZ = 8000  # so that playing a recording faster does not alias


@dataclass(frozen=True)
class Sound:
    audio: Audio
    sample_rate: float
    attack: int
    pitch: float  # in semitones, as measured; NaN for a noise


@dataclass(frozen=True)
class Instrument:
    name: str
    kind: str
    sounds: dict[str, list[Sound]]  # by role


def _measured_pitch(audio: Audio, sample_rate: float, attack: int, note: int) -> float:
    """Real notes are up to a third of a semitone off, which detuning them must allow for."""
    body = audio[attack + int(0.03 * sample_rate) : attack + int(0.25 * sample_rate)]
    periods = max(1, round(hertz_of(note) / 150))
    lag = periods * sample_rate / hertz_of(note)
    first, last = round(lag * 0.977), round(lag * 1.023)
    likeness = correlate(body, body[: len(body) - last], mode="valid")[first:]
    return note - 12 * float(np.log2((first + likeness.argmax()) / lag))


def read_index(folder: Path) -> list[dict[str, str]]:
    with (folder / "index.csv").open(encoding="utf-8-sig", newline="") as index:
        return list(csv.DictReader(index))


def read_audio(path: Path) -> tuple[Audio, float]:
    with AudioFile(str(path)) as file:
        audio, rate = file.read(file.frames)[0], file.samplerate
    audio = sosfilt(butter(4, min(BANDWIDTH_HZ, 0.45 * rate), fs=rate, output="sos"), audio)
    return (audio / np.abs(audio).max()).astype(np.float32), rate


def _read(folder: Path, row: dict[str, str]) -> Sound:
    audio, rate = read_audio(folder / row["file"])
    attack = int(np.argmax(np.abs(audio) >= 0.1))
    pitch = float(row["midi"] or "nan")
    if row["role"] == "note":
        pitch = _measured_pitch(audio, rate, attack, int(pitch))
    return Sound(audio, rate, attack, pitch)


def read_instruments(folder: Path) -> list[Instrument]:
    instruments: dict[str, Instrument] = {}
    for row in read_index(folder):
        if row["role"] in ROLES:
            name = row["instrument"]
            empty = Instrument(name, row["kind"], {role: [] for role in ROLES})
            instruments.setdefault(name, empty).sounds[row["role"]].append(_read(folder, row))
    return [instruments[name] for name in sorted(instruments) if instruments[name].sounds["note"]]
