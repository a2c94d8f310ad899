"""Plugins' states and impulse responses: in a folder of their own until their preset is saved."""

import hashlib
import io
import re
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import replacing
from plugin_bridge.preset.loading import slot_tables
from plugin_bridge.preset.rack import Slot
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.unsaved import states_folder

LARGEST_RESPONSE_BYTES, LONGEST_RESPONSE_S = 30_000_000, 30
RESPONSE_SUFFIXES = {"WAV": ".wav", "WAVEX": ".wav", "AIFF": ".aiff", "FLAC": ".flac"}


def _write(path: Path, content: bytes) -> str:
    with replacing(path) as draft:
        draft.write_bytes(content)
    return str(path)


def keep(slot: Slot, content: bytes, suffix: str) -> str:
    """Named for its content, so that saving one preset never changes another."""
    digest = hashlib.sha256(content).hexdigest()[:16]
    stem = re.sub(r"\W+", "_", Path(slot.plugin).stem.casefold()).strip("_")
    return _write(states_folder().absolute() / f"{stem[:40]}-{digest}{suffix}", content)


def keep_response(slot: Slot, audio: bytes) -> str:
    import soundfile  # slow to load

    try:
        found = soundfile.info(io.BytesIO(audio))
    except soundfile.SoundFileError:
        found = None
    if not (
        found and found.format in RESPONSE_SUFFIXES and 0 < found.duration <= LONGEST_RESPONSE_S
    ):
        raise BridgeError(
            f"That is no impulse response. Use WAV, AIFF or FLAC up to {LONGEST_RESPONSE_S} s."
        )
    return keep(slot, audio, RESPONSE_SUFFIXES[found.format])


def moved_beside(preset: Preset, path: Path) -> Preset:
    """The same preset, with its new files under the folder of `path`."""
    table = preset.model_dump(mode="json")
    for slot in slot_tables(table):
        if slot["state"] and (own := Path(slot["state"])).parent == states_folder().absolute():
            try:
                content = own.read_bytes()
            except OSError as error:
                raise BridgeError(
                    f"{own}: cannot be read ({error.strerror}). Set {slot['plugin']} up again."
                ) from error
            slot["state"] = _write(path.resolve().parent / "states" / own.name, content)
    return Preset.model_validate(table)
