"""All that the user has set and corrected in one take. The page sends it whole."""

import re
from dataclasses import replace
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, field_validator

from plugin_bridge.chart.neck import HIGHEST_CAPO
from plugin_bridge.engine.files.second_pass.corrections import Correction
from plugin_bridge.engine.files.second_pass.edits import LATEST_FIRST_BAR_S, Edits, edits_from
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.music.keys import key_of
from plugin_bridge.music.metre import AUTO
from plugin_bridge.music.spelling import Signature
from plugin_bridge.preset.schema import Preset

# A note is named by its pitch, start and end as they were heard. An added one has a suffix.
_NAME = re.compile(r"^(\d{1,3})@(\d{1,5}\.\d{4})-(\d{1,5}\.\d{4})(\+[0-9a-z]{1,16})?$")
Pitch = Annotated[int, Field(ge=1, le=127)]
Seconds = Annotated[float, Field(ge=0, le=LATEST_FIRST_BAR_S)]


def name_of(note: int, start_s: float, end_s: float) -> str:
    return f"{note}@{max(0, start_s):.4f}-{end_s:.4f}"


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Settings(_Strict):
    """None is found from the playing. `edits` checks what has no range here."""

    sensitivity: float = 0.5
    shortest_ms: float = 0.0
    lowest: int = 0
    highest: int = 127
    key: str | None = None
    snaps: bool = False  # to that key
    transpose: Annotated[int, Field(ge=-127, le=127)] = 0  # the MIDI file alone
    bpm: float | None = None
    metre: str | None = None
    first_bar_s: float | None = None
    bar_lines_s: tuple[Seconds, ...] = ()
    grid: str | None = None
    strength: float = 1.0
    tidies_ends: bool = False
    tuning: Annotated[tuple[Pitch, ...], Field(min_length=1, max_length=MOST_STRINGS)] | None = None
    capo: Annotated[int, Field(ge=0, le=HIGHEST_CAPO)] = 0
    shows_dead_notes: bool = True

    @classmethod
    def of(cls, preset: Preset) -> Self:
        """A take begins with the preset's key and transposition, and then keeps its own."""
        if not preset.midi.scale:
            return cls(transpose=preset.midi.transpose)
        key = key_of(preset.midi.scale)  # which holds after the transposition
        root = Signature().spell(key.root - preset.midi.transpose)
        return cls(transpose=preset.midi.transpose, key=f"{root} {key.scale}", snaps=True)

    @property
    def edits(self) -> Edits:
        edits = edits_from(
            sensitivity=self.sensitivity,
            shortest_ms=self.shortest_ms,
            notes=(self.lowest, self.highest),
            tempo=AUTO if self.bpm is None else str(self.bpm),
            metre=self.metre,
            first_bar_s=self.first_bar_s,
            quantise=self.grid,
            strength=self.strength,
            tidy_ends=self.tidies_ends and self.grid is not None,
            key=self.key if self.snaps else None,
            key_signature=self.key,
        )
        return replace(edits, bar_lines_s=self.bar_lines_s)


class Change(_Strict):
    """To one note. What it leaves out stays as it was heard."""

    is_deleted: bool = False
    note: Pitch | None = None
    start_s: Seconds | None = None
    length_s: Annotated[Seconds, Field(gt=0)] | None = None
    string: Annotated[int, Field(ge=1, le=MOST_STRINGS)] | None = None
    is_slur: bool | None = None
    is_straight: bool = False


def _correction(name: str, change: Change) -> Correction:
    note, start_s, end_s, added = _NAME.findall(name)[0]
    if not 0 < int(note) < 128:
        raise ValueError(f"{name} names no note")
    return Correction(int(note), float(start_s), float(end_s), bool(added), **dict(change))


class Document(_Strict):
    settings: Settings = Settings()
    changes: dict[Annotated[str, StringConstraints(pattern=_NAME.pattern)], Change] = {}

    @field_validator("settings")
    @classmethod
    def _can_be_met(cls, settings: Settings) -> Settings:
        _ = settings.edits
        return settings

    @field_validator("changes")
    @classmethod
    def _name_notes(cls, changes: dict[str, Change]) -> dict[str, Change]:
        _ = [_correction(*named) for named in changes.items()]
        return changes

    @property
    def edits(self) -> Edits:
        corrections = tuple(_correction(*named) for named in self.changes.items())
        return replace(self.settings.edits, corrections=corrections)
