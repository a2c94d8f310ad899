"""Finds the gain, the gate and the velocity range from silence, soft notes and hard notes."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.dsp.kernel import setting
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.channel_choice import find_channel
from plugin_bridge.engine.converter import Converter
from plugin_bridge.errors import BridgeError
from plugin_bridge.limits import CLIPPING
from plugin_bridge.midi.note_collector import NoteCollector
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.sections import Input, Midi
from plugin_bridge.tracking.listening.conditioning import made_safe

LONGEST_S = 300
FRAME_S = 0.025
SILENCE_FRAMES = 16
HARD_DB = -6.0  # where the gain puts hard playing
GATE_OVER_NOISE_DB = 6.0
GATE_UNDER_SOFT_DB = (6.0, 24.0)  # the least and the most
NARROWEST_DB = 12.0  # so that even playing does not spread over every velocity
NARROWEST_MM = 40.0
FEWEST_NOTES = 4
PEAK_S = 0.04
DISTANCE = "pickup.distance_mm"
STEPS = (
    ("Damp the strings and stay silent.", 3),
    ("Play single notes, as softly as you ever would.", 7),
    ("Now play single notes as hard as you ever would.", 7),
)


@dataclass(frozen=True)
class Calibration:
    noise_db: float  # these three before any gain
    soft_db: float
    hard_db: float
    notes: int
    changes: dict[str, object]
    warnings: list[str]

    @property
    def for_instrument(self) -> dict[str, object]:
        """An instrument may have a pickup switch, and one distance is true of one position only."""
        return {key: value for key, value in self.changes.items() if key != DISTANCE}


def _db(amplitude: float) -> float:
    return float(20 * np.log10(amplitude + 1e-7))


def _noise_db(audio: Samples, sample_rate: float) -> float:
    """The peak of the quietest stretch, passing over the digital silence that pads a file."""
    frame = int(FRAME_S * sample_rate)
    peaks = np.abs(audio[: len(audio) // frame * frame]).reshape(-1, frame).max(axis=1)
    stretches = np.lib.stride_tricks.sliding_window_view(peaks, SILENCE_FRAMES).max(axis=1)
    real = stretches[(stretches > 1e-6) & (stretches < 0.03 * peaks.max())]
    return _db(np.percentile(real, 10) if len(real) > SILENCE_FRAMES else stretches.min())


def _listen(
    audio: Samples, sample_rate: float, preset: Preset, noise_db: float
) -> tuple[list[float], dict[str, object]]:
    """Each note's peak in dB, and what the plucks tell of the pickup and the hand."""
    gain_db = float(np.clip(HARD_DB - _db(np.abs(audio).max()), -24, 48))
    gate_db = float(np.clip(noise_db + gain_db + GATE_OVER_NOISE_DB, -70, -10))
    tracking = preset.tracking.model_copy(
        update={"mode": "mono", "sensitivity": 0.5, "sureness": 0.6}
    )
    changes = {
        "input": Input(gain_db=gain_db, gate_db=gate_db),
        "midi": Midi(),
        "splits": (),
        "actions": (),
        "cues": (),
    }
    plain = preset.without_added_notes.model_copy(update=changes | {"tracking": tracking})
    converter = Converter(plain, sample_rate)
    for hearing in range(2):  # the first teaches the pickups
        collector, start_s = NoteCollector(sample_rate), hearing * len(audio) / sample_rate
        for stamped in converter.process_stamped(audio) + converter.flush_stamped():
            collector.see(stamped)
    notes = [note for note in collector.notes if note.offset_s - note.onset_s > 0.08]
    starts = [max(0, int((note.onset_s - start_s) * sample_rate)) for note in notes]
    peaks = [_db(np.abs(audio[at : at + int(PEAK_S * sample_rate)]).max()) for at in starts]
    places, learned = [note.pluck_mm for note in notes if note.pluck_mm], dict[str, object]()
    near, far = np.percentile(places or [0], (10, 90)).round()
    if len(places) >= FEWEST_NOTES and far - near >= NARROWEST_MM:  # a still hand is like a pickup
        learned["pluck.range_mm"] = [float(near), float(far)]
        if converter.pluck and len(converter.pluck.coils_mm) == 1:
            learned[DISTANCE] = converter.pluck.pickup_mm
        if text := converter.learned:
            learned["pickup.learned"] = text
    return peaks, learned


def read(
    path: Path, preset: Preset, channel: int | None, say: Callable[[str], None]
) -> tuple[Samples, float]:
    """The first LONGEST_S of a file, and its sample rate."""
    recording = open_recording(path, say)
    seconds = recording.channel(
        find_channel(recording, preset, channel), int(recording.sample_rate)
    )
    return np.concatenate(list(islice(seconds, LONGEST_S))), recording.sample_rate


@setting
def levels_for(
    noise_db: float, soft_db: float, hard_db: float
) -> tuple[float, float, float, float]:
    """The gain, and after it the gate and the levels of the least and the most velocity."""
    gain_db, (least, most) = min(48.0, max(-24.0, HARD_DB - hard_db)), GATE_UNDER_SOFT_DB
    gate_db = min(max(noise_db + GATE_OVER_NOISE_DB, soft_db - most), soft_db - least)
    return (
        gain_db,
        min(-10.0, max(-90.0, gate_db + gain_db)),
        max(-90.0, min(soft_db, hard_db - NARROWEST_DB) + gain_db),
        min(12.0, max(-60.0, hard_db + gain_db)),
    )


def calibrate(audio: Samples, sample_rate: float, preset: Preset) -> Calibration:
    if len(audio) < sample_rate:
        raise BridgeError(
            "That is under a second of audio. Give silence, soft notes and hard notes."
        )
    audio = made_safe(audio)
    is_clipped = np.count_nonzero(np.abs(audio) >= CLIPPING) > 2
    audio = audio - np.median(audio)
    noise_db = _noise_db(audio, sample_rate)
    peaks, learned = _listen(audio, sample_rate, preset, noise_db)
    if len(peaks) < FEWEST_NOTES:
        raise BridgeError(
            f"Only {len(peaks)} notes were heard, and {FEWEST_NOTES} are needed. Check the input "
            "and its channel, then stay silent for a moment and play single notes."
        )
    soft_db, hard_db = (float(level) for level in np.percentile(peaks, (10, 90)))
    gain_db, gate_db, least_db, most_db = levels_for(noise_db, soft_db, hard_db)
    warnings = {
        "The input clipped. Turn the interface's gain down, and calibrate again.": is_clipped,
        "Soft and hard notes were much alike, so the velocity range is a guess.": (
            hard_db - soft_db < NARROWEST_DB / 2
        ),
        "Noise is close to the soft notes. Look for hum, or play a little harder.": (
            soft_db - GATE_UNDER_SOFT_DB[0] < noise_db + GATE_OVER_NOISE_DB
        ),
    }
    changes = {
        "input.gain_db": gain_db,
        "input.gate_db": gate_db,
        "tracking.sensitivity": 0.5,
        "velocity.soft_db": least_db,
        "velocity.hard_db": most_db,
    }
    rounded = {key: round(float(value), 1) for key, value in changes.items()}
    found = [text for text, applies in warnings.items() if applies]
    return Calibration(noise_db, soft_db, hard_db, len(peaks), rounded | learned, found)
