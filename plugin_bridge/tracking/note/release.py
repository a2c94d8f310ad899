"""The ends that no network is trusted with: a note dies away, sinks in the noise, or is hum."""

from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.listening import levels
from plugin_bridge.tracking.listening.levels import WHOLE, Levels

RINGS_ON, RINGING_HOPS = from_db(-2.5), 40  # a string that is left alone loses less in that time
DIED_AWAY = from_db(-48)
UNDER_GATE = from_db(-6)
SHORTEST_WINDOW_HOPS = 8
NOISE_WINDOW_HOPS = 24  # a cycle of mains hum
NOISE_RISE = from_db(0.1)  # at each hop
LOUDEST_NOISE = from_db(-40)
OVER_NOISE = 1.4

STEADY_HOPS, STEADY_WITHIN = 500, from_db(-0.25)


class NoiseFloor(Struct):
    level: float
    marked_level: float
    marked_age: int


@kernel
def learn_noise(noise: NoiseFloor, recent: Levels) -> None:
    """Call at each hop in which nothing is played."""
    level = levels.peak(recent, WHOLE, 0, NOISE_WINDOW_HOPS)
    noise.level = min(level, max(noise.level, 1e-4) * NOISE_RISE, LOUDEST_NOISE)


@kernel
def level_of(recent: Levels, period_hops: int) -> float:
    return levels.peak(recent, WHOLE, 0, max(period_hops + 1, SHORTEST_WINDOW_HOPS))


@kernel
def rings_on(recent: Levels, level: float, period_hops: int) -> bool:
    return level > RINGS_ON * levels.peak(recent, WHOLE, period_hops, period_hops + RINGING_HOPS)


@kernel
def has_faded(noise: NoiseFloor, level: float, note_peak: float, gate: float) -> bool:
    in_noise = level < OVER_NOISE * noise.level and level < 0.5 * note_peak
    return bool(in_noise or level < max(DIED_AWAY * note_peak, UNDER_GATE * gate))


@kernel
def is_hum(noise: NoiseFloor, level: float, note_age: int) -> bool:
    """A string is always dying, so a faint sound that holds its level is not one."""
    has_moved = not STEADY_WITHIN < level / (noise.marked_level + 1e-9) < 1 / STEADY_WITHIN
    if has_moved or note_age < noise.marked_age:
        noise.marked_level, noise.marked_age = level, note_age
    return bool(level < LOUDEST_NOISE and note_age - noise.marked_age > STEADY_HOPS)
