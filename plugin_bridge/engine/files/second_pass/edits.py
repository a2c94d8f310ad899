"""What a user may ask of a file's notes."""

from dataclasses import dataclass

from plugin_bridge.errors import BridgeError
from plugin_bridge.music.beat import DEFAULT_BPM, FASTEST_BPM, GRIDS, SLOWEST_BPM
from plugin_bridge.music.keys import Key, key_of

AUTO = "auto"
LONGEST_SHORTEST_MS = 2000


@dataclass(frozen=True)
class Edits:
    sensitivity: float = 0.5
    shortest_ms: float = 0.0
    lowest: int = 0
    highest: int = 127
    bpm: float | None = DEFAULT_BPM  # None finds it
    grid: float | None = None  # in beats
    strength: float = 1.0
    key: Key | None = None

    @property
    def are_plain(self) -> bool:
        """The live tracker's notes can meet them."""
        return self == Edits(bpm=self.bpm or DEFAULT_BPM)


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


def edits_from(
    *,
    sensitivity: float = 0.5,
    shortest_ms: float = 0.0,
    notes: tuple[int, int] = (0, 127),
    tempo: str | None = None,
    quantise: str | None = None,
    strength: float = 1.0,
    key: str | None = None,
) -> Edits:
    """Quantising with no tempo finds one."""
    if quantise is not None and quantise.lower() not in GRIDS:
        raise BridgeError(f"--quantise {quantise}: choose one of {', '.join(GRIDS)}.")
    return Edits(
        _checked("sensitivity", sensitivity, 0, 1),
        _checked("shortest", shortest_ms, 0, LONGEST_SHORTEST_MS),
        *notes,
        bpm=_bpm(tempo) if tempo is not None else None if quantise else DEFAULT_BPM,
        grid=GRIDS[quantise.lower()] if quantise else None,
        strength=_checked("strength", strength, 0, 1),
        key=None if key is None else key_of(key),
    )
