"""Turns onsets into one open attack: the moment from which a new note is looked for.

Onsets are proposed freely, since a wrong one costs only some listening. An attack moves on to a
later onset when that one dwarfs it, as a pluck dwarfs the touch of the finger before it.
"""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.listening.levels import SIGNALS, WHOLE, Levels, peak

OPEN_HOPS = 90
LEAD_HOPS = 1  # the sound began a little before it showed
SETTLED_HOPS = 36  # from here on, any onset is another event
RISING_HOPS = 3
DWARFS = 2.0
DWARFS_IN_FIRST_PERIOD = 5.0  # a low note's largest pulse may come late in that period
JUMP, FAINTEST_START = 3.0, 0.15
ECHO = 0.6  # a pulse under this share of the last is the old note dying


class OnsetSettings(Struct):
    uses_flux: bool
    retention: float
    least_rise: float
    least_level: float


class Attack(Struct):
    age: int  # in hops; OPEN_HOPS or more when none is open
    count: int
    rise: float
    peak: float
    is_asked_for: bool  # the memory has noticed a note that no onset showed


@kernel
def is_open(attack: Attack) -> bool:
    return bool(attack.age < OPEN_HOPS)


@kernel
def _is_dwarfed(attack: Attack, levels: Levels, longest_period_hops: int) -> bool:
    factor = DWARFS_IN_FIRST_PERIOD if attack.age < longest_period_hops else DWARFS
    for signal in range(SIGNALS):
        so_far = peak(levels, signal, RISING_HOPS, attack.age + 1)
        if peak(levels, signal, 0, 1) > factor * so_far:
            return True
    return False


@kernel
def update(
    attack: Attack, levels: Levels, rise: float, settings: OnsetSettings, longest_period_hops: int
) -> bool:
    """True when an attack opens at this hop."""
    attack.age = min(attack.age + 1, OPEN_HOPS)
    level = peak(levels, WHOLE, 0, 1)
    proposed = (rise > settings.least_rise or attack.is_asked_for) and level > settings.least_level
    attack.is_asked_for = False
    still_rising = attack.age <= LEAD_HOPS + RISING_HOPS + 1
    opens = proposed and (
        attack.age >= SETTLED_HOPS
        or (not still_rising and _is_dwarfed(attack, levels, longest_period_hops))
    )
    if opens:
        attack.age, attack.rise, attack.peak = LEAD_HOPS, rise, level
        attack.count += 1
    elif still_rising:
        attack.rise = max(attack.rise, rise)
    attack.peak = max(attack.peak, level)
    return bool(opens)


@kernel
def growth(attack: Attack, levels: Levels, period_hops: int) -> float:
    """The peak since the attack, over that of the period before it."""
    before = peak(levels, WHOLE, attack.age + 2, attack.age + 3 + period_hops)
    return float(attack.peak / (before + 1e-9))


@kernel
def pluck_age(attack: Attack, levels: Levels, period_hops: int) -> int:
    """When the note itself began. The attack may have opened as a finger stopped the last one."""
    loudest = peak(levels, WHOLE, 0, period_hops + 1)
    for back in range(attack.age - period_hops // 2):
        age = attack.age - back
        level = peak(levels, WHOLE, max(0, age - RISING_HOPS), age + 1)
        just_before = peak(levels, WHOLE, age + 1, age + 2 + RISING_HOPS)
        last_period = peak(levels, WHOLE, age + 1, age + 2 + period_hops)
        if level > max(JUMP * just_before, ECHO * last_period, FAINTEST_START * loudest):
            while back and peak(levels, WHOLE, age, age + 1) < FAINTEST_START * level:
                age -= 1
            return int(age)
    return int(attack.age)
