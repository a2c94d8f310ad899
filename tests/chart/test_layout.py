import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge.chart.layout import lay_out
from plugin_bridge.chart.model import Chart, Played
from plugin_bridge.chart.neck import USUAL, Neck
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.chord_names import parse
from plugin_bridge.music.metre import METRES
from plugin_bridge.music.spelling import Signature
from plugin_bridge.rhythm.progression import Change


def _chart(notes, beat):
    return lay_out(Chart("a", Neck(USUAL[0]), beat, Signature(), 25), notes)


def _written(slot):
    value, tie = slot.value, any(head.is_tied_on for head in slot.heads)
    marks = "." * value.is_dotted + "t" * value.is_triplet + "~" * tie
    return f"{'' if slot.heads else 'r'}{value.denominator}{marks}"


@pytest.mark.parametrize(
    ("metre", "swing", "spans", "expected"),
    [
        ("4/4", 0.5, [(0, 1.3), (1.5, 1.8), (2, 2.7), (3, 3.8)], "4. 8 4 4"),
        ("4/4", 0.5, [(0, 0.4), (0.5, 1.4), (1.5, 2.9)], "8 4 8~ 4 r4"),
        ("4/4", 0.5, [(0, 0.3), (1 / 3, 0.6), (2 / 3, 0.9), (1, 3.9)], "8t 8t 8t 2."),
        ("4/4", 0.66, [(0, 0.6), (0.66, 0.95), (1, 1.9)], "8 8 4 r2"),
        ("3/4", 0.5, [(-1, -0.1), (0, 3.9)], "r2 4 | 2.~ | 4 r4 r4"),
        ("6/8", 0.5, [(0, 0.6), (2 / 3, 0.95), (1, 1.9)], "4 8 4."),
    ],
)
def test_rhythms_are_written_as_a_copyist_would(metre, swing, spans, expected):
    beat = Beat(100, 1.0, METRES[metre], swing)
    chart = _chart([Played(*beat.seconds_at(span), 57, 3) for span in spans], beat)
    assert " | ".join(" ".join(map(_written, bar)) for bar in chart.bars) == expected


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    rows=st.lists(
        st.tuples(st.floats(0.01, 2.5), st.floats(0.02, 4), st.integers(1, 6)), max_size=25
    ),
    metre=st.sampled_from([*METRES.values()]),
    bpm=st.floats(40, 240),
    first_s=st.floats(0, 6),
    swing=st.sampled_from([0.5, 0.66]),
)
def test_every_bar_is_full_and_every_stroke_is_written(rows, metre, bpm, first_s, swing):
    starts_s = np.cumsum([gap_s for gap_s, *_ in rows])
    notes = [
        Played(at_s, at_s + length_s, 64 + n, string)
        for n, (at_s, (_, length_s, string)) in enumerate(zip(starts_s, rows, strict=True))
    ]
    chart = _chart(notes, Beat(bpm, first_s, metre, 0.5 if metre.is_compound else swing))
    for bar in chart.bars:
        edges = np.cumsum([0, *(slot.value.ticks for slot in bar)]).tolist()
        assert edges == [*(slot.value.at for slot in bar), 96 * metre.upper // metre.lower]
        for value, heads in ((slot.value, slot.heads) for slot in bar):
            assert value.denominator in (1, 2, 4, 8, 16, 32)
            assert 96 / value.denominator * (1.5 if value.is_dotted else 1) == value.written
            assert len({head.played.string for head in heads}) == len(heads)
    heads = [head for bar in chart.bars for slot in bar for head in slot.heads]
    assert sorted(head.played for head in heads if not head.is_tied_back) == notes


def test_a_chord_that_is_reached_a_sixteenth_early_is_named_on_its_beat():
    notes = [Played(at_s, at_s + 0.2, 57, 3) for at_s in (0, 1.75, 2)]
    chart = Chart("a", Neck(USUAL[0]), Beat(60), Signature(), 25)
    (bar,) = lay_out(chart, notes, [Change(1.75, parse("A"))]).bars
    assert [slot.value.at for slot in bar if slot.chord] == [48]
