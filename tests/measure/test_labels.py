import math

import pytest

from plugin_bridge import BridgeError
from plugin_bridge.measure.labels import Label, read_labels
from plugin_bridge.measure.scoring import score
from plugin_bridge.midi.note_collector import Note

TEXT = "onset_s,offset_s,midi\n0.5,1.25,40\n2,2.5,45\n"


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace(",", ";").replace(".", ",").encode(),
        TEXT.replace(",", "\t").upper().encode(),
        f"My take\n\n{TEXT},,\n".encode(),
        b"Note, Start, End\nA2, 2, 2.5\nE2, 0.5, 1.25",
    ],
)
def test_labels_as_spreadsheets_save_them(tmp_path, saved):
    (tmp_path / "a.csv").write_bytes(saved)
    assert read_labels(tmp_path / "a.csv") == [(0.5, 1.25, 40), (2, 2.5, 45)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0.5,1,40", "no heading"),
        (TEXT + "soon,3,40", "line 4: onset_s is 'soon'"),
        (TEXT + "#VALUE!,3,40", "line 4"),
        (TEXT + "3,4,440", "0 to 127"),
        (TEXT + "3,2,40", "before"),
        (TEXT + "3,5,4,5,40", "more cells"),
    ],
)
def test_a_bad_label_names_its_line(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(BridgeError, match=words):
        read_labels(tmp_path / "a.csv")


def test_late_wrong_doubled_and_stuck_notes_are_counted():
    def sent(at_s, midi, released_s):
        return Note(0, 0, midi, 64, 1, at_s, released_s)

    labels = [Label(1, 1.5, 33), Label(2, math.nan, 45), Label(3, 3.5, 50)]
    notes = [
        sent(1.01, 34, 1.02),
        sent(1.02, 33, 1.9),
        sent(2.03, 45, 2.04),
        sent(2.04, 45, 3),
        sent(3.08, 50, math.inf),
    ]
    expected = {"notes": 3, "ghosts": 3, "stuck": 1, "right": 200 / 3, "F": 50, "ends": 0}
    waits = {"ms": 25, "ms_p95": 29.5, "periods": 1.1}
    assert score(labels, notes).figures() == pytest.approx(expected | waits)
