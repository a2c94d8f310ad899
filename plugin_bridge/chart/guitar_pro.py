"""Guitar Pro 5."""

import unicodedata
from pathlib import Path
from typing import Any

import guitarpro as gp

from plugin_bridge.chart.model import Chart, Harmony, Head, Slot
from plugin_bridge.errors import BridgeError

MOST_STRINGS, LONGEST_TITLE, DIAGRAM_FRETS = 7, 255, 4
ENCODING = "cp1252"
BEND_STEPS, BEND_END = 2, 12  # the library's units: in a semitone, and in a note's length


def _title(text: str) -> str:
    """The format has only Western letters."""
    return (
        unicodedata.normalize("NFC", text)
        .encode(ENCODING, "replace")
        .decode(ENCODING)[:LONGEST_TITLE]
    )


def _bend(head: Head) -> Any:
    height, is_released = head.bend * BEND_STEPS, head.played.is_released
    ending = [(6, height), (9, 0), (BEND_END, 0)] if is_released else [(BEND_END, height)]
    points = [gp.BendPoint(*point) for point in [(0, 0), (3, height), *ending]]
    kind = gp.BendType.bendRelease if is_released else gp.BendType.bend
    return gp.BendEffect(kind, 50 * head.bend, points)


def _note(beat: Any, head: Head) -> Any:
    played, link = head.played, head.link_out
    kind = "dead" if played.is_dead else "tie" if head.is_tied_back else "normal"
    effect = gp.NoteEffect(
        bend=_bend(head) if head.bend else None,
        hammer=bool(link and not link.is_slide),
        slides=[gp.SlideType.legatoSlideTo] if link and link.is_slide else [],
        letRing=head.rings_on,
    )
    return gp.Note(beat, head.fret, string=played.string, effect=effect, type=gp.NoteType[kind])


def _chord(harmony: Harmony, chart: Chart) -> Any:
    name, strings = chart.signature.chord_name(harmony.name), len(chart.neck.tuning)
    held = [fret for fret in harmony.shape.values() if fret]
    chord = gp.Chord(strings, "#" in name, name=name, add=False, show=True, newFormat=True)
    chord.strings = [harmony.shape.get(string, -1) for string in range(1, strings + 1)]
    chord.firstFret = min(held) if max(held, default=0) > DIAGRAM_FRETS else 1
    return chord


def _beat(voice: Any, slot: Slot, chart: Chart) -> Any:
    value = slot.value
    tuplet = gp.Tuplet(3, 2) if value.is_triplet else gp.Tuplet()
    beat = gp.Beat(voice, duration=gp.Duration(value.denominator, value.is_dotted, tuplet))
    beat.status = gp.BeatStatus.normal if slot.heads else gp.BeatStatus.rest
    beat.notes = [_note(beat, head) for head in reversed(slot.heads)]
    beat.effect.chord = slot.chord and _chord(slot.chord, chart)
    return beat


def _header(chart: Chart, number: int, key: Any) -> Any:
    metre = chart.beat.metre
    beams = [3 if metre.is_compound else 2] * metre.beats + [0] * (4 - metre.beats)
    signature = gp.TimeSignature(metre.upper, gp.Duration(metre.lower), beams)
    feel = gp.TripletFeel.eighth if chart.beat.is_swung else gp.TripletFeel.none
    return gp.MeasureHeader(number, keySignature=key, timeSignature=signature, tripletFeel=feel)


def write(chart: Chart, path: Path) -> None:
    neck = chart.neck
    if len(neck.tuning) > MOST_STRINGS:
        raise BridgeError(
            f"Guitar Pro 5 holds {MOST_STRINGS} strings at most, and this instrument has "
            f"{len(neck.tuning)}. End the name in .musicxml instead, which Guitar Pro can import."
        )
    key = gp.KeySignature((chart.signature.sharps, int(chart.signature.is_minor)))
    headers = [_header(chart, number, key) for number in range(1, len(chart.bars) + 1)]
    song = gp.Song(
        title=_title(chart.title),
        tempo=round(chart.beat.bpm),
        tempoName="",
        key=key,
        measureHeaders=headers,
    )
    (track,) = song.tracks
    track.name, track.offset, track.fretCount = chart.instrument, neck.capo, max(24, neck.frets)
    track.strings = [gp.GuitarString(*string) for string in enumerate(neck.tuning, 1)]
    track.channel.instrument, track.indicateTuning = chart.program, True
    track.settings.diagramList = False
    for measure, slots in zip(track.measures, chart.bars, strict=True):
        measure.voices[0].beats = [_beat(measure.voices[0], slot, chart) for slot in slots]
    with path.open("wb") as file:
        gp.write(song, file, version=(5, 1, 0), encoding=ENCODING)
