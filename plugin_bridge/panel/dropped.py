"""A recording that was dropped on the page. It is heard once, and kept until the next."""

import base64
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from plugin_bridge.audio.files.reading import TooLongError
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.files.marks import marks_of
from plugin_bridge.engine.files.outline import Outline
from plugin_bridge.engine.files.second_pass.arranging import arrange
from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.engine.files.second_pass.listening import listen
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.engine.files.source import Source, prepare
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import no_temporary_room
from plugin_bridge.midi.programs import instrument_messages
from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.panel import take_view
from plugin_bridge.panel.wording import for_page
from plugin_bridge.preset.folders import SUFFIX, shipped_folder
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.listening.conditioning import made_safe

LARGEST_BYTES = 200_000_000
LONGEST_S = 1800
ADVICE = "Use `plugin-bridge transcribe` for it."
COLUMNS_A_SECOND = 200


def _candidates(preset: Preset, keeps_tuning: bool) -> PresetCandidates:
    if preset.instrument.is_bass:
        return PresetCandidates(preset, keeps_tuning)
    poly = preset.tracking.model_copy(update={"mode": "poly"})
    chords = PresetCandidates(preset.model_copy(update={"tracking": poly}), keeps_tuning)
    bass = load_preset(shipped_folder() / f"bass{SUFFIX}").instrument
    bass = bass.model_copy(update={"a4_hz": preset.instrument.a4_hz})
    return PresetCandidates(
        preset,
        keeps_tuning,
        for_a_bass=None
        if keeps_tuning
        else PresetCandidates(preset.model_copy(update={"instrument": bass}), False),
        for_chords=None if preset.is_poly else chords,
    )


class Dropped:
    """Use it from one thread at a time."""

    def __init__(self, name: str) -> None:
        self.name, self._undo = name, ExitStack()
        folder = self._undo.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        self.upload, self.playable = Path(folder, "recording"), Path(folder, "playable.wav")

    def _copied(self, source: Source, outline: Outline) -> Iterator[Samples]:
        """A browser cannot play every format, nor pick the instrument's channel."""
        rate = round(source.recording.sample_rate)
        with soundfile.SoundFile(self.playable, "w", rate, 1, "PCM_16") as copy:
            for block in map(outline.trace, source.blocks(lambda share: None)):
                copy.write(np.clip(made_safe(block), -1, 1))
                yield block

    def _named(self, text: str) -> str:
        return text.replace(str(self.upload), self.name)

    def open(self, preset: Preset, keeps_tuning: bool) -> dict[str, Any]:
        """Call once `upload` is written."""
        try:
            source = prepare(self.upload, _candidates(preset, keeps_tuning), longest_s=LONGEST_S)
            found, rate, preset = source.found, source.recording.sample_rate, source.fit.preset
            outline = Outline(found.frames, rate, 1 + int(found.frames / rate * COLUMNS_A_SECOND))
            self._take = listen(self._copied(source, outline), rate, preset, found)
        except soundfile.SoundFileError as error:  # from the playable copy
            raise no_temporary_room(str(error)) from error
        except BridgeError as error:
            advice = f" {ADVICE}" * isinstance(error, TooLongError)
            raise BridgeError(self._named(str(error)) + advice) from None
        self._undo.callback(self._take.close)
        self.upload.unlink()
        shown = self.arranged(Edits())
        lowest = min((note["key"] + preset.midi.transpose for note in shown["notes"]), default=None)
        found_out = source.remarks(lowest, self._take.cents_off) + source.warnings
        sizes = np.maximum(-outline.lows, outline.highs)
        return shown | {
            "seconds": self._take.seconds,
            "range": (preset.instrument.lowest, preset.instrument.highest),
            "found": [self._named(for_page(text)) for text in found_out],
            "sizes": base64.b64encode((sizes / (sizes.max() + 1e-9) * 255).astype("u1")).decode(),
            "column_s": outline.step / rate,
        }

    def arranged(self, edits: Edits) -> dict[str, Any]:
        arrangement = arrange(self._take, edits)
        return {
            "notes": take_view.notes_of(self._take, arrangement),
            "beat": arrangement.beat and arrangement.beat.summary(),
            "remarks": arrangement.remarks(edits),
        }

    def midi(self, edits: Edits) -> bytes:
        take, path = self._take, self.playable.with_suffix(".mid")
        arrangement, head = arrange(take, edits), instrument_messages(take.preset)
        marks = marks_of(arrangement, take.preset.midi.transpose)
        writer = MidiFileWriter(
            path, take.sample_rate, Path(self.name).stem, arrangement.beat, head, marks
        )
        with closing(writer):
            for messages, now in Performer(take, arrangement).batches():
                writer.write(messages, now)
        return path.read_bytes()

    def close(self) -> None:
        self._undo.close()
