"""MuseScore, as an independent reader of charts."""

import json
import os
import subprocess
from xml.etree import ElementTree

from tests.support import needs


def opened(paths, home):
    """Each as MuseScore's own XML. Version 3.2 is no use, as it drops every imported fret."""
    program, job = needs.program("musescore", "musescore"), home / "job.json"
    job.write_text(json.dumps([{"in": str(path), "out": f"{path}.mscx"} for path in paths]))
    environment = os.environ | {"HOME": str(home), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([program, "-j", job], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert not any(word in done.stderr.lower() for word in ("error", "corrupt", "not a valid"))
    return [ElementTree.parse(f"{path}.mscx").getroot() for path in paths]


def fretted(score):
    """The pitch, string and fret of each written note in its last staff, chord by chord."""
    chords = score.findall("Score/Staff")[-1].iter("Chord")
    return [
        sorted(
            (
                int(note.findtext("pitch")),
                int(note.findtext("string")) + 1,
                int(note.findtext("fret")),
            )
            for note in chord.iter("Note")
        )
        for chord in chords
    ]
