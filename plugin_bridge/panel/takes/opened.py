"""A take that has been heard, and can be arranged and written as often as is asked."""

import base64
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from plugin_bridge.audio.files.reading import TooLongError
from plugin_bridge.chart.dead_notes import APART_S, Attacks
from plugin_bridge.chart.formats import is_chart
from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.files.charting import capo_remarks, neck_of, sheet_of
from plugin_bridge.engine.files.marks import marks_of
from plugin_bridge.engine.files.outline import Outline
from plugin_bridge.engine.files.second_pass.arranging import Arrangement, arrange
from plugin_bridge.engine.files.second_pass.corrections import nearest_within
from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.engine.files.second_pass.listening import listen
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.engine.files.second_pass.placings import placings_of
from plugin_bridge.engine.files.second_pass.refingering import Refingering
from plugin_bridge.engine.files.source import Progress, Source, prepare
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import no_temporary_room, using_temporary_folder
from plugin_bridge.midi.programs import instrument_messages
from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.music.beat import Given
from plugin_bridge.music.keys import SCALES
from plugin_bridge.panel.takes import view
from plugin_bridge.panel.takes.document import Document, Settings
from plugin_bridge.panel.takes.hearing import Hearing, kind_of, other_kind
from plugin_bridge.panel.wording import for_page
from plugin_bridge.tracking.listening.conditioning import made_safe

LONGEST_S = 1800
ADVICE = "Use `plugin-bridge transcribe` for it."
COLUMNS_A_SECOND = 200


class ClosedError(BridgeError):
    def __init__(self) -> None:
        super().__init__("That take was put away, and is being opened again.")


class Opened:
    """Any thread may use it."""

    def __init__(self, recording: Path, name: str, hearing: Hearing, on_progress: Progress) -> None:
        self.name, self.hearing, self._recording = name, hearing, recording
        self._turn, self._is_closed = threading.Lock(), False
        self._fingering = lru_cache(4)(self._finger)
        with ExitStack() as self._undo:
            with using_temporary_folder():
                scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            self.folder = Path(self._undo.enter_context(scratch))
            self.playable = self.folder / "playable.wav"
            try:
                self._hear(on_progress)
            except soundfile.SoundFileError as error:  # from the playable copy
                raise no_temporary_room(str(error)) from error
            except BridgeError as error:
                advice = f" {ADVICE}" * isinstance(error, TooLongError)
                raise BridgeError(self._named(str(error)) + advice) from None
            self._undo = self._undo.pop_all()

    def _named(self, text: str) -> str:
        return text.replace(str(self._recording), self.name)

    def _copied(self, blocks: Iterator[Samples], rate: float) -> Iterator[Samples]:
        """A browser cannot play every format, nor pick the instrument's channel."""
        with soundfile.SoundFile(self.playable, "w", round(rate), 1, "PCM_16") as copy:
            for block in blocks:
                copy.write(np.clip(made_safe(block), -1, 1))
                yield block

    def _hear(self, on_progress: Progress) -> None:
        path, others = self._recording, self.hearing.second_opinion
        source = prepare(
            path, self.hearing.candidates, longest_s=LONGEST_S, on_progress=on_progress
        )
        found, rate, self._fit = source.found, source.recording.sample_rate, source.fit
        outline = Outline(found.frames, rate, 1 + int(found.frames / rate * COLUMNS_A_SECOND))
        attacks = Attacks(rate)
        blocks = map(attacks.trace, map(outline.trace, source.blocks(on_progress)))
        self._take = listen(self._copied(blocks, rate), rate, self._fit.preset, found)
        self._undo.callback(self._take.close)
        self._first = arrange(self._take, Edits(given=Given()))
        self._dead_s = attacks.dead_notes_s(self._first.heard)
        self._fingering(self._neck(Settings()))
        opinion = others and prepare(path, others, on_progress=lambda _: on_progress(1)).fit
        other = opinion and other_kind(opinion, self._fit.preset)
        self.about = self._about(source, outline) | {"other_kind": other}

    def _about(self, source: Source, outline: Outline) -> dict[str, Any]:
        take, pitches = self._take, self._first.notes["note"].tolist()
        found = source.remarks(min(pitches, default=None), take.cents_off) + source.warnings
        sizes = np.maximum(-outline.lows, outline.highs)
        return {
            "name": self.name,
            "seconds": take.seconds,
            "kind": kind_of(take.preset),
            "is_poly": take.preset.is_poly,
            "range": (take.preset.instrument.lowest, take.preset.instrument.highest),
            "scales": list(SCALES),
            "found": [self._named(for_page(text)) for text in found],
            "sizes": base64.b64encode((sizes / (sizes.max() + 1e-9) * 255).astype("u1")).decode(),
            "column_s": outline.step / take.sample_rate,
        }

    def _neck(self, settings: Settings) -> Neck:
        found = neck_of(self._fit, self._first, settings.capo)
        return Neck.of(settings.tuning or found.tuning, found.frets, found.capo)

    def _finger(self, neck: Neck) -> Refingering:
        return Refingering(self._first, placings_of(self._take, self._first, neck)["string"], neck)

    def _performed(self, edits: Edits, settings: Settings) -> tuple[Arrangement, Performer]:
        if self._is_closed:
            raise ClosedError
        take, neck, arrangement = self._take, self._neck(settings), arrange(self._take, edits)
        midi = take.preset.midi.model_copy(update={"transpose": settings.transpose})
        preset = take.fitted.model_copy(update={"midi": midi})
        strings = self._fingering(neck).strings(arrangement)
        return arrangement, Performer(take, arrangement, preset, neck=neck, strings=strings)

    def arranged(self, document: Document, edits: Edits) -> dict[str, Any]:
        with self._turn:
            arrangement, performer = self._performed(edits, document.settings)
            notes = view.notes_of(self._take, arrangement, performer, list(document.changes))
        neck, beat = performer.neck, arrangement.beat
        return view.harmony_of(arrangement, document.settings.transpose) | {
            "notes": notes,
            "beat": beat and view.bars_of(beat, performer.frames / self._take.sample_rate),
            "neck": neck._asdict(),
            "remarks": arrangement.remarks(edits) + capo_remarks(neck, arrangement),
        }

    def _write_chart(self, path: Path, edits: Edits, settings: Settings) -> None:
        arrangement, performer = self._performed(edits, settings)
        is_alone = nearest_within(arrangement.unquantised["start_s"], self._dead_s, APART_S) < 0
        dead_s = self._dead_s[is_alone & settings.shows_dead_notes]
        title = Path(self.name).stem
        sheet_of(title, self._take, arrangement, edits, performer, dead_s).write(path, path)

    def _write_midi(self, path: Path, edits: Edits, settings: Settings) -> None:
        (arrangement, performer), take = self._performed(edits, settings), self._take
        head, marks = instrument_messages(take.preset), marks_of(arrangement, settings.transpose)
        title = Path(self.name).stem
        writer = MidiFileWriter(path, take.sample_rate, title, arrangement.beat, head, marks)
        with closing(writer):
            for messages, now in performer.batches():
                writer.write(messages, now)

    def written(self, ending: str, document: Document, edits: Edits) -> bytes:
        path = self.folder / f"take.{ending}"
        with self._turn, using_temporary_folder():
            write = self._write_chart if is_chart(path) else self._write_midi
            write(path, edits, document.settings)
            return path.read_bytes()

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            self._undo.close()
