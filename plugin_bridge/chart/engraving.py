"""Pages of notation over tab, as SVG, which Verovio engraves from our MusicXML.

It runs as a process of its own, since Verovio would hold up every other thread for seconds.
"""

import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from plugin_bridge.chart.musicxml import bend_sign
from plugin_bridge.errors import BridgeError

PATIENCE_S = 300
SVG = "http://www.w3.org/2000/svg"
SIGN_SIZE, SIGN_ASIDE, SIGN_ABOVE = 230, 100, 170  # in hundredths of a millimetre
LAYOUT = {
    "footer": "none",
    "svgViewBox": True,
    "svgRemoveXlink": True,
    "unit": 8,
    "spacingLinear": 0.3,
    "spacingStaff": 4,
    "spacingSystem": 8,
    "pageMarginLeft": 100,
    "pageMarginRight": 100,
    "pageMarginTop": 100,
    "pageMarginBottom": 100,
    # The notation has the rhythm.
    "svgCss": ".tabDurSym { display: none }",
}


class _Signs(NamedTuple):
    reached_by: str
    bend: str
    is_dead: bool


def _drop(parent: Element, *paths: str) -> None:
    for path in paths:
        for holder in parent.findall(f"{path}/.."):
            for child in holder.findall(path.rpartition("/")[2]):
                holder.remove(child)


def _signs(note: Element) -> _Signs:
    reached = [
        letter
        for tag, letter in (("hammer-on", "H"), ("pull-off", "P"))
        if note.find(f".//{tag}[@type='stop']") is not None
    ]
    bends = [int(size.text or 0) for size in note.iter("bend-alter")]
    bend = bend_sign(bends[0], len(bends) > 1) if bends else ""
    return _Signs("".join(reached), bend, note.find("notehead") is not None)


def _simplify_tab(score: Element) -> dict[str, _Signs]:
    """Verovio draws few signs in tab, and slurs across the staff. Gives the signs, by note ID."""
    signs: dict[str, _Signs] = {}
    for measure in score.iter("measure"):
        for note in measure.findall("note[staff='2']"):
            note.set("id", f"tab-{len(signs)}")
            signs[note.attrib["id"]] = _signs(note)
            _drop(note, "beam", "notehead", "notations/slur", "notations/tuplet")
            _drop(
                note, *(f"notations/technical/{tag}" for tag in ("hammer-on", "pull-off", "bend"))
            )
            if note.find("rest") is not None:
                note.set("print-object", "no")
        _drop(measure, "direction[staff='2']", "harmony/degree")  # the chord's text has its degree
    return signs


def _sign(group: Element, fret: Element, text: str, side: int) -> None:
    """Small, over the fret's left or right shoulder."""
    x, y = int(fret.attrib["x"]) + side * SIGN_ASIDE, int(fret.attrib["y"]) - SIGN_ABOVE
    place = {"x": str(x), "y": str(y), "text-anchor": "start" if side > 0 else "end"}
    SubElement(group, f"{{{SVG}}}text", place | {"font-size": f"{SIGN_SIZE}px"}).text = text


def _signed(page: str, signs: dict[str, _Signs]) -> bytes:
    ElementTree.register_namespace("", SVG)
    picture = ElementTree.fromstring(page)
    for group in list(picture.iter(f"{{{SVG}}}g")):
        own, fret = signs.get(group.get("id", "")), group.find(f"{{{SVG}}}text")
        if own is None or fret is None:
            continue
        for part in fret.iter() if own.is_dead else ():
            part.text = "x" if (part.text or "").strip() else part.text
        for text, side in ((own.reached_by, -1), (own.bend, 1)):
            if text:
                _sign(group, fret, text, side)
    return bytes(ElementTree.tostring(picture, "utf-8"))


def _write_pages(musicxml: Path) -> None:
    import verovio

    score = ElementTree.parse(musicxml).getroot()
    signs = _simplify_tab(score)
    verovio.enableLog(verovio.LOG_OFF)
    engraver: Any = verovio.toolkit()
    engraver.setOptions(LAYOUT)
    if not engraver.loadData(ElementTree.tostring(score, "unicode")):
        sys.exit("its MusicXML was not understood")
    for number in range(1, engraver.getPageCount() + 1):
        page = _signed(engraver.renderToSVG(number), signs)
        musicxml.with_name(f"{number}.svg").write_bytes(page)


def engrave(musicxml: Path) -> int:
    """Writes 1.svg, 2.svg and so on beside it, and gives their number."""
    command = [sys.executable, "-P", "-m", __name__, str(musicxml)]
    try:
        subprocess.run(command, capture_output=True, check=True, timeout=PATIENCE_S)
    except subprocess.SubprocessError as error:
        said = (getattr(error, "stderr", None) or b"").decode(errors="replace").splitlines()
        raise BridgeError(
            f"The chart could not be drawn ({said[-1] if said else 'the engraver stopped'}). "
            "Download the MusicXML, and open it in a notation program."
        ) from None
    return len(list(musicxml.parent.glob("*.svg")))


if __name__ == "__main__":
    _write_pages(Path(sys.argv[1]))
