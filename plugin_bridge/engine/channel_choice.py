"""Finds the channel of a file that has the instrument on it."""

from collections.abc import Callable

import numpy as np

from plugin_bridge.audio.files.reading import Recording
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.converter import Converter
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi.note_collector import NoteCollector
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.listening.conditioning import made_safe

STRETCH_S = 4.0
AUDITIONS = 3  # stretches to a channel
FRAME_S = 0.05
MOST_CREDIT_S = 0.5  # for one note, so that a drone does not beat a line
AS_GOOD = 0.7  # the loudest of the channels that play nearly as much wins: the rest may be bleed


def _liveliness(stretch: Samples, frame: int) -> Samples:
    """How much each channel's level moves, which hum, hiss and an offset do not."""
    padded = np.pad(stretch, ((0, 0), (0, -stretch.shape[1] % frame)), mode="edge")
    levels = padded.reshape(len(stretch), -1, frame).std(axis=2)
    moves: Samples = np.abs(np.diff(levels, axis=1)).sum(axis=1) + 0.1 * levels.max(axis=1)
    return moves


def _playing_s(stretch: Samples, preset: Preset, sample_rate: float) -> float:
    converter = Converter(preset.without_added_notes, sample_rate)
    collector = NoteCollector(sample_rate)
    for stamped in converter.process_stamped(stretch) + converter.flush_stamped():
        collector.see(stamped)
    return sum(min(note.offset_s - note.onset_s, MOST_CREDIT_S) for note in collector.notes)


def find_channel(
    recording: Recording,
    preset: Preset,
    chosen: int | None = None,
    on_block: Callable[[], None] = lambda: None,
) -> int:
    """An index from 0. `chosen` counts from 1, as users do."""
    if chosen is not None and not 1 <= chosen <= recording.channels:
        raise BridgeError(
            f"{recording.path}: has no channel {chosen}. Choose from 1 to {recording.channels}."
        )
    if chosen is not None or recording.channels == 1:
        return (chosen or 1) - 1
    rate = recording.sample_rate
    size = min(int(STRETCH_S * rate), 4_000_000 // recording.channels)  # bounds the memory
    liveliest: list[list[tuple[float, Samples]]] = [[] for _ in range(recording.channels)]
    for block in recording.blocks(size):
        on_block()
        stretch = made_safe(block)
        moves = _liveliness(stretch, int(FRAME_S * rate))
        for kept, move, samples in zip(liveliest, moves, stretch, strict=True):
            kept.append((float(move), samples.copy()))
            kept.sort(key=lambda pair: -pair[0])
            del kept[AUDITIONS:]
    playing = [sum(_playing_s(audio, preset, rate) for _, audio in kept) for kept in liveliest]
    good = [n for n, seconds in enumerate(playing) if seconds >= AS_GOOD * max(playing)]
    return max(good, key=lambda n: sum(move for move, _ in liveliest[n]))
