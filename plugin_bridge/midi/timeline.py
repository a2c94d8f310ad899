"""Moves messages from when they were known to when they were played, keeping their order."""

from collections import deque

from plugin_bridge.midi.wire import Stamped

LONGEST_LOOK_BACK_S = 0.3
SHORTEST_NOTE_S = 0.02


class Timeline:
    """A note that was put right within its first moments is left out."""

    def __init__(self, sample_rate: float, *, is_poly: bool = False) -> None:
        """In poly, notes pass each other, since a strum's are not named in the order played."""
        self.is_poly = is_poly
        self._look_back = int(LONGEST_LOOK_BACK_S * sample_rate)
        self._shortest = SHORTEST_NOTE_S * sample_rate
        self._pending: deque[Stamped] = deque()
        self._settled = 0

    @property
    def pending(self) -> list[Stamped]:
        return list(self._pending)

    def add(self, stamped: Stamped) -> None:
        if stamped.message.type == "note_off" and self._withdraw(stamped):
            return
        played = max(stamped.played, self._settled)
        later = []
        while self._pending and self._pending[-1].played > played:
            later.append(self._pending.pop())
        stay = [s for s in reversed(later) if self._can_pass(stamped, s)]
        move = [s for s in reversed(later) if not self._can_pass(stamped, s)]
        self._pending += [s._replace(played=played) for s in (*move, stamped)] + stay

    def _can_pass(self, newer: Stamped, older: Stamped) -> bool:
        key = getattr(older.message, "note", None)
        is_other_note = key is not None and key != getattr(newer.message, "note", None)
        is_other_channel = older.message.channel != newer.message.channel  # as a signal's is
        is_expression = older.message.type in ("pitchwheel", "aftertouch", "signal")
        return self.is_poly and (is_other_note or (is_expression and is_other_channel))

    def _withdraw(self, end: Stamped) -> bool:
        key = ("note_on", end.message.channel, end.message.note)
        for start in reversed(self._pending):
            if (
                start.message.type,
                start.message.channel,
                getattr(start.message, "note", 0),
            ) == key:
                if end.played - start.played >= self._shortest:
                    return False
                self._pending.remove(start)
                return True
        return False

    def take(self, now: int | None = None) -> list[Stamped]:
        """What nothing after sample `now` can move any more; with no `now`, all that is left."""
        taken = []
        while self._pending and (now is None or self._pending[0].played < now - self._look_back):
            taken.append(self._pending.popleft())
            self._settled = taken[-1].played
        return taken
