"""Reads MIDI for the built-in instruments, which follow a slide however far it goes.

A port's bend stops at its range, and then another key takes over. Meanwhile a signal carries the
true bend. Here that tunes the voice, and the new key is handed the same voice with no new attack.
"""

from collections.abc import Iterator

from plugin_bridge.midi import wire
from plugin_bridge.midi.receiver import OFF, ON, SLIDE, TUNE, Gesture, Receiver

# In semitones.
HANDED_ON = 0.4  # a note that ends nearer the range than this was plucked again
NEAR = 1.5  # the new key is the nearest one, or a harmony's step from that


class SlideReceiver(Receiver):
    def __init__(self) -> None:
        super().__init__()
        self._reached: dict[tuple[int, int], float] = {}  # the pitches of notes past the range

    def _past_range(self, value: int) -> Iterator[Gesture]:
        cents, channel = divmod(value, wire.CHANNELS)
        reach, bend = self._ranges[channel], cents / 100
        is_at_limit = abs(self._bends[channel]) > reach - 0.1  # or else the signal is a stale one
        for key in self._free_keys(channel) if is_at_limit else ():
            self._reached.pop((channel, key), None)
            if abs(bend) > reach + HANDED_ON:
                self._reached[channel, key] = key + bend
            yield Gesture(TUNE, channel, key, bend)

    def _joined(self, gestures: list[Gesture]) -> list[Gesture]:
        for ended in [g for g in gestures if g.kind == OFF and g[1:3] in self._reached]:
            old, starts = ended[1:3], (g for g in gestures if g.kind == ON and g[1:3] != ended[1:3])
            start = min(starts, key=lambda g: abs(g.key - self._reached[old]), default=None)
            if start and abs(start.key - self._reached[old]) < NEAR:
                slide = start._replace(kind=SLIDE, value=ended.channel * wire.NOTES + ended.key)
                gestures = [slide if g is start else g for g in gestures if g[1:3] != old]
        return gestures

    def read_together(self, messages: list[list[int]]) -> list[Gesture]:
        """All those of one frame."""
        gestures, let_go = list[Gesture](), set[tuple[int, int]]()
        for status, first, second in messages:
            if status == wire.SIGNAL:
                gestures += (own := list(self._past_range(second)))
                let_go -= {g[1:3] for g in own}
            else:
                gestures += (own := list(self.read(status, first, second)))
                let_go |= {g[1:3] for g in own if g.kind in (OFF, TUNE)}
        gestures = self._joined(gestures)
        self._reached = {note: at for note, at in self._reached.items() if note not in let_go}
        return gestures
