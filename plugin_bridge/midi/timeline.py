"""Moves messages from when they were known to when they were played, keeping their order."""

from collections import deque

from plugin_bridge.midi.wire import Stamped

LONGEST_LOOK_BACK_S = 0.3
SHORTEST_NOTE_S = 0.02


class Timeline:
    """A note that was put right within its first moments is left out."""

    def __init__(self, sample_rate: float) -> None:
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
        for n in reversed(range(len(self._pending))):
            if self._pending[n].played <= played:
                break
            self._pending[n] = self._pending[n]._replace(played=played)
        self._pending.append(stamped._replace(played=played))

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
