"""What a field says of itself, beside its range, so that it can change while playing."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

Span = tuple[float, float]
OF_THE_INSTRUMENT = object()  # marks a field or a section that belongs to one guitar and its player
NOTE = "note"  # the unit of a MIDI note, which is shown by its name
PERCENT = "%"  # the unit of a value from 0 to 1, which is shown a hundred times as large


@dataclass(frozen=True)
class Parameter:
    """A setting in the exported plugin. Projects store its place and symbol, so both are fixed.

    A pair has a symbol for each end, and they take one place each.
    """

    place: int
    symbol: str | tuple[str, ...]
    page: str
    _: KW_ONLY
    name: str | tuple[str, ...] = ""  # where it is not the page's label
    span: Span | None = None  # where it is not the legal range
    labels: tuple[str, ...] = ()  # where they are not the page's


@dataclass(frozen=True, eq=False)
class Live:
    """The page and pedals can change this field, and with `plugin` so can the exported plugin."""

    label: str
    group: str
    unit: str = ""
    _: KW_ONLY
    step: float = 1
    slider: Span | None = None  # where less than the legal range is of everyday use
    choices: Mapping[object, str] = field(default_factory=dict)  # by default, each value's own word
    parts: tuple[str, ...] = ()  # the labels of a pair's ends
    captions: tuple[str, ...] = ()  # under a slider's ends
    unset: str | None = None  # what having no value is called. Such a number is typed
    zero: str | None = None  # what 0 is called
    plugin: Parameter | None = None


class ClashError(ValueError):
    """Values that are each legal do not go together. `for_page` says so with no key in it."""

    def __init__(self, message: str, for_page: str) -> None:
        super().__init__(message)
        self.for_page = for_page
