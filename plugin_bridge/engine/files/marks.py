"""The key and the chord names that a MIDI file carries beside its notes."""

import mido

from plugin_bridge.engine.files.second_pass.arranging import Arrangement
from plugin_bridge.music.chord_names import Chord
from plugin_bridge.music.spelling import Signature


def _transposed(chord: Chord, semitones: int) -> Chord:
    bass = None if chord.bass is None else (chord.bass + semitones) % 12
    return Chord((chord.root + semitones) % 12, chord.quality, bass)


def marks_of(arrangement: Arrangement, transpose: int) -> list[tuple[float, mido.MetaMessage]]:
    key = (arrangement.signature or Signature()).transposed(transpose)
    opening = 0.0, mido.MetaMessage("key_signature", key=f"{key.tonic}{'m' * key.is_minor}")
    return [opening] * (arrangement.signature is not None) + [
        (at_s, mido.MetaMessage("marker", text=key.chord_name(_transposed(chord, transpose))))
        for at_s, chord in arrangement.chords
    ]
