"""Scores each way to read a take: a pulse, a kind of bar, and the place of the bar line.

From its evidence, each stroke says where in a bar such a stroke tends to fall, as a few waves over
the bar. A reading's score is the sum over the strokes. Training runs this code on torch's tensors.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from plugin_bridge.dsp.records import Doubles, Samples
from plugin_bridge.once import once
from plugin_bridge.rhythm.evidence import OF_A_PULSE, OF_A_STROKE


class Bar(NamedTuple):
    beats: int
    is_in_threes: bool  # its beats are, as in swing and in 6/8


SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
BARS = (Bar(4, False), Bar(4, True), Bar(3, False), Bar(2, True))
PLACES_A_BEAT = 24
PLACES = np.arange(4 * PLACES_A_BEAT) / PLACES_A_BEAT  # of the bar line, in beats of the pulse
WAVES = np.array([3, 4, 6, 8, 9, 12, 15, 16, 18, 20, 21, 24, 30, 36, 48, 72]) / 12  # in each beat
WIDTH = 48
MOST_TELLING = 300  # more strokes than this only say the same again
OPENING = 0.4  # what the first stroke counts for besides, since nothing else says what it does
IS_IN_BAR = np.array([bar.beats > PLACES for bar in BARS])
SHAPES = {
    "first": (OF_A_STROKE, WIDTH),
    "first_bias": (WIDTH,),
    "second": (WIDTH, WIDTH),
    "second_bias": (WIDTH,),
    "waves": (len(WAVES), WIDTH, 2 * len(BARS)),
    "whole": (WIDTH, WIDTH),
    "summary": (OF_A_PULSE, WIDTH),
    "whole_bias": (WIDTH,),
    "bars": (WIDTH, len(BARS)),
}


def _shifts() -> Samples:
    """From the waves' sums to each kind of bar and place. Only whole waves fit a bar."""
    cosine, sine = (f(2 * np.pi * np.outer(WAVES, PLACES)) for f in (np.cos, np.sin))
    turned = np.array([[cosine, -sine], [sine, cosine]]).transpose(0, 2, 1, 3)
    fits = np.isclose((np.outer(WAVES, [bar.beats for bar in BARS]) + 0.5) % 1, 0.5)
    shifts = np.einsum("swcp,wb,bd->swcbdp", turned, fits, np.eye(len(BARS)))
    return np.asarray(shifts.reshape(-1, len(BARS) * len(PLACES)), np.float32)


SHIFTS = _shifts()


def waves_at(beats: Doubles) -> Samples:
    angles = (2 * np.pi * (WAVES[:, None] * beats[:, None] % 1)).astype(np.float32)
    return np.concatenate([np.cos(angles), np.sin(angles)], axis=1)


def heard(weights: Mapping[str, Any], strokes: Any) -> Any:
    """What the network makes of each stroke."""
    first = (strokes @ weights["first"] + weights["first_bias"]).clip(min=0)
    return (first @ weights["second"] + weights["second_bias"]).clip(min=0)


def scores(weights: Mapping[str, Any], hidden: Any, pulses: Any, waves: Any, shifts: Any) -> Any:
    """By pulse, kind of bar and place, as log odds against there being no beat at all."""
    count = hidden.shape[1]
    telling = min(count, MOST_TELLING) ** 0.5  # the strokes of a take are far from independent
    pooled = waves @ hidden * (telling / count) + waves[..., :1] @ hidden[:, :1] * OPENING
    by_wave = pooled.reshape(-1, len(WAVES), WIDTH).swapaxes(
        0, 1
    )  # a sine's weights are its cosine's
    sums = (by_wave @ weights["waves"]).swapaxes(0, 1).reshape(len(pulses), -1)
    whole = hidden.mean(1) @ weights["whole"] + pulses @ weights["summary"] + weights["whole_bias"]
    placed = (sums @ shifts).reshape(len(pulses), len(BARS), len(PLACES))
    return placed + telling * (whole.clip(min=0) @ weights["bars"])[..., None]


@once
def shipped_weights() -> dict[str, Samples]:
    with np.load(SHIPPED_WEIGHTS) as stored:
        return {name: stored[name] for name in SHAPES}
