"""The live display: redrawn in place on a terminal, and plain lines when piped."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from plugin_bridge.cli import signals
from plugin_bridge.cli.printing import plain, say
from plugin_bridge.music.note_names import NAMES, name_of

if TYPE_CHECKING:
    from plugin_bridge.engine.live.meter import Played, Reading
    from plugin_bridge.engine.live.performance import Performance
    from plugin_bridge.engine.live.status import Status

BAR = 41
METER_FLOOR_DB, HOT_DB = -60, -3
STRING_SHOWN_MM = 330
IN_TUNE_CENTS = 2
STATUS_EVERY_S = 5.0
CLIP_WARNING = "CLIPPING: turn the input down"


def level_line(reading: "Reading") -> Text:
    lit = round(BAR * min(1.0, max(0.0, 1 - reading.level_db / METER_FLOOR_DB)))
    colour = "red" if reading.is_clipping else "yellow" if reading.level_db > HOT_DB else "green"
    warning = (f"  {CLIP_WARNING}" if reading.is_clipping else "", "bold red")
    bar = (("█" * lit, colour), ("·" * (BAR - lit), "dim"))
    return Text.assemble("level  ", *bar, f" {reading.level_db:4.0f} dB", warning)


def _needle_line(note: int | None, cents: float | None) -> Text:
    name = "" if note is None else name_of(note)
    scale = Text("·" * (BAR // 2) + "|" + "·" * (BAR // 2), "dim")
    if cents is None:
        return Text.assemble((f"{name:<7}", "bold"), scale)
    at = min(BAR - 1, max(0, round((cents / 100 + 0.5) * (BAR - 1))))
    needle = ("█", "green" if abs(cents) <= IN_TUNE_CENTS else "yellow")
    figure = f" {cents:+5.1f} cents"
    return Text.assemble((f"{name:<7}", "bold"), scale[:at], needle, scale[at + 1 :], figure)


def pitch_line(reading: "Reading") -> Text:
    return _needle_line(reading.note, reading.cents)


def strum_view(reading: "Reading", strings: list[tuple[int, float | None]]) -> Group:
    return Group(level_line(reading), *(_needle_line(*string) for string in reversed(strings)))


def _describe(note: "Played") -> str:
    return f"{name_of(note.key):<4} velocity {note.velocity:3}  wait {note.wait_ms:.1f} ms"


def _describe_pluck(reading: "Reading") -> str:
    pluck = reading.pluck
    if pluck is None or reading.pluck_mm is None:
        return ""
    place = f"string {pluck.string} fret {pluck.fret}, {pluck.confidence:.0%} sure"
    is_held = abs(pluck.mm - reading.pluck_mm) > 0.1
    return f"{reading.pluck_mm:3.0f} mm  ({'held' if is_held else place})"


def _pluck_line(reading: "Reading") -> Text:
    at = min(BAR - 1, round((reading.pluck_mm or 0) / STRING_SHOWN_MM * BAR))
    hand = ("●" if reading.pluck_mm else "─", "cyan")
    return Text.assemble(
        "bridge ", "─" * at, hand, "─" * (BAR - 1 - at), f" {_describe_pluck(reading)}"
    )


def _chord_line(reading: "Reading") -> Text:
    styles = ["reverse cyan" if level else "dim" for level in reading.chroma]
    keys = [(f"{name:^3}", style) for name, style in zip(NAMES, styles, strict=True)]
    return Text.assemble("chord  ", *keys, (f"      {reading.chord}", "bold"))


def _health(status: "Status") -> str:
    return f"load {100 * status.load:.0f}%  dropped {status.dropped_blocks}"


def playing_view(status: "Status") -> Group:
    last, bypass = status.reading.last, "  BYPASSED" if status.is_bypassed else ""
    return Group(
        level_line(status.reading),
        pitch_line(status.reading),
        _pluck_line(status.reading),
        *[_chord_line(status.reading)] * status.is_poly,
        Text(f"sent   {_describe(last) if last else ''}"),
        *(Text(line, "dim") for line in status.latency.lines),
        Text(f"{plain(status.preset)}{bypass}  {_health(status)}  Ctrl-C stops", "dim"),
    )


class PlainLog:
    def __init__(self) -> None:
        self._was_clipping, self._status_due, self._peak_db = False, 0.0, -99.0
        self._pluck_mm: float | None = None

    def write(self, status: "Status") -> None:
        reading = status.reading
        for note in reading.new_notes:
            say(f"{note.at_s:8.3f} s  {_describe(note)}")
        for chord in reading.new_chords:
            say(f"chord {chord}")
        if reading.pluck_mm != self._pluck_mm:
            self._pluck_mm = reading.pluck_mm
            say(f"plucked at {_describe_pluck(reading)}")
        if reading.is_clipping and not self._was_clipping:
            say(CLIP_WARNING)
        self._was_clipping, self._peak_db = (
            reading.is_clipping,
            max(self._peak_db, reading.level_db),
        )
        if time.monotonic() >= self._status_due:
            has_pitch = reading.note is not None and reading.cents is not None
            pitch = (
                f"{name_of(reading.note or 0)} {reading.cents:+.1f} cents  " if has_pitch else ""
            )
            say(f"level {self._peak_db:.0f} dB  {pitch}{_health(status)}")
            say(f"latency {'; '.join(status.latency.lines)}")
            self._status_due, self._peak_db = time.monotonic() + STATUS_EVERY_S, -99.0


@contextmanager
def showing(performance: "Performance", *, redraws: bool = True) -> Iterator[Live | None]:
    """Runs `performance` until a signal. Gives a display to update, or None when piped."""
    console = Console()
    with (
        signals.on_stop(signals.interrupt),
        performance,
        signals.on_stop(performance.stop),
        signals.on_suspend(performance.pause),
    ):
        try:
            if redraws and console.is_terminal:
                with Live(console=console, auto_refresh=False, transient=True) as live:
                    yield live
            else:
                yield None
        finally:
            performance.close()  # here, where a second Ctrl-C cannot cut it short
