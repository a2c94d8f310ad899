from xml.etree import ElementTree

import guitarpro
import pytest

from plugin_bridge.chart.formats import write_chart
from plugin_bridge.chart.layout import lay_out
from plugin_bridge.chart.model import Chart, Played
from plugin_bridge.chart.musicxml import KINDS
from plugin_bridge.chart.neck import USUAL, Neck
from plugin_bridge.errors import BridgeError
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.chord_names import QUALITIES, parse
from plugin_bridge.music.metre import METRES
from plugin_bridge.music.spelling import Signature
from plugin_bridge.rhythm.progression import Change
from tests.support import musescore

TITLE = '<b>Bäss & "drums" ]]>'
# In beats: a start and an end, then a string, a fret and how it is played.
LICK = [
    (-1, -0.5, 3, 5, {}),
    (-0.5, 0, 3, 7, {"is_slur": True}),
    (0, 1 / 3, 2, 8, {}),
    (1 / 3, 2 / 3, 2, 5, {"is_slur": True}),
    (2 / 3, 1, 3, 7, {}),
    (1, 2, 3, 9, {"is_slur": True, "is_slide": True}),
    (2, 3, 2, 10, {"bend": 2, "is_released": True}),
    (3, 3.1, 4, 7, {"is_dead": True}),
    *((3.5, 6, string, fret, {}) for string, fret in ((4, 7), (3, 6), (2, 5), (1, 5))),
]
NECKS = {
    "4/4": Neck(USUAL[0]),
    "3/4": Neck((*USUAL[0][:5], 38), capo=2),
    "6/8": Neck((*USUAL[1], 23)),
    "12/8": Neck((*USUAL[0], 35)),
}


def _chart(metre="4/4", neck=None, rows=LICK):
    neck, beat = neck or NECKS[metre], Beat(90, 2.0, METRES[metre])
    notes = [
        Played(*beat.seconds_at(span), fret - neck.fret_of(0, string), string, **how)
        for *span, string, fret, how in rows
    ]
    chords = [Change(float(beat.seconds_at(3.5)), parse("A#7/D"))]
    return lay_out(Chart(TITLE, neck, beat, Signature(-2), 27), notes, chords)


def _written(folder, name, chart):
    write_chart(chart, folder / name, folder / name)
    return folder / name


@pytest.mark.parametrize("ending", ["musicxml", "gp5"])
def test_musescore_reads_the_same_notes_and_frets(tmp_path, ending):
    charts = [*map(_chart, NECKS), _chart(rows=[])]
    paths = [_written(tmp_path, f"{n}.{ending}", chart) for n, chart in enumerate(charts)]
    for chart, score in zip(charts, musescore.opened(paths, tmp_path), strict=True):
        slots = [slot for bar in chart.bars for slot in bar if slot.heads]
        capo = chart.neck.capo * (ending == "gp5")  # which it names, and leaves out of the pitches
        assert not capo or f"fret {capo}" in "".join(score.itertext())
        ours = [
            sorted((h.played.note - capo, h.played.string, h.fret) for h in s.heads) for s in slots
        ]
        assert musescore.fretted(score) == ours
        assert len(score.find("Score/Staff").findall("Measure")) == len(chart.bars)
        assert len(score.find("Score/Staff").findall(".//Harmony")) == bool(slots)


def test_musicxml_has_the_title_as_text_and_each_technique(tmp_path):
    score = ElementTree.parse(_written(tmp_path, "a.musicxml", _chart()))
    assert score.findtext("work/work-title") == TITLE
    assert score.find("part/measure").get("implicit") == "yes"
    for tag in ("hammer-on", "pull-off", "slide"):
        assert [one.get("type") for one in score.iter(tag)][:2] == ["start", "stop"]
    assert [one.text for one in score.iter("bend-alter")][:2] == ["2", "-2"]
    assert score.findtext(".//notehead") == "x"
    assert [one.text for one in score.find(".//harmony/root")] == ["B", "-1"]
    assert KINDS.keys() == QUALITIES.keys()


def test_guitar_pro_has_the_title_and_each_technique(tmp_path):
    song = guitarpro.parse(str(_written(tmp_path, "a.gp5", _chart())))
    beats = [b for bar in song.tracks[0].measures for b in bar.voices[0].beats if b.notes]
    notes = [beat.notes[0] for beat in beats]
    assert (song.title, song.tempo) == (TITLE, 90)
    assert [n for n, note in enumerate(notes) if note.effect.hammer] == [0, 2]
    assert [n for n, note in enumerate(notes) if note.effect.slides] == [4]
    assert notes[6].effect.bend.type == guitarpro.BendType.bendRelease
    assert notes[7].type == guitarpro.NoteType.dead
    assert (beats[8].effect.chord.name, beats[8].effect.chord.strings) == (
        "Bb7/D",
        [5, 5, 6, 7, -1, -1],
    )


def test_guitar_pro_says_that_it_cannot_hold_eight_strings(tmp_path):
    with pytest.raises(BridgeError, match="musicxml"):
        _written(tmp_path, "a.gp5", _chart(neck=Neck((*USUAL[0], 35, 30))))


def test_text_tab(tmp_path):
    text = _written(tmp_path, "a.txt", _chart(neck=NECKS["3/4"])).read_text(encoding="utf-8")
    heading, system, legend = text.split("\n\n")
    facts = "Guitar. Bb major. 4/4. 90 beats a minute. Tuning: D A D G B E. Capo 2."
    assert heading.splitlines() == [TITLE, facts]
    names, *strings = system.splitlines()
    assert [row.replace("-", "") for row in strings[:4]] == [
        "E||5||", "B||8p510b12r5||", "G|5h7|7/96||", "D||x7||",
    ]  # fmt: skip
    assert len({len(row) for row in strings}) == 1
    assert names.index("Bb7/D") == strings[0].index("5")
    assert "dead note" in legend
