"""Seconds to ticks. A short first bar puts the first beat on a bar line, and moves no note."""

import mido

from plugin_bridge.music.beat import Beat

TICKS_PER_BEAT = 960
BEATS_IN_A_BAR = 4
SIXTEENTH = TICKS_PER_BEAT // 4
SHORTEST_LEAD_IN_S = 0.016  # a DAW cannot play a sixteenth in less: its tempo stops at 999


class TempoMap:
    def __init__(self, beat: Beat) -> None:
        self._tempo = mido.bpm2tempo(beat.bpm)
        lead_in_s = beat.first_s % (BEATS_IN_A_BAR * beat.length_s)
        if 0 < lead_in_s < SHORTEST_LEAD_IN_S:
            lead_in_s += beat.length_s * BEATS_IN_A_BAR
        self.lead_in_s = lead_in_s
        self._sixteenths = max(lead_in_s > 0, round(4 * lead_in_s / beat.length_s))

    def ticks(self, at_s: float) -> int:
        lead_in = self._sixteenths * SIXTEENTH
        if at_s < self.lead_in_s:
            return round(at_s / self.lead_in_s * lead_in)
        return lead_in + round((at_s - self.lead_in_s) * 1e6 / int(self._tempo) * TICKS_PER_BEAT)

    @property
    def opening(self) -> list[mido.MetaMessage]:
        if not self._sixteenths:
            return [mido.MetaMessage("set_tempo", tempo=self._tempo)]
        return [
            mido.MetaMessage("time_signature", numerator=self._sixteenths, denominator=16),
            mido.MetaMessage("set_tempo", tempo=round(4e6 * self.lead_in_s / self._sixteenths)),
        ]

    @property
    def after_lead_in(self) -> list[mido.MetaMessage]:
        if not self._sixteenths:
            return []
        return [
            mido.MetaMessage("time_signature", numerator=BEATS_IN_A_BAR, denominator=4),
            mido.MetaMessage("set_tempo", tempo=self._tempo),
        ]
