"""What a user may ask of a file's notes."""

from collections.abc import Iterable
from dataclasses import dataclass

from plugin_bridge.engine.files.second_pass.corrections import Correction
from plugin_bridge.errors import BridgeError
from plugin_bridge.music.beat import Given
from plugin_bridge.music.keys import Key, key_of
from plugin_bridge.music.metre import AUTO, FASTEST_BPM, GRIDS, METRES, SLOWEST_BPM
from plugin_bridge.music.spelling import Signature

LONGEST_SHORTEST_MS, LATEST_FIRST_BAR_S = 2000, 36_000


@dataclass(frozen=True)
class Edits:
    sensitivity: float = 0.5
    shortest_ms: float = 0.0
    lowest: int = 0
    highest: int = 127
    given: Given | None = None  # of the beat, whose rest is found. None looks for no beat
    grid: str | None = None  # one of GRIDS, or AUTO
    strength: float = 1.0
    tidies_ends: bool = False
    key: Key | None = None  # that notes are moved into
    signature: Signature | None = None  # None finds it
    bar_lines_s: tuple[float, ...] = ()  # the nearest bar line moves to each
    corrections: tuple[Correction, ...] = ()

    @property
    def step_quarters(self) -> float | None:
        return GRIDS.get(self.grid or AUTO)

    @property
    def are_plain(self) -> bool:
        """The live tracker's notes can meet them."""
        return self == Edits(given=self.given if self.given and self.given.bpm else None)


def _checked(name: str, value: float, least: float, most: float) -> float:
    if not least <= value <= most:
        raise BridgeError(f"--{name} {value:g}: it must be from {least} to {most}.")
    return value


def _bpm(tempo: str) -> float | None:
    if tempo.strip().lower() == AUTO:
        return None
    try:
        bpm = float(tempo)
    except ValueError:
        raise BridgeError(f"--tempo {tempo}: give beats a minute, or {AUTO}.") from None
    return _checked("tempo", bpm, SLOWEST_BPM, FASTEST_BPM)


def _one_of(name: str, text: str, choices: Iterable[str]) -> str:
    if text.strip().lower() not in choices:
        raise BridgeError(f"--{name} {text}: choose one of {', '.join(choices)}.")
    return text.strip().lower()


def edits_from(
    *,
    sensitivity: float = 0.5,
    shortest_ms: float = 0.0,
    notes: tuple[int, int] = (0, 127),
    tempo: str | None = None,
    metre: str | None = None,
    first_bar_s: float | None = None,
    quantise: str | None = None,
    strength: float = 1.0,
    tidy_ends: bool = False,
    key: str | None = None,
    key_signature: str | None = None,
) -> Edits:
    """Whatever needs a beat finds the tempo, unless one is given."""
    grid = _one_of("quantise", quantise, [*GRIDS, AUTO]) if quantise is not None else None
    grid, written = grid or (AUTO if tidy_ends else None), key_signature or key
    if first_bar_s is not None:
        _checked("first-bar", first_bar_s, 0, LATEST_FIRST_BAR_S)
    given = Given(
        None if tempo is None else _bpm(tempo),
        None if metre is None else METRES[_one_of("metre", metre, METRES)],
        first_bar_s,
    )
    return Edits(
        _checked("sensitivity", sensitivity, 0, 1),
        _checked("shortest", shortest_ms, 0, LONGEST_SHORTEST_MS),
        *notes,
        given=given if tempo is not None or grid or given != Given() else None,
        grid=grid,
        strength=_checked("strength", strength, 0, 1),
        tidies_ends=tidy_ends,
        key=None if key is None else key_of(key),
        signature=None if written is None else Signature.of(key_of(written)),
    )
