"""The kinds of value that a preset holds. Each knows how to say what is legal."""

from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from plugin_bridge.music.note_names import number_of
from plugin_bridge.preset.declaring import ClashError

PROGRAMS = '"auto", "none", or a whole number from 0 to 127'


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def _no_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a number, not true or false")
    return value


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _note(value: Any) -> Any:
    if isinstance(value, str):
        value = int(value) if value.strip().isdecimal() else number_of(value)
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= 127:
        raise ValueError(
            'it must be a note such as "E1", "F#2" or "Bb0", or a number from 0 to 127'
        )
    return value


def _program(value: Any) -> Any:
    if isinstance(value, bool):
        return "auto" if value else "none"
    value = int(value) if isinstance(value, str) and value.strip().isdecimal() else _lower(value)
    if value not in ("auto", "none", *range(128)):
        raise ValueError(f"it must be {PROGRAMS}")
    return value


def between(least: float, most: float) -> Any:
    return Field(ge=least, le=most)


def one_of(words: Collection[str]) -> AfterValidator:
    """For words that are not known until the program runs, which `Literal` cannot take."""

    def check(word: str) -> str:
        if word not in words:
            raise ValueError(f"it must be one of {', '.join(words)}")
        return word

    return AfterValidator(check)


AnyCase = BeforeValidator(_lower)
Number = Annotated[float, BeforeValidator(_no_switch)]
Whole = Annotated[int, BeforeValidator(_no_switch)]
Note = Annotated[int, BeforeValidator(_note)]
Share = Annotated[Number, between(0, 1)]
Channel = Annotated[Whole, between(1, 16)]
Controller = Annotated[Whole, between(0, 119)]
Program = Annotated[
    Literal["auto", "none"] | int, BeforeValidator(_program), WithJsonSchema({"legal": PROGRAMS})
]
Semitones = Annotated[Whole, between(-48, 48)]


class NoteRange(Section):
    lowest: Note = 0
    """The lowest note that it takes, as played."""
    highest: Note = 127
    """The highest. Where splits overlap, the first wins."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.lowest > self.highest:
            raise ClashError(
                "lowest must not be above highest", "From note must not be above To note."
            )
        return self
