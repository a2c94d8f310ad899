"""The note that the judge finds likeliest at one moment."""

from plugin_bridge.dsp.kernel import kernel, spliced
from plugin_bridge.dsp.records import Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.judge import evidence, network
from plugin_bridge.tracking.judge.evidence import Evidence
from plugin_bridge.tracking.judge.network import FRESH, STALE, JudgeNetwork, JudgeWeights
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.playing_range import PlayingRange

SPARE_NOTES, UNDER_RANGE_CHANCE = 2, 0.4  # a lower chance starts to delay the lowest note


class Judge(Struct):
    evidence: Evidence
    network: JudgeNetwork
    note: int
    any_chance: float  # that some note has just begun


@kernel
def chance_of(judge: Judge, note: int, notes: PlayingRange) -> float:
    if not notes.lowest <= note <= notes.highest:
        return 0.0
    chances = judge.network.chances
    return float(chances[note - LOWEST_NOTE, FRESH] + chances[note - LOWEST_NOTE, STALE])


@spliced
@kernel
def name(judge: Judge, weights: JudgeWeights, listener: Listener, notes: PlayingRange) -> None:
    evidence.gather(judge.evidence, listener, notes.lowest)
    network.weigh(judge.network, weights, judge.evidence, notes.lowest, notes.highest)
    best, judge.note, judge.any_chance = 0.0, notes.lowest, 0.0
    for note in range(notes.lowest, notes.highest + 1):
        chance = chance_of(judge, note, notes)
        judge.any_chance += chance
        if chance > best:
            judge.note, best = note, chance


@kernel
def is_lower(judge: Judge, weights: JudgeWeights, notes: PlayingRange) -> bool:
    """The lowest note has no neighbour under it to lose to, so ask again as if it had."""
    lowest, chance = max(LOWEST_NOTE, notes.lowest - SPARE_NOTES), 0.0
    evidence.describe_range(judge.evidence, lowest)
    network.weigh(judge.network, weights, judge.evidence, lowest, notes.highest)
    for row in range(lowest - LOWEST_NOTE, notes.lowest - LOWEST_NOTE):
        chance += judge.network.chances[row, FRESH] + judge.network.chances[row, STALE]
    return chance > UNDER_RANGE_CHANCE
