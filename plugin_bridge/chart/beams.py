"""Joins the short notes of each beat under beams, so that the eye finds the beats."""

from itertools import groupby

from plugin_bridge.chart.model import Slot
from plugin_bridge.chart.values import beat_ticks
from plugin_bridge.music.metre import Metre

FLAGS = {8: 1, 16: 2, 32: 3}
# In MusicXML's words, by whether the note before and the note after have that beam too.
JOINTS = {(False, True): "begin", (True, True): "continue", (True, False): "end"}


def _joints(flags: list[int]) -> list[list[str]]:
    padded = [0, *flags, 0]
    return [
        [
            JOINTS.get((before > beam, after > beam), "backward hook" if before else "forward hook")
            for beam in range(own if before or after else 0)
        ]
        for before, own, after in zip(padded, flags, padded[2:], strict=False)
    ]


def beams_of(slots: list[Slot], metre: Metre) -> list[list[str]]:
    """For each slot of a bar, how each of its beams meets its neighbours'."""
    return [
        joints
        for _, beat in groupby(slots, lambda slot: slot.value.at // beat_ticks(metre))
        for joints in _joints([FLAGS.get(s.value.denominator, 0) * bool(s.heads) for s in beat])
    ]
