"""The settings of the actions that notes and chords set off."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from plugin_bridge.music import chord_names
from plugin_bridge.music.note_names import number_of
from plugin_bridge.preset.fields import Channel, Note, Section
from plugin_bridge.preset.rack import Value

MOST_ACTIONS, MOST_CUES = 64, 192
Kind = Literal["cc", "note", "program", "preset", "parameter"]


def _chord(value: Any) -> Any:
    if isinstance(value, str) and chord_names.parse(value) is None:
        endings = " ".join(quality for quality in chord_names.QUALITIES if quality)
        raise ValueError(f'it must be like "C", "F#m7" or "G/B". The endings are: {endings}')
    return value


class Action(Section):
    note: Note | None = None
    """The note, as played, that sets it off."""
    chord: Annotated[str, BeforeValidator(_chord)] | None = None
    """Or the chord: `"Em"` in any inversion, `"Em/G"` in one. With neither, the one before's."""
    target: str
    """`"cc.N"`, `"note.C2"`, `"program"`, `"preset"`, or `"PLUGIN.parameter"`."""
    value: Value = 127
    """The controller's value, the velocity, the program, the preset's name or the setting."""
    channel: Channel | None = None
    """In place of `midi.channel`."""

    @property
    def aim(self) -> tuple[Kind, int]:
        """The kind of target, and its controller or key: -1 if that is not legal."""
        target = self.target.strip().lower()
        if found := re.fullmatch(r"cc[. ]?(\d+)", target):
            return "cc", int(found[1]) if int(found[1]) < 120 else -1
        if found := re.fullmatch(r"note[. ](.*)", target):
            key = int(found[1]) if found[1].isdecimal() else number_of(found[1])
            return "note", key if key is not None and 0 <= key < 128 else -1
        if target == "program":
            return "program", 0
        return ("preset", 0) if target == "preset" else ("parameter", 0 if "." in target else -1)

    @property
    def is_for_the_rack(self) -> bool:
        return self.aim[0] == "parameter"

    @property
    def has_trigger(self) -> bool:
        return self.note is not None or self.chord is not None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        (kind, number), value = self.aim, self.value
        if self.note is not None and self.chord is not None:
            raise ValueError("give a note or a chord, not both")
        if number < 0:
            raise ValueError(
                'target must be like "cc.20" (up to 119), "note.C2", "program", "preset" '
                'or "Reverb.room_size"'
            )
        least = int(kind == "note")
        is_byte = not isinstance(value, bool) and value in range(least, 128)
        if kind in ("cc", "note", "program") and not is_byte:
            raise ValueError(f"value must be a whole number from {least} to 127, without quotes")
        if kind == "preset" and not isinstance(value, str):
            raise ValueError('value must be the name of a preset, such as "bass"')
        return self
