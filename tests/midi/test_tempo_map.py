from contextlib import closing

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.metre import METRES

RATE = 48_000


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    bpm=st.floats(40, 240),
    first_s=st.floats(0, 9),
    metre=st.sampled_from([*METRES.values()]),
    drift=st.sampled_from([0, 0.01, -0.01]),
)
def test_bar_lines_are_where_a_daw_draws_them_and_no_note_moves(
    tmp_path_factory, bpm, first_s, metre, drift
):
    lengths_s = 60 / bpm * metre.quarters_a_beat * (1 + drift) ** np.arange(20)
    mapped_s = tuple(first_s + np.append(0, lengths_s.cumsum())) if drift else ()
    beat, path = Beat(bpm, first_s, metre, times_s=mapped_s), tmp_path_factory.getbasetemp() / "m"
    times_s = beat.seconds_at(metre.beats * np.arange(1, 5))
    notes = [Stamped(0, round(at_s * RATE), mido.Message("note_on")) for at_s in times_s]
    with closing(MidiFileWriter(path, RATE, "a", beat)) as writer:
        writer.write(notes[:2], notes[1].played)
        writer.write(notes[2:], notes[3].played)
    file = mido.MidiFile(path)
    ticks, seconds = (np.cumsum([m.time for m in own]) for own in (file.tracks[0], file))
    kinds = np.array([message.type for message in file])
    assert seconds[kinds == "note_on"] == pytest.approx(times_s, abs=0.002)
    last = int(np.flatnonzero(kinds == "time_signature")[-1])
    assert (file.tracks[0][last].numerator, file.tracks[0][last].denominator) == metre
    bars = (ticks[kinds == "note_on"] - ticks[last]) / (3840 * metre.upper / metre.lower)
    assert bars == pytest.approx(np.round(bars), abs=0.001)
    assert max(mido.tempo2bpm(m.tempo) for m in file if m.type == "set_tempo") < 999
