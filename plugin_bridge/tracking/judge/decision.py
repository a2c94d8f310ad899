"""The judge's answer at one moment: this note, no note, or wait."""

from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.kernel import kernel, setting, spliced
from plugin_bridge.dsp.records import Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.clock import HOP, period_of
from plugin_bridge.tracking.events import NO_NOTE
from plugin_bridge.tracking.judge import evidence, network, tie_break, verdict
from plugin_bridge.tracking.judge.evidence import Evidence
from plugin_bridge.tracking.judge.network import FRESH, STALE, JudgeNetwork, JudgeWeights
from plugin_bridge.tracking.judge.verdict import Verdict
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.playing_range import PlayingRange


class JudgeSettings(Struct):
    weights: JudgeWeights
    needed_chance: float


class Judge(Struct):
    evidence: Evidence
    network: JudgeNetwork


# The doubt at which a note is sent, from fastest to surest. Chosen on instruments left out.
FASTEST_DOUBT, SUREST_DOUBT = 0.4, 0.0015
# Less doubt is allowed while the pick may still be on the string, or the period has barely begun
# to repeat: the judge is then too sure on instruments that it has not heard.
YOUNG_HOPS, YOUNG_PERIODS, YOUNG_DOUBT = 10, 1.13, 0.05
PATIENCE_HOPS = 66  # by then little more will be learned, so the bar has sunk to LATE_CHANCE
LATE_CHANCE = 0.8
FLAT_DOUBT = 0.4  # on an instrument that has shown itself flat, whose notes mislead the judge
CORRECTION_CHANCE = 0.97
FAINT = from_db(-44)
UNDER_RANGE_REACH, UNDER_RANGE_CHANCE = 12, 0.3  # a lower chance starts to delay low notes
CHECK_HOPS = 8  # between second looks at a note that has been sent


@setting
def needed_chance(sureness: float) -> float:
    return float(1 - FASTEST_DOUBT * (SUREST_DOUBT / FASTEST_DOUBT) ** sureness)


@kernel
def _bar(needed: float, note: int, age: int, peak: float) -> float:
    periods = age * HOP / period_of(note * 1.0)
    youth = max(
        (YOUNG_HOPS - age) / (YOUNG_HOPS - 4), (YOUNG_PERIODS - periods) / (YOUNG_PERIODS - 1)
    )
    youth = min(1.0, max(0.0, youth))
    bar: float = 1 - (1 - needed) * YOUNG_DOUBT**youth
    if peak < FAINT:  # hum and handling live here, and gain nothing by waiting
        return bar
    return bar + min(1.0, age / PATIENCE_HOPS) ** 4 * min(0.0, LATE_CHANCE - bar)


@kernel
def _wait_hops(best: float, any_note: float, age: int) -> int:
    """The network is most of the tracker's work, so it rests while no answer is near."""
    if any_note < 0.02:
        return 2 + age // 3
    if any_note < 0.2:
        return 2 + age // 10
    return 1 + age // 40 if best > 0.25 or age < 12 else 2 + age // 30


@kernel
def _chance_under_range(judge: Judge, weights: JudgeWeights, notes: PlayingRange) -> float:
    """Asks again as if there were lower strings: the first answer has to be a note in the range."""
    lowest, chance = max(LOWEST_NOTE, notes.lowest - UNDER_RANGE_REACH), 0.0
    evidence.describe_range(judge.evidence, lowest)
    network.weigh(judge.network, weights, judge.evidence, lowest, notes.highest)
    for n in range(lowest - LOWEST_NOTE, notes.lowest - LOWEST_NOTE):
        chance += judge.network.chances[n, FRESH] + judge.network.chances[n, STALE]
    return chance


@spliced
@kernel
def decide(
    out: Verdict,
    judge: Judge,
    listener: Listener,
    settings: JudgeSettings,
    notes: PlayingRange,
    sent: int,
    is_tuned_flat: bool,
) -> None:
    """`sent` is the note last started, while it is new enough to be named again."""
    chances, age = judge.network.chances, listener.attack.age
    evidence.gather(judge.evidence, listener, notes.lowest)
    network.weigh(judge.network, settings.weights, judge.evidence, notes.lowest, notes.highest)
    row, best, any_note = 0, 0.0, 0.0
    for n in range(notes.lowest - LOWEST_NOTE, notes.highest + 1 - LOWEST_NOTE):
        chance = chances[n, FRESH] + chances[n, STALE]
        any_note += chance
        if chance > best:
            row, best = n, chance
    note = LOWEST_NOTE + row
    needed = 1 - (1 - settings.needed_chance) * (FLAT_DOUBT if is_tuned_flat else 1.0)
    bar = _bar(needed, note, age, listener.attack.peak)
    if sent != NO_NOTE and note != sent and (note != sent - 1 or is_tuned_flat):
        # Going back on a note is heard, so it takes more, except down from a pluck's sharp start.
        bar = max(settings.needed_chance, CORRECTION_CHANCE)
    if best <= bar:
        verdict.withhold(out, CHECK_HOPS if note == sent else _wait_hops(best, any_note, age))
        return
    is_fresh = chances[row, FRESH] > bar
    is_settled = is_fresh or chances[row, STALE] > bar or note == sent
    if note != sent:
        note = tie_break.settle(judge.evidence, note, age, notes.highest, is_tuned_flat)
    if note == NO_NOTE:
        verdict.withhold(out, 1)
    elif note != sent and _chance_under_range(judge, settings.weights, notes) > UNDER_RANGE_CHANCE:
        verdict.withhold(out, 2)
    else:
        verdict.give(out, note, is_fresh, CHECK_HOPS + age // 4 if is_settled else 2)
