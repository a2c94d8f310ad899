"""Output. Names of files, presets and devices are printed as text, never as markup or escapes."""

import json
import logging
import re
import sys
from collections.abc import Iterable, Mapping, Sequence

from plugin_bridge.once import once

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def plain(text: object) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(text: object = "") -> None:
    print(plain(text), flush=True)


def complain(text: object) -> None:
    print(plain(text), file=sys.stderr, flush=True)


def print_json(value: object) -> None:
    print(json.dumps(value, default=str), flush=True)


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [["" if cell is None else plain(cell) for cell in row] for row in (heading, *rows)]
    widths = [max(len(cell) for cell in column) for column in zip(*lines, strict=True)]
    for line in lines:
        say("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def figures_line(figures: Mapping[str, float]) -> str:
    return "  ".join(
        f"{key}={value}" if isinstance(value, int) else f"{key}={value:.{1 + (key == 'periods')}f}"
        for key, value in figures.items()
    )


class _Complaining(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(record.getMessage())


@once
def show_backups() -> None:
    logging.getLogger("plugin_bridge.outputs").addHandler(_Complaining())
