"""The notes that the arpeggiator plays from, and the order in which it takes them."""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Flags, Ints, Struct
from plugin_bridge.midi import routing as routes
from plugin_bridge.midi.routing import LAYERS, UNSENT, Routing
from plugin_bridge.midi.wire import NOTES
from plugin_bridge.preset.added_notes import PATTERNS

OFF, UP, DOWN, BOTH, PLAYED, RANDOM = range(len(PATTERNS))
MOST_KEYS = 64


class Arpeggio(Struct):
    # By the note on the string:
    orders: Annotated[Ints, NOTES]  # counted from 1 as they are played. 0 is not in it
    is_ringing: Annotated[Flags, NOTES]
    levels_db: Annotated[Doubles, NOTES]
    bends: Annotated[Doubles, NOTES]  # in semitones
    # One octave of the pattern, with the harmony's voices:
    keys: Annotated[Ints, MOST_KEYS]
    sources: Annotated[Ints, MOST_KEYS]
    ranks: Annotated[Ints, MOST_KEYS]
    length: int
    notes: int
    plucks: int
    chord_from: int  # the order of the newest chord's first note
    steps: int  # taken since the pattern began
    last_choice: int
    dice: int


@kernel
def drop(arpeggio: Arpeggio, note: int) -> None:
    arpeggio.notes -= arpeggio.orders[note] > 0
    arpeggio.orders[note] = arpeggio.is_ringing[note] = 0


@kernel
def keep_ringing(arpeggio: Arpeggio, keeps_any: bool) -> None:
    """Drops the damped notes, or else all."""
    for note in range(NOTES):
        if not (keeps_any and arpeggio.is_ringing[note]):
            drop(arpeggio, note)


@kernel
def add(arpeggio: Arpeggio, note: int, level_db: float) -> None:
    arpeggio.notes += arpeggio.orders[note] == 0
    arpeggio.plucks += 1
    arpeggio.orders[note], arpeggio.is_ringing[note] = arpeggio.plucks, 1
    arpeggio.levels_db[note], arpeggio.bends[note] = level_db, 0.0


@kernel
def _insert(arpeggio: Arpeggio, key: int, source: int, rank: int) -> None:
    for n in range(arpeggio.length):
        if arpeggio.keys[n] == key:
            return
    keys, sources, ranks, at = arpeggio.keys, arpeggio.sources, arpeggio.ranks, arpeggio.length
    while at > 0 and ranks[at - 1] > rank:
        keys[at], sources[at], ranks[at] = keys[at - 1], sources[at - 1], ranks[at - 1]
        at -= 1
    keys[at], sources[at], ranks[at] = key, source, rank
    arpeggio.length += 1


@kernel
def line_up(arpeggio: Arpeggio, routing: Routing, pattern: int) -> None:
    arpeggio.length = 0
    for note in range(NOTES):
        for layer in range(LAYERS if arpeggio.orders[note] else 0):
            key = routes.key_in(routing, note, layer)
            if key != UNSENT and arpeggio.length < MOST_KEYS:
                as_played = arpeggio.orders[note] * LAYERS + layer
                _insert(arpeggio, key, note, as_played if pattern == PLAYED else key)


@kernel
def _choice(arpeggio: Arpeggio, pattern: int, choices: int) -> int:
    if pattern == DOWN:
        return choices - 1 - arpeggio.steps % choices
    if pattern == BOTH:  # the top and the bottom are not struck twice
        there_and_back = max(1, 2 * choices - 2)
        place = arpeggio.steps % there_and_back
        return min(place, there_and_back - place)
    if pattern == RANDOM:  # of three or more, none comes twice running
        arpeggio.dice = (1_103_515_245 * arpeggio.dice + 12_345) & 0x7FFFFFFF
        must_move = int(choices > 2)
        move = must_move + (arpeggio.dice >> 16) % (choices - must_move)
        return (arpeggio.last_choice + move) % choices
    return arpeggio.steps % choices


@kernel
def take_next(arpeggio: Arpeggio, pattern: int, octaves: int) -> tuple[int, int]:
    """Of those lined up: the key, and the note on the string that it comes from."""
    choice = arpeggio.last_choice = _choice(arpeggio, pattern, arpeggio.length * octaves)
    arpeggio.steps += 1
    key = arpeggio.keys[choice % arpeggio.length]
    octave = min(choice // arpeggio.length, (NOTES - 1 - key) // 12)
    return key + 12 * octave, arpeggio.sources[choice % arpeggio.length]
