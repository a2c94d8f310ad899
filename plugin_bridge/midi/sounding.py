"""What a stream of messages has left held down."""

import mido

from plugin_bridge.midi.wire import SOSTENUTO, SUSTAIN

Hold = tuple[str, int, int]  # what kind of thing, on which channel, and its number


def release_of(message: mido.Message) -> tuple[Hold, mido.Message, bool] | None:
    """What a message holds or lets go, the message that lets it go, and whether it now is held."""
    if message.type in ("note_on", "note_off"):
        release = mido.Message("note_off", channel=message.channel, note=message.note)
        return ("note", message.channel, message.note), release, message.type == "note_on"
    if message.is_cc(SUSTAIN) or message.is_cc(SOSTENUTO):
        return ("pedal", message.channel, message.control), message.copy(value=0), message.value > 0
    return None


class Sounding:
    def __init__(self) -> None:
        self._undo: dict[Hold, mido.Message] = {}

    def see(self, message: mido.Message) -> None:
        if found := release_of(message):
            hold, release, is_held = found
            if is_held:
                self._undo[hold] = release
            else:
                self._undo.pop(hold, None)

    def copy(self) -> "Sounding":
        twin = Sounding()
        twin._undo = dict(self._undo)
        return twin

    def releases(self) -> list[mido.Message]:
        return list(self._undo.values())
