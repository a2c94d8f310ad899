"""Puts played notes into bars, as simply as they can be written."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.chart.model import Chart, Harmony, Head, Link, Played, Slot
from plugin_bridge.chart.values import beat_ticks, values_of
from plugin_bridge.dsp.records import Ints
from plugin_bridge.rhythm.grid import Grid, fit_grid, menu_for
from plugin_bridge.rhythm.progression import Change
from plugin_bridge.rhythm.strokes import felt_times_s, stroke_starts

TIMES = np.dtype([("start_s", "f8"), ("end_s", "f8"), ("note", "i2")])
SHORTEST_REST, FILLED = 0.45, 0.6  # in beats, and the share of a gap that a note fills to hide it
RINGS_S, JOINED_S = 0.4, 0.08


@dataclass
class _Stroke:
    at_s: float
    start: int  # in ticks from the first bar line
    stop: int
    heads: list[Head]
    chord: Harmony | None = None


def _ticks(grid: Grid, place: tuple[int, int]) -> int:
    beat = beat_ticks(grid.beat.metre)
    return place[0] * beat + place[1] * beat // grid.parts_in(place[0])


def _starts(times: NDArray[Any], notes: list[Played]) -> Ints:
    """Of the strokes. A string that is used again begins another."""
    firsts, used = set(stroke_starts(times).tolist()), set[int]()
    for n, note in enumerate(notes):
        if n in firsts or note.string in used:
            firsts.add(n)
            used.clear()
        used.add(note.string)
    return np.array(sorted(firsts))


def _placed(chart: Chart, notes: list[Played]) -> tuple[list[_Stroke], Grid]:
    """Strokes on one line make a chord, or else the later takes the next line."""
    times = np.array([note[:3] for note in notes], TIMES)
    firsts, strokes, last = _starts(times, notes), list[_Stroke](), (-(10**9), 0)
    felt_s = felt_times_s(times, firsts)
    grid = fit_grid(felt_s, chart.beat, menu_for(chart.beat, None))
    spans = pairwise([*firsts, len(notes)])
    for (first, stop), place, at_s in zip(spans, grid.nearest(felt_s), felt_s, strict=True):
        heads = [
            Head(note, chart.neck.fret_of(note.note, note.string), chart.signature.spell(note.note))
            for note in notes[first:stop]
        ]
        if place <= last and _sound_together(strokes[-1].heads, heads):
            strokes[-1].heads += heads
            continue
        last = place if place > last else grid.after(*last)
        strokes.append(_Stroke(at_s, _ticks(grid, last), _ticks(grid, grid.after(*last)), heads))
    return strokes, grid


def _sound_together(earlier: list[Head], later: list[Head]) -> bool:
    is_free = not {h.played.string for h in earlier} & {h.played.string for h in later}
    return is_free and max(h.played.end_s for h in earlier) > later[0].played.start_s + 0.01


def _give_lengths(strokes: list[_Stroke], grid: Grid) -> None:
    """A reader needs a rest only where the silence is long enough to count."""
    beat = beat_ticks(grid.beat.metre)
    for stroke, following in zip(strokes, [*strokes[1:], None], strict=True):
        end = float(grid.beat.beats_at(max(head.played.end_s for head in stroke.heads)))
        parts = grid.parts_in(int(end // 1))
        step = beat // (3 if parts == 3 or grid.beat.metre.is_compound else 2)
        step = beat if end - stroke.start / beat > 1.6 else step
        stroke.stop = max(stroke.stop, round(end * beat / step + 0.2) * step)
        if following:
            room, gap = (following.start - stroke.start) / beat, following.start / beat - end
            is_hidden = gap < SHORTEST_REST or (room <= 1 and gap < (1 - FILLED / 2) * room)
            stroke.stop = following.start if is_hidden else min(stroke.stop, following.start)
            for head in stroke.heads:
                head.rings_on = head.played.end_s > following.at_s + RINGS_S


def _link(strokes: list[_Stroke], chart: Chart) -> None:
    """Only single notes, since a soft note of a chord is easily taken for a slur.

    Also spells a passing note by where it leads.
    """
    for stroke, following in pairwise(strokes):
        if len(stroke.heads) != 1 or len(following.heads) != 1:
            continue
        (origin,), (head,) = stroke.heads, following.heads
        last, own = origin.played, head.played
        origin.spelling = chart.signature.spell(last.note, own.note - last.note)
        is_joined = own.string == last.string and own.start_s - last.end_s < JOINED_S
        if own.is_slur and is_joined and own.note != last.note and not last.is_dead:
            is_slide = own.is_slide and origin.fret > 0 and head.fret > 0
            ways = (Link.SLIDE_DOWN, Link.SLIDE_UP) if is_slide else (Link.PULL_OFF, Link.HAMMER_ON)
            origin.link_out = head.link_in = ways[head.fret > origin.fret]
            stroke.stop = following.start


def _name_chords(strokes: list[_Stroke], chords: Iterable[Change], beat: int) -> None:
    """A hand often reaches a chord just before its beat, and the name belongs on the beat."""
    times_s, named = [stroke.at_s for stroke in strokes], {}
    for at_s, chord in chords:
        n = min(bisect_left(times_s, at_s - 0.03), len(strokes) - 1)
        then = strokes[min(n + 1, len(strokes) - 1)].start
        named[n + (then % beat == 0 and 0 < then - strokes[n].start <= beat // 4)] = chord
    for first, stop in pairwise([*sorted(named), len(strokes)]):
        fullest = max(strokes[first : min(stop, first + 4)], key=lambda stroke: len(stroke.heads))
        shape = {head.played.string: head.fret for head in fullest.heads}
        strokes[first].chord = Harmony(named[first], shape)


def _pieces(strokes: list[_Stroke], first: int, stop: int) -> Iterator[_Stroke]:
    """With the rests between them."""
    for stroke in [*strokes, _Stroke(0, stop, stop, [])]:
        yield from (_Stroke(0, first, stroke.start, []), stroke)
        first = stroke.stop


def _tied(heads: list[Head], is_first: bool, is_last: bool) -> list[Head]:
    if not is_first and all(head.played.is_dead for head in heads):
        return []
    return [
        replace(
            head,
            is_tied_back=not is_first,
            is_tied_on=not (is_last or head.played.is_dead),
            link_in=head.link_in if is_first else None,
            link_out=head.link_out if is_last else None,
        )
        for head in sorted(heads, key=lambda head: -head.played.string)
        if is_first or not head.played.is_dead
    ]


def _bars(chart: Chart, strokes: list[_Stroke]) -> None:
    metre, beat = chart.beat.metre, beat_ticks(chart.beat.metre)
    bar, start = beat * metre.beats, strokes[0].start
    first, stop = start // bar * bar, -(-strokes[-1].stop // bar) * bar
    chart.pickup_at = (start - first) // beat * beat if -bar < start < 0 else 0
    chart.bars = [[] for _ in range(first, stop, bar)]
    in_threes = {edge // beat for s in strokes for edge in (s.start, s.stop) if edge % 3}
    lead = _Stroke(0, first, first + chart.pickup_at, [])
    for piece in _pieces([lead, *strokes], first, stop):
        for line in range(piece.start // bar * bar, piece.stop, bar):
            triplets = {n for n in range(metre.beats) if line // beat + n in in_threes}
            span = max(piece.start - line, 0), min(piece.stop - line, bar)
            for value in values_of(*span, metre, triplets, is_rest=not piece.heads):
                at = line + value.at
                heads = _tied(piece.heads, at == piece.start, at + value.ticks == piece.stop)
                chord = piece.chord if at == piece.start else None
                chart.bars[(line - first) // bar].append(Slot(value, heads, chord))


def lay_out(chart: Chart, notes: list[Played], chords: Iterable[Change] = ()) -> Chart:
    """Fills the bars of `chart`. `notes` are in order."""
    if not notes:
        _bars(chart, [_Stroke(0, 0, beat_ticks(chart.beat.metre) * chart.beat.metre.beats, [])])
        return chart
    strokes, grid = _placed(chart, notes)
    _give_lengths(strokes, grid)
    _link(strokes, chart)
    _name_chords(strokes, chords, beat_ticks(chart.beat.metre))
    _bars(chart, strokes)
    return chart
