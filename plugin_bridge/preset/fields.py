"""The kinds of value that a preset holds. Each knows how to say what is legal."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from plugin_bridge.notes import number_of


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


def between(least: float, most: float) -> Any:
    return Field(ge=least, le=most)


AnyCase = BeforeValidator(_lower)
Number = Annotated[float, BeforeValidator(_no_switch)]
Whole = Annotated[int, BeforeValidator(_no_switch)]
Note = Annotated[int, BeforeValidator(_note)]
Share = Annotated[Number, between(0, 1)]
Channel = Annotated[Whole, between(1, 16)]
Controller = Annotated[Whole, between(0, 119)]
Semitones = Annotated[Whole, between(-48, 48)]


class NoteRange(Section):
    lowest: Note = 0
    highest: Note = 127

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.lowest > self.highest:
            raise ValueError("lowest must not be above highest")
        return self
