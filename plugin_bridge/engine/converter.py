"""`Converter`: blocks of audio in, mido messages out."""

from typing import Any

import mido
import numpy as np
from numba import types
from numpy.typing import ArrayLike

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import kernel, prepare
from plugin_bridge.dsp.native import WORD
from plugin_bridge.dsp.records import Samples
from plugin_bridge.dsp.ring import Reader
from plugin_bridge.engine import hand, pipeline
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import wire
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.once import once
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking import tuning

PIECE_S = 1.0  # of audio in one call: its messages always fit the ring
_NOTHING = np.zeros(0, np.float32)


@kernel
def _run(function: int, state: int, settings: int, block: Samples, requests: int) -> int:
    pipeline.call(function, (state, settings, block.ctypes.data, len(block), requests))
    return int(pipeline.state_at(state).encoder.outbox.messages.written)


@once
def _entry() -> Any:
    blocks = (types.Array(types.float32, 1, "C", readonly=fixed) for fixed in (False, True))
    return prepare(_run, *((WORD, WORD, WORD, block, WORD) for block in blocks))


def _as_samples(block: ArrayLike) -> Samples:
    samples = np.asarray(block)
    if samples.ndim != 1:
        raise BridgeError(
            f"A block must be one channel, a 1-D array, not of shape {samples.shape}. "
            "Pick the instrument's channel first."
        )
    if samples.dtype.kind != "f" and len(samples):
        raise BridgeError(
            f"A block must hold floats from -1 to 1, not {samples.dtype}. "
            "Divide integer samples by their full scale first."
        )
    with np.errstate(over="ignore"):
        return np.array(samples, np.float32)


class Converter:
    """Tracks one stream of audio. Its messages do not depend on how the stream is cut up.

    Use each converter from one thread at a time.
    """

    def __init__(self, preset: Preset, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self.set_preset(preset)
        self._state = pipeline.make_state(sample_rate)
        self._state_address = native.address_of(self._state)
        self._function, self._run = pipeline.compiled().address, _entry()
        self._reader = Reader(self._state.encoder.outbox.messages)
        self._piece = int(PIECE_S * sample_rate)

    @property
    def preset(self) -> Preset:
        return self._preset

    @property
    def sample_rate(self) -> float:
        return self._sample_rate

    @property
    def pluck(self) -> pipeline.Pluck | None:
        return pipeline.last_pluck(self._state, self._preset)

    @property
    def learned(self) -> str | None:
        """What it knows of the instrument, for `pickup.learned`."""
        return hand.learned_text(self._state)

    @property
    def lesson(self) -> hand.Lesson:
        return hand.lesson(self._state, self._preset)

    @property
    def hand_status(self) -> hand.Status:
        return hand.status(self._state)

    def teach(self, on: bool = True) -> None:
        hand.teach(self._state, on)

    def forget(self) -> None:
        hand.forget(self._state)

    @property
    def cents_off(self) -> float:
        return pipeline.cents_off(self._state)

    def foresee_tuning(self, turns: complex, notes: int) -> None:
        tuning.foresee(self._state.tuning, turns, notes)

    def set_preset(self, preset: Preset) -> None:
        """Takes effect with the next block. A sounding note goes on, and ends as it began."""
        if not isinstance(preset, Preset):
            raise BridgeError(f"{preset!r} is not a preset. Pass what load_preset() returns.")
        self._settings = pipeline.make_settings(preset, self._sample_rate)
        self._settings_address, self._preset = native.address_of(self._settings), preset

    def process(self, block: ArrayLike) -> list[mido.Message]:
        """The messages that `block`, 1-D float32 of any length, has made certain."""
        rows = self._rows(block, 0)
        return wire.midi_of(rows) if rows else []

    def flush(self) -> list[mido.Message]:
        """Release what still sounds. More audio may follow."""
        return wire.midi_of(self._rows(_NOTHING, pipeline.RELEASE))

    def process_stamped(self, block: ArrayLike) -> list[Stamped]:
        """As `process`, with signals, and the samples at which each was sent and was played."""
        return wire.stamped(self._rows(block, 0))

    def flush_stamped(self) -> list[Stamped]:
        return wire.stamped(self._rows(_NOTHING, pipeline.RELEASE))

    def _rows(self, block: Any, requests: int) -> list[list[int]]:
        try:
            if not isinstance(block, np.ndarray) or len(block) > self._piece:
                return self._rows_of_pieces(_as_samples(block))
            written = self._run(
                self._function, self._state_address, self._settings_address, block, requests
            )
        except TypeError:  # the kernel takes contiguous float32 alone
            return self._rows_of_pieces(_as_samples(block))
        return self._reader.read().tolist() if written != self._reader.position else []

    def _rows_of_pieces(self, samples: Samples) -> list[list[int]]:
        starts = range(0, len(samples), self._piece)
        return [row for at in starts for row in self._rows(samples[at : at + self._piece], 0)]
