"""Takes on disk, and the edits that are kept with them."""

import json
import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from pydantic import ValidationError

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.panel.takes import shelf
from plugin_bridge.panel.takes.document import Document
from plugin_bridge.panel.takes.opened import Opened
from plugin_bridge.strings.performance import perform
from tests.support.editor import KEYS, RIFF
from tests.support.sounds import RATE, write

FIRST_FORMAT = Path(__file__).parents[1] / "package/format-1/take.json"
EDITED = Document.model_validate({"settings": {"capo": 2}})


def _add(content, preset="guitar"):
    with shelf.arriving() as upload:
        upload.write_bytes(content)
        return shelf.add(upload, "take.wav", load_preset(preset), False)


def test_a_take_of_format_1_opens_with_every_edit(tmp_path):
    take = _add(write(tmp_path / "a.wav", perform(RIFF, RATE)).read_bytes())
    shutil.copy(FIRST_FORMAT, shelf.file_of(take))
    kept = shelf.read(take)
    with closing(Opened(shelf.recording_of(take), kept.name, kept.hearing, lambda _: None)) as own:
        shown = own.arranged(kept.document, kept.document.edits)
    assert [note["key"] for note in shown["notes"]] == [60, 57, *KEYS[2:]]
    assert (shown["notes"][1]["string"], shown["neck"]["capo"]) == (6, 2)
    assert (shown["key"], shown["beat"]["bpm"], shown["beat"]["metre"]) == ("A minor", 100, "3/4")


def test_the_same_recording_keeps_its_edits_and_how_it_was_heard():
    take = _add(b"sound")
    assert _add(b"sound", "bass") == take
    shelf.save(take, EDITED, 0, "page")
    assert _add(b"sound", "guitar") == take
    kept = shelf.read(take)
    assert (kept.document, kept.hearing.preset.instrument.is_bass) == (EDITED, True)
    assert sorted(path.name for path in shelf.folder().iterdir() if path.name != "lock") == [take]


def test_only_old_takes_with_no_edits_are_tidied_away():
    edited, in_use, *others = [_add(bytes([n])) for n in range(shelf.MOST_UNEDITED + 4)]
    shelf.save(edited, EDITED, 0, "page")
    for age, take in enumerate([edited, in_use, *others]):
        os.utime(shelf.file_of(take), (age, age))
    shelf.tidy([in_use])
    assert set(shelf.takes()) == {edited, in_use, *others[2:]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{", "cannot be read"), ("[]", "cannot be read"), (json.dumps({"format": 2}), "newer")],
)
def test_edits_that_cannot_be_read_are_named_and_left_alone(text, cause):
    take = _add(b"sound")
    shelf.file_of(take).write_text(text)
    for attempt in (lambda: _add(b"sound"), lambda: shelf.save(take, EDITED, 0, "page")):
        with pytest.raises(BridgeError, match=f"take.json.*{cause}"):
            attempt()
    assert (shelf.is_edited(take), shelf.file_of(take).read_text()) == (True, text)


@pytest.mark.parametrize(
    "document",
    [
        {"settings": {"bpm": 0}},
        {"settings": {"key": "H"}},
        {"settings": {"tuning": []}},
        {"changes": {"note": {}}},
        {"changes": {"200@1.0000-2.0000": {}}},
        {"changes": {"45@1.0000-2.0000": {"start_s": float("nan")}}},
    ],
    ids=str,
)
def test_what_could_not_be_opened_again_is_not_taken(document):
    with pytest.raises(ValidationError):
        Document.model_validate(document)
