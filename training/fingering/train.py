"""Learn the costs of fingering from the scores.csv of a folder, and score the takes left out.

Each round fingers a short passage, with a head start for wrong strings. What the search then did
becomes dearer, and what the player did becomes cheaper. The result is the mean over all rounds.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.random import Generator

from plugin_bridge.chart.fingering.moves import ENTRIES, LEARNED_ON, Hands, Passage
from plugin_bridge.chart.fingering.search import search
from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Doubles, Ints
from training import stored
from training.scores import Score, read_scores

GUITAR = Neck(tuple(LEARNED_ON.tolist()))
NOTES, HEAD_START, RATE, DECAY, MISSED_SHARE = 40, 1.0, 0.08, 3e-4, 0.06


def _uses(passage: Passage, strings: Ints) -> Ints:
    """How often a fingering pays each cost."""
    hands, entries = Hands.idle(len(GUITAR.tuning)), []
    for number, string in enumerate(strings[:, None]):
        entries.append(passage.entries(number, hands, string))
        hands = hands.after(np.zeros(1, np.int64), number, string, passage.frets(number, string))
    return np.bincount(np.ravel(entries), minlength=ENTRIES)


def _passage(notes: Score) -> tuple[Passage, Ints]:
    notes = notes[notes["note"] >= LEARNED_ON[notes["string"] - 1]]
    passage = Passage(notes, GUITAR)
    return passage, notes["string"][passage.order].astype(np.int64) - 1


def fit(scores: list[Score], rounds: int, rng: Generator) -> Doubles:
    costs, mean, squares = np.zeros(ENTRIES), np.zeros(ENTRIES), np.full(ENTRIES, 4.0)
    for number in range(1, rounds + 1):
        score = scores[rng.integers(len(scores))]
        notes = score[rng.integers(max(1, len(score) - NOTES)) :][:NOTES]
        passage, played = _passage(notes[rng.random(len(notes)) > MISSED_SHARE])
        found = search(passage, costs, HEAD_START * np.eye(len(GUITAR.tuning))[played])
        change = _uses(passage, found) - _uses(passage, played)
        change[0] = 0
        squares += change**2
        costs += RATE * change / squares**0.35 - DECAY * costs
        mean += (costs - mean) * 2 / (number + 1)
    return mean


def share_right(scores: list[Score], costs: Doubles) -> float:
    rights = [
        search(passage, costs, np.zeros((len(played), len(GUITAR.tuning)))) == played
        for passage, played in map(_passage, scores)
    ]
    return float(np.concatenate(rights).mean())


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--leave-out", action="append", default=[], help="The start of a name.")
    args = parser.parse_args(arguments)
    used = read_scores(args.folder, args.leave_out)
    costs = fit(list(used.values()), args.rounds, np.random.default_rng(args.seed))
    stored.write(args.output, {"costs": costs.astype(np.float32)})
    unused = {name: own for name, own in read_scores(args.folder).items() if name not in used}
    for kind in ("solo", "comp"):
        if tests := [own for name, own in unused.items() if name.endswith(kind)]:
            print(f"{kind}: {100 * share_right(tests, costs):.1f}% of the strings are right")


if __name__ == "__main__":
    main()
