"""MusicXML: one part, with notation over tablature. It is written a bar at a time."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from plugin_bridge.chart.beams import beams_of
from plugin_bridge.chart.model import QUARTER, Chart, Head, Link, Slot
from plugin_bridge.music.chord_names import Chord
from plugin_bridge.music.spelling import Signature, Spelling

OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="3.1">
"""
NOTATION, TAB = 1, 2
TYPES = {1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd"}
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
# The format's name for each quality, and the degrees that it adds or alters, with their semitones.
KINDS: dict[str, tuple[str, tuple[str, int, int] | None]] = {
    "": ("major", None), "m": ("minor", None), "5": ("power", None), "7": ("dominant", None),
    "maj7": ("major-seventh", None), "m7": ("minor-seventh", None), "dim": ("diminished", None),
    "aug": ("augmented", None), "sus4": ("suspended-fourth", None),
    "sus2": ("suspended-second", None), "m7b5": ("half-diminished", None),
    "dim7": ("diminished-seventh", None), "6": ("major-sixth", None), "m6": ("minor-sixth", None),
    "7sus4": ("suspended-fourth", ("add", 7, 0)), "add9": ("major", ("add", 9, 0)),
    "madd9": ("minor", ("add", 9, 0)), "mmaj7": ("major-minor", None),
    "9": ("dominant-ninth", None), "maj9": ("major-ninth", None), "m9": ("minor-ninth", None),
    "69": ("major-sixth", ("add", 9, 0)), "7b9": ("dominant", ("add", 9, -1)),
    "7#9": ("dominant", ("add", 9, 1)), "7#5": ("dominant", ("alter", 5, 1)),
    "7b5": ("dominant", ("alter", 5, -1)), "m11": ("minor-11th", None),
    "13": ("dominant-13th", None), "maj7#11": ("major-seventh", ("add", 11, 1)),
}  # fmt: skip
Shown = dict[tuple[str, int], int]  # the accidentals so far in a bar, by letter and octave


def _add(parent: Element, tag: str, content: object = None, /, **attributes: object) -> Element:
    named = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    child = SubElement(parent, tag, named)
    child.text = None if content is None else str(content)
    return child


def _fill(parent: Element, **children: object) -> Element:
    for tag, content in children.items():
        _add(parent, tag.replace("_", "-"), content)
    return parent


def _pitch(parent: Element, spelling: Spelling, note: int | None, prefix: str = "") -> None:
    _add(parent, f"{prefix}step", spelling.letter)
    if spelling.sharps:
        _add(parent, f"{prefix}alter", spelling.sharps)
    if note is not None:
        _add(parent, f"{prefix}octave", spelling.octave_of(note))


def _heading(chart: Chart) -> Iterator[Element]:
    yield _fill(Element("work"), work_title=chart.title)
    identification, parts = Element("identification"), Element("part-list")
    _fill(_add(identification, "encoding"), software="plugin-bridge")
    part = _fill(_add(parts, "score-part", id="P1"), part_name=chart.instrument)
    _fill(_add(part, "score-instrument", id="I1"), instrument_name=chart.instrument)
    _fill(_add(part, "midi-instrument", id="I1"), midi_channel=1, midi_program=chart.program + 1)
    yield from (identification, parts)


def _attributes(measure: Element, chart: Chart) -> None:
    neck, key, metre = chart.neck, chart.signature, chart.beat.metre
    attributes = _fill(_add(measure, "attributes"), divisions=QUARTER)
    _fill(_add(attributes, "key"), fifths=key.sharps, mode="minor" if key.is_minor else "major")
    _fill(_add(attributes, "time"), beats=metre.upper, beat_type=metre.lower)
    _add(attributes, "staves", 2)
    sign, line = ("F", 4) if neck.is_bass else ("G", 2)
    _fill(_add(attributes, "clef", number=NOTATION), sign=sign, line=line, clef_octave_change=-1)
    _fill(_add(attributes, "clef", number=TAB), sign="TAB", line=5)
    details = _fill(_add(attributes, "staff-details", number=TAB), staff_lines=len(neck.tuning))
    # MuseScore passes over a capo's element, and would then choose other frets.
    for line, note in enumerate((note + neck.capo for note in reversed(neck.tuning)), 1):
        _pitch(_add(details, "staff-tuning", line=line), Signature().spell(note), note, "tuning-")


def _directions(measure: Element, chart: Chart) -> None:
    direction = _add(measure, "direction", placement="above")
    metronome = _fill(_add(_add(direction, "direction-type"), "metronome"), beat_unit="quarter")
    if chart.beat.metre.is_compound:
        _add(metronome, "beat-unit-dot")
    _add(metronome, "per-minute", chart.beats_a_minute)
    _add(direction, "staff", NOTATION)
    _add(direction, "sound", tempo=f"{chart.beat.bpm:g}")
    if words := ["Swing"] * chart.beat.is_swung + chart.neck.remarks():
        direction = _add(measure, "direction", placement="above")
        _fill(_add(direction, "direction-type"), words=". ".join(words))
        _add(direction, "staff", NOTATION)


def _harmony(measure: Element, chord: Chord, key: Signature) -> None:
    harmony, (root, bass) = _add(measure, "harmony"), key.spell_chord(chord)
    kind, degree = KINDS[chord.quality]
    _pitch(_add(harmony, "root"), root, None, "root-")
    _add(harmony, "kind", kind, text=chord.quality)
    if bass:
        _pitch(_add(harmony, "bass"), bass, None, "bass-")
    if degree:
        hidden = _add(harmony, "degree", print_object="no")  # the kind's text has it
        _fill(hidden, degree_value=degree[1], degree_alter=degree[2], degree_type=degree[0])


def _ties(head: Head) -> list[str]:
    return ["stop"] * head.is_tied_back + ["start"] * head.is_tied_on


def _techniques(notations: Element, head: Head, staff: int) -> None:
    technical, string = Element("technical"), head.played.string
    for link, end in ((head.link_in, "stop"), (head.link_out, "start")):
        if link and link.is_slide:
            _add(notations, "slide", type=end, number=staff, line_type="solid")
        elif link:
            _add(notations, "slur", type=end, number=staff)
            if staff == TAB:
                tag = "hammer-on" if link is Link.HAMMER_ON else "pull-off"
                _add(technical, tag, link.value.upper() if end == "start" else None, type=end)
    if staff == TAB:
        _fill(technical, string=string, fret=head.fret)
    if head.bend:
        _fill(_add(technical, "bend"), bend_alter=head.bend)
        if head.played.is_released:
            _fill(_add(technical, "bend"), bend_alter=-head.bend, release=None)
    if len(technical):
        notations.append(technical)


def _accidental(note: Element, head: Head, key: Signature, shown: Shown) -> None:
    spelling = head.spelling
    line = spelling.letter, spelling.octave_of(head.played.note)
    in_key = Spelling(key.sharps - 1 + (spelling.fifths - key.sharps + 1) % 7).sharps
    if not head.is_tied_back and shown.get(line, in_key) != spelling.sharps:
        shown[line] = spelling.sharps
        _add(note, "accidental", ACCIDENTALS[spelling.sharps])


def _note(
    slot: Slot, head: Head | None, staff: int, chart: Chart, shown: Shown, beams: list[str]
) -> Element:
    note, notations, value = Element("note"), Element("notations"), slot.value
    is_first = not slot.heads or head is slot.heads[0]
    if not is_first:
        _add(note, "chord")
    if head:
        _pitch(_add(note, "pitch"), head.spelling, head.played.note)
    else:
        _add(note, "rest")
    _add(note, "duration", value.ticks)
    for end in _ties(head) if head else ():
        _add(note, "tie", type=end)
        _add(notations, "tied", type=end)
    _fill(note, voice=4 * staff - 3, type=TYPES[value.denominator])
    if value.is_dotted:
        _add(note, "dot")
    if head and staff == NOTATION:
        _accidental(note, head, chart.signature, shown)
    if value.is_triplet:
        _fill(_add(note, "time-modification"), actual_notes=3, normal_notes=2, normal_type="eighth")
        for end, edge in (("start", value.at), ("stop", value.at + value.ticks)):
            if is_first and edge % QUARTER == 0:
                _add(notations, "tuplet", type=end)
    if head and head.played.is_dead:
        _add(note, "notehead", "x")
    _add(note, "staff", staff)
    for number, beam in enumerate(beams if is_first else (), 1):
        _add(note, "beam", beam, number=number)
    if head:
        _techniques(notations, head, staff)
    if len(notations):
        note.append(notations)
    return note


def bend_sign(semitones: int, is_released: bool) -> str:
    size = {1: "½", 2: "full", 3: "1½"}.get(semitones, f"{semitones / 2:g}")
    return f"↑{size}{'↓' * is_released}"


def _bend_words(measure: Element, slot: Slot) -> None:
    """Many programs keep a bend's element and draw nothing for it."""
    if bent := next((head for head in slot.heads if head.bend), None):
        direction = _add(measure, "direction", placement="above")
        _fill(
            _add(direction, "direction-type"), words=bend_sign(bent.bend, bent.played.is_released)
        )
        _add(direction, "staff", TAB)


def _measure(chart: Chart, index: int) -> Element:
    measure = Element("measure", number=str(index + (not chart.pickup_at)))
    slots = [slot for slot in chart.bars[index] if index or slot.value.at >= chart.pickup_at]
    if index == 0:
        measure.attrib |= {"implicit": "yes"} if chart.pickup_at else {}
        _attributes(measure, chart)
        _directions(measure, chart)
    shown: Shown = {}
    for staff in (NOTATION, TAB):
        if staff == TAB:
            _fill(_add(measure, "backup"), duration=sum(slot.value.ticks for slot in slots))
        for slot, beams in zip(slots, beams_of(slots, chart.beat.metre), strict=True):
            if staff == TAB:
                _bend_words(measure, slot)
            elif slot.chord:
                _harmony(measure, slot.chord.name, chart.signature)
            heads: list[Head | None] = [*slot.heads] or [None]
            measure.extend([_note(slot, head, staff, chart, shown, beams) for head in heads])
    if index == len(chart.bars) - 1:
        _fill(_add(measure, "barline", location="right"), bar_style="light-heavy")
    return measure


def _text(element: Element) -> str:
    indent(element)
    return tostring(element, "unicode") + "\n"


def write(chart: Chart, path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines([OPENING, *map(_text, _heading(chart)), '<part id="P1">\n'])
        file.writelines(_text(_measure(chart, index)) for index in range(len(chart.bars)))
        file.write("</part>\n</score-partwise>\n")
