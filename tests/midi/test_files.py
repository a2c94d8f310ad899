from contextlib import closing

import mido
import pytest

from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.midi.timeline import Timeline
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.music.beat import Beat


def _at(played, kind, **fields):
    return Stamped(played + 10, played, mido.Message(kind, **fields))


def _settled(*rows):
    timeline = Timeline(1000)
    for row in rows:
        timeline.add(row)
    return [(row.played, row.message.type) for row in timeline.take()]


def test_what_came_before_a_backdated_note_stays_before_it():
    rows = _at(0, "note_on"), _at(510, "pitchwheel"), _at(500, "note_off"), _at(500, "note_on")
    assert _settled(*rows) == [
        (0, "note_on"),
        (500, "pitchwheel"),
        (500, "note_off"),
        (500, "note_on"),
    ]


def test_a_note_that_was_put_right_is_left_out():
    rows = _at(90, "note_on", note=41), _at(90, "note_off", note=41), _at(90, "note_on", note=40)
    assert _settled(*rows) == [(90, "note_on")]


def test_the_file_is_whole_and_ended_after_every_write(tmp_path):
    def times():
        now_s = 0
        events = [(now_s := now_s + m.time, m.type) for m in mido.MidiFile(tmp_path / "a.mid")]
        return [(pytest.approx(at_s, abs=1e-3), kind) for at_s, kind in events if "note" in kind]

    with closing(MidiFileWriter(tmp_path / "a.mid", 1000, "Bäss ベース", Beat(93))) as writer:
        assert times() == []
        writer.write([], 700, drafts=[_at(500, "note_on")])
        assert times() == [(0.5, "note_on"), (0.7, "note_off")]
        writer.write([_at(500, "note_on"), _at(900, "note_off")], 2000)
        assert times() == [(0.5, "note_on"), (0.9, "note_off")]


def test_in_poly_a_note_named_late_passes_the_others_and_not_its_own_past():
    def on(played, key, kind="note_on"):
        return Stamped(9000, played, mido.Message(kind, note=key))

    timeline = Timeline(48_000, is_poly=True)
    for stamped in (on(0, 40), on(5000, 52), on(5200, 40, "note_off"), on(4800, 40), on(4000, 47)):
        timeline.add(stamped)
    assert [(s.played, s.message.type, s.message.note) for s in timeline.take()] == [
        (0, "note_on", 40),
        (4000, "note_on", 47),
        (4800, "note_off", 40),
        (4800, "note_on", 40),
        (5000, "note_on", 52),
    ]
