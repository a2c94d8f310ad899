"""Plays a phrase on the waveguide string, converts it, and scores the result."""

from contextlib import closing
from pathlib import Path

from plugin_bridge.audio.files.writing import WavWriter
from plugin_bridge.engine.converter import Converter
from plugin_bridge.engine.files.rendering import render
from plugin_bridge.engine.files.sparing import sparing
from plugin_bridge.engine.files.transcription import Job, transcribe
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.measure.labels import Label
from plugin_bridge.measure.scoring import Score, play, score
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import PHRASES
from plugin_bridge.strings.waveguide import USUAL_PICKUP_AT

SAMPLE_RATE = 48_000
RACKS = {"bass": "bass-pluck-filter", "guitar": "pluck-reverb", "chords": "chord-synth"}
PRESETS = {"bass": "bass", "guitar": "guitar", "chords": "guitar-poly"}


def _knowing_the_pickup(preset: Preset) -> Preset:
    """The phrases are too short to learn an instrument from, so its pickup is given."""
    distance_mm = USUAL_PICKUP_AT * preset.instrument.scale_mm
    pickup = preset.pickup.model_copy(
        update={"distance_mm": preset.pickup.distance_mm or distance_mm}
    )
    return preset.model_copy(update={"pickup": pickup})


def demonstrate(name: str, preset: Preset, folder: Path) -> tuple[Score, Job]:
    strokes, preset = PHRASES[name](), _knowing_the_pickup(preset)
    audio = perform(strokes, SAMPLE_RATE)
    wave, midi, table, plot = (
        folder / f"{name}{end}" for end in (".wav", ".mid", "-notes.csv", ".png")
    )
    job = Job(wave, midi, table, plot)
    with sparing(job.source) as draft, closing(WavWriter(draft, SAMPLE_RATE)) as wav:
        wav.write(audio)
    transcribe(job, PresetCandidates(preset))
    shift = preset.midi.transpose
    labels = [Label(start, end, note + shift) for s in strokes for start, end, note in s.notes]
    return score(labels, play(Converter(preset, SAMPLE_RATE), [audio])), job


def sound(name: str, source: Path) -> Path:
    """The phrase through built-in plugins."""
    output = source.with_name(f"{RACKS[name]}.wav")
    preset = _knowing_the_pickup(load_preset(RACKS[name]))
    render(source, output, PresetCandidates(preset), is_named=False)
    return output
