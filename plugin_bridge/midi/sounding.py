"""What a stream of messages has left held down."""

import mido

from plugin_bridge.midi.wire import SUSTAIN


class Sounding:
    def __init__(self) -> None:
        self._undo: dict[tuple[str, int, int], mido.Message] = {}

    def see(self, message: mido.Message) -> None:
        if message.type in ("note_on", "note_off"):
            key, is_held = ("note", message.channel, message.note), message.type == "note_on"
            undo = mido.Message("note_off", channel=message.channel, note=message.note)
        elif message.is_cc(SUSTAIN):
            key, is_held, undo = ("pedal", message.channel, 0), message.value, message.copy(value=0)
        else:
            return
        if is_held:
            self._undo[key] = undo
        else:
            self._undo.pop(key, None)

    def copy(self) -> "Sounding":
        twin = Sounding()
        twin._undo = dict(self._undo)
        return twin

    def releases(self) -> list[mido.Message]:
        return list(self._undo.values())
