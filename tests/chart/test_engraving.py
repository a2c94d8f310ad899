"""The pages that the editor shows, and the beams that they share with the MusicXML."""

from itertools import pairwise
from xml.etree import ElementTree

import pytest

from plugin_bridge import BridgeError
from plugin_bridge.chart import musicxml
from plugin_bridge.chart.engraving import engrave
from plugin_bridge.chart.layout import lay_out
from plugin_bridge.chart.model import Chart, Played
from plugin_bridge.chart.neck import Neck
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.spelling import Signature

TITLE = "<script>&amp;"


def _written(path, notes):
    chart = Chart(TITLE, Neck((64, 59, 55, 50, 45, 40)), Beat(60), Signature(), 27)
    musicxml.write(lay_out(chart, notes), path)
    return path


def test_the_tab_shows_every_sign_and_the_title_stays_text(tmp_path):
    notes = [
        Played(0, 1, 60, 3),
        Played(1, 2, 62, 3, is_slur=True),
        Played(2, 3, 66, 2, bend=2, is_released=True),
        Played(3, 3.1, 53, 4, is_dead=True),
    ]
    assert engrave(_written(tmp_path / "a.musicxml", notes)) == 1
    page = ElementTree.parse(tmp_path / "1.svg").getroot()
    tab = [group for group in page.iter() if group.get("id", "").startswith("tab-")]
    shown = ["".join("".join(group.itertext()).split()) for group in tab]
    assert [text for text in shown if text] == ["5", "7H", "7↑full↓", "x"]
    assert TITLE in [text.strip() for text in page.itertext()]


def test_a_long_take_fills_several_pages(tmp_path):
    notes = [Played(n / 2, n / 2 + 0.5, 60, 3) for n in range(600)]
    assert engrave(_written(tmp_path / "a.musicxml", notes)) > 1


def test_a_failure_says_what_to_do(tmp_path):
    (path := tmp_path / "a.musicxml").write_text("no score")
    with pytest.raises(BridgeError, match="Download the MusicXML"):
        engrave(path)


def test_short_notes_are_beamed_beat_by_beat(tmp_path):
    starts_s = [0, 0.75, 1, 1.25, 1.5, 2, 3, 3.5, 4]
    notes = [Played(start, end, 60, 3) for start, end in pairwise(starts_s)]
    score = ElementTree.parse(_written(tmp_path / "a.musicxml", notes))
    assert [[b.text for b in n.findall("beam")] for n in score.findall(".//note[staff='1']")] == [
        ["begin"], ["end", "backward hook"],
        ["begin", "begin"], ["continue", "end"], ["end"],
        [],
        ["begin"], ["end"],
    ]  # fmt: skip
