"""Finds a device or a port by name, however the system has renumbered or shortened it."""

import re
from collections.abc import Callable, Iterable

SHORTEST_CUT = 31  # Windows's MME keeps this many characters of a name
_NUMBERS = re.compile(
    r"""\ \d+:\d+$          # ALSA's MIDI client and port
      | (?<=hw:)\d+(?=,)    # ALSA's card
      | (?:^|(?<=\())\d+-\  # Windows's count of USB sockets tried
      | \ \[\d+\]           # the ALSA client, in a bridged JACK port""",
    re.VERBOSE,
)


def stable(name: str) -> str:
    """Without the numbers that change when a device is plugged in again."""
    return _NUMBERS.sub("", name).casefold().strip()


def _is_cut_from(short: str, long: str) -> bool:
    return len(short) >= SHORTEST_CUT - 1 and stable(long).startswith(stable(short))


def is_same(one: str, other: str) -> bool:
    return stable(one) == stable(other) or _is_cut_from(one, other) or _is_cut_from(other, one)


def matches(wanted: str, names: Iterable[str]) -> list[str]:
    """Those that fit best: exactly, or but for numbers and cuts, or in part."""
    known = list(dict.fromkeys(names))
    rules: tuple[Callable[[str], bool], ...] = (
        lambda name: name == wanted,
        lambda name: is_same(name, wanted),
        lambda name: wanted.casefold() in name.casefold(),
    )
    return next((found for rule in rules if (found := list(filter(rule, known)))), [])


def listed(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in dict.fromkeys(names)) or "none"
