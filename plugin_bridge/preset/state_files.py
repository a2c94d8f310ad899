"""Plugins' states and impulse responses: in a folder of their own until their preset is saved."""

import hashlib
import io
import re
import tempfile
from pathlib import Path

import soundfile

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import replacing
from plugin_bridge.preset.loading import slot_tables
from plugin_bridge.preset.rack import Slot
from plugin_bridge.preset.schema import Preset

LARGEST_RESPONSE_BYTES, LONGEST_RESPONSE_S = 30_000_000, 30
RESPONSE_SUFFIXES = {"WAV": ".wav", "WAVEX": ".wav", "AIFF": ".aiff", "FLAC": ".flac"}


def _write(path: Path, content: bytes) -> str:
    with replacing(path) as draft:
        draft.write_bytes(content)
    return str(path)


class StateFiles:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="plugin-bridge-")

    def keep(self, slot: Slot, content: bytes, suffix: str) -> str:
        """Named for its content, so that saving one preset never changes another."""
        digest = hashlib.sha256(content).hexdigest()[:16]
        stem = re.sub(r"\W+", "_", Path(slot.plugin).stem.casefold()).strip("_")
        name = f"{stem[:40]}-{digest}{suffix}"
        return _write(Path(self._folder.name, name), content)

    def keep_response(self, slot: Slot, audio: bytes) -> str:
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
        return self.keep(slot, audio, RESPONSE_SUFFIXES[found.format])

    def moved_beside(self, preset: Preset, path: Path) -> Preset:
        """The same preset, with its new files under the folder of `path`."""
        table = preset.model_dump(mode="json")
        for slot in slot_tables(table):
            if slot["state"] and (own := Path(slot["state"])).parent == Path(self._folder.name):
                slot["state"] = _write(
                    path.resolve().parent / "states" / own.name, own.read_bytes()
                )
        return Preset.model_validate(table)

    def close(self) -> None:
        self._folder.cleanup()
