"""Inputs whose right answer is known, and the notes that the converter makes of them."""

import numpy as np
import soundfile

from plugin_bridge import Converter, load_preset
from plugin_bridge.midi.note_collector import NoteCollector
from plugin_bridge.strings.performance import Stroke, perform

RATE = 48_000
BASS_NOTES = [28, 33, 33, 45, 38, 31, 43]


def hertz(note):
    return 440 * 2 ** ((note - 69) / 12)


def strokes(notes, gap_s=0.35, length_s=0.27, **options):
    return [Stroke(0.2 + n * gap_s, length_s, note, **options) for n, note in enumerate(notes)]


def line(notes, rate=RATE, **options):
    return perform(strokes(notes, **options), rate)


def partials(note, weights, seconds=0.4, stiffness=0.0, decay=3.0, bend=np.zeros_like):
    """A sum of partials between two silences, which shares no code with the waveguide."""
    t = np.arange(int(seconds * RATE)) / RATE
    sound, phase = np.zeros(len(t)), 2 * np.pi * np.cumsum(hertz(note + bend(t))) / RATE
    for n, weight in enumerate(weights, 1):
        ratio = n * np.sqrt((1 + stiffness * n**2) / (1 + stiffness))
        if ratio * hertz(note) < RATE / 2:
            sound += weight * np.sin(ratio * phase) * np.exp(-t * decay * n**0.5)
    sound *= 0.3 / np.abs(sound).max() * np.minimum(1, (seconds - t) / 0.02)
    return np.pad(sound, (RATE // 5, RATE // 4)).astype(np.float32)


def hiss(length, level_db=-80, seed=0):
    return np.random.default_rng(seed).normal(0, 10 ** (level_db / 20), length).astype(np.float32)


def stamped(audio, preset="bass", settings=None, rate=RATE, signals=False):
    converter = Converter(load_preset(preset, settings), rate)
    rows = converter.process_stamped(audio) + converter.flush_stamped()
    return [row for row in rows if signals or row.message.type != "signal"]


def notes_in(audio, preset="bass", settings=None, rate=RATE):
    collector = NoteCollector(rate, load_preset(preset, settings).midi.bend_range)
    for message in stamped(audio, preset, settings, rate, signals=True):
        collector.see(message)
    return collector.notes


def keys_in(audio, preset="bass", settings=None, rate=RATE):
    return [note.midi for note in notes_in(audio, preset, settings, rate)]


def started(messages):
    return [m.note for m in messages if m.type == "note_on"]


def left_on(messages):
    """Fails on a note started twice or ended unstarted, and gives those never ended."""
    held = set()
    for m in messages:
        if m.type == "note_on":
            assert (m.channel, m.note) not in held
            held.add((m.channel, m.note))
        elif m.type == "note_off":
            held.remove((m.channel, m.note))
    return held


def write(path, audio, rate=RATE, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, audio, rate, **options)
    return path
