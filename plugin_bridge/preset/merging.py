"""Joins two sets of changes to one preset, field by field."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

Item = Mapping[str, Any]
_ABSENT: Any = object()


def _likeness(one: Item, other: Item) -> int:
    """0 where the two are different things, and not one thing changed."""
    if one.get("plugin") != other.get("plugin"):
        return 0
    return sum(value == other.get(key) for key, value in one.items())


def _sameness(one: Item, other: Item) -> int:
    return _likeness(one, other) if "plugin" in one or one == other else 0


def origins(
    before: Sequence[Item], after: Sequence[Item], likeness: Callable[[Item, Item], int] = _likeness
) -> list[int | None]:
    """For each of `after`, which of `before` it was."""
    pairs = [(-likeness(a, b), n, m) for n, a in enumerate(after) for m, b in enumerate(before)]
    found: list[int | None] = [None] * len(after)
    for unlikeness, new, old in sorted(pairs):
        if unlikeness and found[new] is None and old not in found:
            found[new] = old
    return found


def _by_identity(
    before: list[Item], newer: list[Item], older: list[Item]
) -> tuple[dict[int, Item], dict[int, Item]]:
    """Each side's items by a number that they share. What `before` had keeps its place as that."""
    fresh = iter(range(len(before), len(before) + len(newer) + len(older)))
    new = {
        next(fresh) if origin is None else origin: item
        for origin, item in zip(origins(before, newer), newer, strict=True)
    }
    numbers, added = origins(before, older), [n for n in new if n >= len(before)]
    places = [place for place, number in enumerate(numbers) if number is None]
    twins = origins([new[n] for n in added], [older[place] for place in places], _sameness)
    for place, twin in zip(places, twins, strict=True):
        numbers[place] = next(fresh) if twin is None else added[twin]
    return new, {number or 0: item for number, item in zip(numbers, older, strict=True)}


def _merged_items(before: list[Item], newer: list[Item], older: list[Item]) -> list[Item]:
    new, old = _by_identity(before, newer, older)
    kept = [number for number in new if number < len(before)]
    order, others = (list(old), list(new)) if kept == sorted(kept) else (list(new), list(old))
    for place, number in reversed(list(enumerate(others))):
        if number not in order:
            following = others[place + 1 :]
            order.insert(order.index(following[0]) if following else len(order), number)
    was = dict(enumerate(before))
    items = (merged(*(side.get(n, _ABSENT) for side in (was, new, old))) for n in order)
    return [item for item in items if item is not _ABSENT]


def merged(before: Any, newer: Any, older: Any) -> Any:
    """`before`, with what each of the two changed in it. Where both did, the newer holds."""
    sides = (before, newer, older)
    if newer == before or older == before:
        return older if newer == before else newer
    if all(isinstance(side, dict) for side in sides):
        fields = {key: merged(*(side.get(key, _ABSENT) for side in sides)) for key in older | newer}
        return {key: value for key, value in fields.items() if value is not _ABSENT}
    if all(isinstance(side, list) and all(isinstance(i, dict) for i in side) for side in sides):
        return _merged_items(*sides)
    return newer
