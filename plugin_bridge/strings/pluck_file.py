"""An excitation as a WAV file, whose comment holds the instrument that it was played on."""

import io
import json
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
import soundfile
from pydantic import BaseModel, Field, ValidationError

from plugin_bridge.errors import BridgeError
from plugin_bridge.strings.waveguide import MOST_COILS, Wave

MARK = "plugin-bridge "
LONGEST_PULSE_S = 0.05
_REMEDY = "Make one with `excitation`."
Millimetres = Annotated[float, Field(gt=0, lt=10_000)]
Note = Annotated[int, Field(ge=0, le=127)]


class Origin(BaseModel, frozen=True):
    """Places are from the bridge."""

    format: Literal[1] = 1
    scale_mm: Millimetres
    open_notes: Annotated[tuple[Note, ...], Field(min_length=1)]
    fret: Note
    hand_mm: Millimetres
    coils_mm: Annotated[tuple[Millimetres, ...], Field(min_length=1, max_length=MOST_COILS)]


class PluckFile(NamedTuple):
    pulse: Wave
    sample_rate: float
    origin: Origin | None  # None for any other short sound


def encode(pulse: Wave, sample_rate: float, origin: Origin) -> bytes:
    data = io.BytesIO()
    with soundfile.SoundFile(data, "w", round(sample_rate), 1, "PCM_24", format="WAV") as wav:
        wav.comment = MARK + origin.model_dump_json()
        wav.write(0.5 * pulse / np.abs(pulse).max())
    return data.getvalue()


def _origin(path: Path, comment: str) -> Origin | None:
    if not comment.startswith(MARK):
        return None
    try:
        return Origin.model_validate(json.loads(comment.removeprefix(MARK)))
    except (json.JSONDecodeError, ValidationError) as error:
        raise BridgeError(f"{path} is damaged, or from a later version. {_REMEDY}") from error


def read(path: Path) -> PluckFile:
    try:
        with soundfile.SoundFile(path) as wav:
            rate, comment = wav.samplerate, wav.comment
            pulse = wav.read(int(LONGEST_PULSE_S * rate) + 1, always_2d=True)[:, 0]
    except soundfile.SoundFileError as error:
        raise BridgeError(f"{path} is not audio. {_REMEDY}") from error
    if len(pulse) > LONGEST_PULSE_S * rate or not pulse.any() or not np.isfinite(pulse).all():
        raise BridgeError(f"{path} is no single pulse. {_REMEDY}")
    return PluckFile(pulse, rate, _origin(path, comment))
