"""Tablature as plain text. The space after a note shows its length."""

from collections.abc import Iterator
from pathlib import Path

from plugin_bridge.chart.model import QUARTER, Chart, Head, Slot

WIDTH = 104
SIGNS = {
    "h": "hammer-on", "p": "pull-off", "/": "slide up", "\\": "slide down",
    "b": "bend to the pitch of that fret", "r": "release", "x": "dead note",
}  # fmt: skip
Rows = list[str]  # the chords, and then each string


def _fret(head: Head) -> str:
    if head.is_tied_back:
        return ""
    if head.played.is_dead:
        return "x"
    bend = f"b{head.fret + head.bend}{'r' * head.played.is_released}" if head.bend else ""
    return f"{head.fret}{bend}"


def _column(slot: Slot, chart: Chart, ticks_a_column: int) -> Rows:
    """A link's sign stands just before the note that it leads to."""
    texts = [""] * len(chart.neck.tuning)
    signs = ["-"] * len(texts)
    for head in slot.heads:
        texts[head.played.string - 1] = _fret(head)
        signs[head.played.string - 1] = head.link_in.value if head.link_in else "-"
    width = max(round(slot.value.ticks / ticks_a_column) - 1, *map(len, texts))
    name = chart.signature.chord_name(slot.chord.name) if slot.chord else ""
    return [
        f" {name}",
        *(sign + text.ljust(width, "-") for sign, text in zip(signs, texts, strict=True)),
    ]


def _joined(left: Rows, right: Rows) -> Rows:
    """A chord's name may run on over the next columns, but not into the next name."""
    spare = len(left[0]) - len(left[1]) if right[0].strip() else 0
    names = left[0].ljust(len(left[1])) + right[0]
    strings = (a + "-" * max(0, spare) + b for a, b in zip(left[1:], right[1:], strict=True))
    return [names.rstrip(), *strings]


def _bars(chart: Chart) -> Iterator[Rows]:
    is_quick = any(slot.value.ticks < QUARTER / 3 for slots in chart.bars for slot in slots)
    ticks_a_column = 2 if is_quick else 3
    for index, slots in enumerate(chart.bars):
        rows = [""] * (1 + len(chart.neck.tuning))
        for slot in slots:
            if index or slot.value.at >= chart.pickup_at:
                rows = _joined(rows, _column(slot, chart, ticks_a_column))
        yield [rows[0], *(f"{row}|" for row in rows[1:])]


def _systems(chart: Chart) -> Iterator[Rows]:
    names = chart.neck.string_names()
    rows = margin = ["", *(f"{name:<{max(map(len, names))}}|" for name in names)]
    for bar in _bars(chart):
        if rows is not margin and len(rows[1]) + len(bar[1]) > WIDTH:
            yield rows
            rows = margin
        rows = _joined(rows, bar)
    yield rows


def write(chart: Chart, path: Path) -> None:
    beat, systems = chart.beat, list(_systems(chart))
    facts = [chart.instrument, str(chart.signature), str(beat.metre)]
    facts += [f"{chart.beats_a_minute} beats a minute", *["Swing"] * beat.is_swung]
    used = {sign for rows in systems for row in rows[1:] for sign in row.partition("|")[2]}
    legend = [f"{sign}  {meaning}" for sign, meaning in SIGNS.items() if sign in used]
    parts = [[chart.title, ". ".join(facts + chart.neck.remarks()) + "."], *systems, legend]
    text = "\n\n".join("\n".join(filter(None, rows)) for rows in parts if rows)
    path.write_text(text + "\n", encoding="utf-8")
