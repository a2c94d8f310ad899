"""A few seconds of invented playing, spliced from single notes, with what was played and when."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from plugin_bridge.limits import HIGHEST_NOTE, LOWEST_NOTE
from plugin_bridge.tracking.events import NO_NOTE
from training.scenes import tone
from training.scenes.background import idle, some_peak, with_noise
from training.scenes.phrasing import JOIN_WEIGHTS, JOINS, ending, following_note, gap_after_s
from training.scenes.player import Player
from training.scenes.recordings import Audio, Instrument
from training.scenes.simulated import log_uniform

SCENE_S = 4.0
RANGES = {"bass": (LOWEST_NOTE, 70), "guitar": (30, HIGHEST_NOTE)}


class Stroke(NamedTuple):
    at_s: float
    until_s: float
    note: int


@dataclass(frozen=True)
class Scene:
    audio: Audio
    strokes: list[Stroke]
    lowest: int
    highest: int


def _range(rng: Generator, kind: str) -> tuple[int, int]:
    floor, ceiling = RANGES[kind]
    if kind == "bass":
        lowest, highest = rng.choice([28, 23, int(rng.integers(floor, 30))], p=[0.5, 0.3, 0.2]), 67
    else:
        lowest, highest = rng.choice([40, int(rng.integers(floor, 48))], p=[0.7, 0.3]), 88
    return int(lowest), highest if rng.random() < 0.75 else int(
        rng.integers(ceiling - 8, ceiling + 1)
    )


def _perform(player: Player, low: int, high: int) -> list[Stroke]:
    rng, strokes = player.rng, []
    join_chances, pace = rng.dirichlet(JOIN_WEIGHTS), rng.uniform(0.09, 0.2)
    spread_db, clumsiness = rng.choice([4, 10, 18]), rng.choice([0, 0.15, 0.5])
    at_s, note, join = rng.choice([0.0, 0.15, 0.15]), int(rng.integers(low, high + 1)), "silence"
    while at_s < SCENE_S - 0.15:
        following = following_note(rng, note, low, high)
        next_join = JOINS[rng.choice(len(JOINS), p=join_chances)]
        if following == note and next_join in ("let ring", "slur"):
            next_join = rng.choice(["same string", "other string"])
        gap_s = gap_after_s(rng, pace, next_join)
        if next_join == "silence":
            following = int(low + (high + 1 - low) * rng.random() ** 1.25)
        gain = 10 ** (-rng.uniform(0, spread_db + 12 * (join == "silence")) / 20)
        if join == "slur":
            gain = max(0.02, player.level_at(at_s)) * 10 ** (rng.uniform(-8, 3) / 20)
        elif join == "let ring":
            gain = max(gain, player.level_at(at_s) * 0.5)
        if join != "slur" and rng.random() < 0.07:
            role = rng.choice(["dead", "handling"]) if join == "silence" else "dead"
            player.place_noise(role, at_s, gain * (0.7 if role == "dead" else 0.2), note, gap_s)
            strokes.append(Stroke(at_s, at_s + gap_s, NO_NOTE))
            next_join = "rest" if next_join == "slur" else next_join
        else:
            damp_s, fade_s = ending(rng, next_join, gap_s)
            player.play(note, at_s, gain, damp_s, fade_s, join == "slur")
            strokes.append(Stroke(at_s, at_s + damp_s + fade_s, note))
            if at_s > 0.05 and rng.random() < clumsiness:  # the finger lands before it plucks
                lead_s = rng.uniform(0.004, 0.05)
                touch = gain * log_uniform(rng, 0.01, 0.15)
                player.place_noise("dead", at_s - lead_s, touch, note, lead_s)
            if damp_s < gap_s and rng.random() < clumsiness:
                noise = gain * log_uniform(rng, 0.02, 0.2)
                player.place_noise("release", at_s + damp_s, noise, note, gap_s - damp_s)
        at_s, note, join = at_s + gap_s, following, next_join
    return strokes


def compose(
    rng: Generator, kind: str, instrument: Instrument | None, noises: list[Instrument]
) -> Scene:
    """With no instrument the strings are simulated. `noises` lend their recorded noises."""
    player, (lowest, highest) = Player(rng, kind, instrument, noises, SCENE_S), _range(rng, kind)
    strokes: list[Stroke] = []
    if rng.random() < 0.07:
        audio = idle(player)
    else:
        low, high = lowest, highest
        if instrument:
            low = max(low, round(player.pitches.min()) - 6)
            high = max(low, min(high, round(player.pitches.max()) + 6))
        strokes = _perform(player, low, high)
        microphone = rng.random() < (0.3 if kind == "guitar" else 0.08)
        peak = some_peak(rng, -18, -34)
        is_raw = instrument is None and rng.random() < 0.3
        audio = player.tape if is_raw else tone.colour(rng, player.tape, microphone=microphone)
        audio = audio / np.abs(audio).max() * peak
    loudest = max(np.abs(audio).max(), 0.1 * (not strokes))
    if rng.random() < (0.9 if instrument else 0.7):
        audio = with_noise(rng, audio, loudest, hiss_db=-48, hum_db=-38)
    return Scene(audio.astype(np.float32), strokes, lowest, highest)
