"""Scores notes as a player meets them: by when each message went out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.converter import Converter
from plugin_bridge.measure.labels import Label
from plugin_bridge.midi.note_collector import Note, NoteCollector
from plugin_bridge.music import chord_names
from plugin_bridge.tracking.clock import hertz_of

EARLIEST_S, LATEST_S = -0.025, 0.075
END_WITHIN_S, END_WITHIN_SHARE = 0.08, 0.2
LOW_HZ = 100
STRUM_GAP_S, LEAST_CLASSES = 0.05, 3
BLOCK = 32  # a message counts from the end of the block that it came in


@dataclass
class Score:
    pairs: list[tuple[Label, Note]] = field(default_factory=list)
    missed: list[Label] = field(default_factory=list)
    ghosts: list[Note] = field(default_factory=list)
    strums: list[tuple[str, str]] = field(default_factory=list)  # the right name, and that given

    def __add__(self, other: "Score") -> "Score":
        return Score(*(mine + getattr(other, name) for name, mine in vars(self).items()))

    @property
    def waits_ms(self) -> list[float]:
        return [1000 * (note.sent_s - label.onset_s) for label, note in self.pairs]

    def figures(self) -> dict[str, float]:
        right, labels = len(self.pairs), len(self.pairs) + len(self.missed)
        sent = [note for _, note in self.pairs] + self.ghosts
        stuck = sum(math.isinf(note.released_s) for note in sent)
        out: dict[str, float] = {"notes": labels, "ghosts": len(self.ghosts), "stuck": stuck}
        if labels:
            out |= {"right": 100 * right / labels, "F": 200 * right / (labels + len(sent))}
        if right:
            waits = np.array(self.waits_ms)
            hz = np.array([hertz_of(label.midi) for label, _ in self.pairs])
            out |= {"ms": float(np.median(waits)), "ms_p95": float(np.percentile(waits, 95))}
            if (hz < LOW_HZ).any():
                out["periods"] = float(np.median((waits * hz / 1000)[hz < LOW_HZ]))
        if any(given for _, given in self.strums):
            out["chord_names"] = 100 * float(
                np.mean([name == given for name, given in self.strums])
            )
        ends = [_ends_well(*pair) for pair in self.pairs if math.isfinite(pair[0].offset_s)]
        return out | ({"ends": 100 * float(np.mean(ends))} if ends else {})


def _ends_well(label: Label, note: Note) -> bool:
    allowed_s = max(END_WITHIN_S, END_WITHIN_SHARE * (label.offset_s - label.onset_s))
    return abs(note.released_s - label.offset_s) <= allowed_s


def play(converter: Converter, blocks: Iterable[Samples]) -> list[Note]:
    """The notes sent live, with a second of silence after the end for the last to be released."""
    collector = NoteCollector(converter.sample_rate)

    def feed(block: Samples) -> None:
        for stamped in converter.process_stamped(block):
            sent, played = (stamped.sent | (BLOCK - 1)) - BLOCK, max(0, stamped.played - BLOCK)
            collector.see(stamped._replace(sent=sent, played=played))

    converter.process(np.zeros(BLOCK, np.float32))  # live, it is running before the playing starts
    for block in blocks:
        feed(block)
    feed(np.zeros(int(converter.sample_rate), np.float32))
    return collector.notes


def _named_strums(labels: list[Label], found: dict[Label, Note]) -> list[tuple[str, str]]:
    strums: list[list[Label]] = []
    for label in sorted(labels):
        if not strums or label.onset_s - strums[-1][-1].onset_s > STRUM_GAP_S:
            strums.append([])
        strums[-1].append(label)
    named = []
    for strum in strums:
        keys = [label.midi for label in strum]
        mask, given = chord_names.mask_of(keys), [found[n].chord for n in strum if n in found]
        if mask.bit_count() >= LEAST_CLASSES and (name := chord_names.name_of(mask, min(keys))):
            named.append((name, next(filter(None, given), "")))
    return named


def score(labels: list[Label], notes: list[Note]) -> Score:
    """Each label takes the first free note of its pitch within its window."""
    result, free = Score(), dict[int, list[Note]]()
    for note in notes:
        free.setdefault(note.midi, []).append(note)
    for label in sorted(labels):
        rivals = free.get(label.midi, [])
        hit = next((n for n in rivals if EARLIEST_S <= n.sent_s - label.onset_s <= LATEST_S), None)
        if hit is None:
            result.missed.append(label)
        else:
            rivals.remove(hit)
            result.pairs.append((label, hit))
    result.ghosts = sorted((n for rest in free.values() for n in rest), key=lambda n: n.sent_s)
    result.strums = _named_strums(labels, dict(result.pairs))
    return result
