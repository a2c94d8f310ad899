"""Scores a folder of labelled recordings, and plots the wait for each note."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files.folders import contents_of
from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.engine.channel_choice import find_channel
from plugin_bridge.engine.converter import Converter
from plugin_bridge.engine.files.batch import PICTURES
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import replacing
from plugin_bridge.measure.labels import is_own_output, labels_beside, read_labels
from plugin_bridge.measure.scoring import Score, play, score
from plugin_bridge.music.note_names import name_of
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import hertz_of


def labelled_recordings(place: Path) -> tuple[dict[Path, Path], list[Path]]:
    """Recordings with their labels, and those that have none."""
    if not place.exists():
        raise BridgeError(f"{place}: does not exist. Check the path.")
    found = {
        path: labels_beside(path)
        for path in (contents_of(place).recordings if place.is_dir() else [place])
    }
    labelled = {path: labels for path, labels in found.items() if labels}
    if not labelled:
        raise BridgeError(
            f"{place}: no recording has labels. Put take.csv or take.mid beside each take.wav."
        )
    return labelled, [path for path in found if path not in labelled]


def preset_named_in(path: Path, names: Iterable[str]) -> str | None:
    """From the end of the file's name: take-bass-5.flac asks for bass-5."""
    endings = [name for name in names if f"-{path.stem.lower()}".endswith(f"-{name}")]
    return max(endings, key=len, default=None)


def evaluate(
    path: Path, labels: Path, preset: Preset, channel: int | None, say: Callable[[str], None]
) -> Score:
    played, recording = read_labels(labels), open_recording(path, say)
    if is_own_output(labels):
        say(f"{labels}: is this program's own output. Label what was really played.")
    blocks = recording.channel(find_channel(recording, preset, channel))
    notes = play(Converter(preset.without_added_notes, recording.sample_rate), blocks)
    if preset.tracking.mode == "poly" and preset.poly.look_ahead:
        # These are sent late on purpose. What counts is where a file puts them.
        notes = [replace(note, sent_s=note.onset_s, released_s=note.offset_s) for note in notes]
    return score(played, notes)


def plot_waits(path: Path, result: Score) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    if path.suffix.lower() not in PICTURES:
        raise BridgeError(f"{path}: a plot's name must end in one of {', '.join(PICTURES)}.")
    notes, waits = np.array([label.midi for label, _ in result.pairs]), np.array(result.waits_ms)
    figure = Figure(figsize=(11, 6), layout="constrained")
    axes, present = figure.subplots(), np.unique(notes)
    axes.scatter(notes, waits, s=14, alpha=0.3, linewidths=0, label="a right note")
    axes.plot(present, [np.median(waits[notes == n]) for n in present], "k.-", label="median")
    for periods, style in ((1, ":"), (2, "--")):
        limit = [1000 * periods / hertz_of(note) for note in present]
        axes.plot(present, limit, style, color="0.4", label=f"{periods} × period")
    missed = [label.midi for label in result.missed]
    axes.scatter(missed, [78] * len(missed), marker="x", color="crimson", label="missed")
    axes.set(ylabel="attack to note-on, ms", ylim=(min(0, waits.min(initial=0)), 81))
    axes.xaxis.set_major_locator(MaxNLocator(18, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda key, _: name_of(int(key))))
    axes.legend(loc="center right")
    with replacing(path) as draft:
        figure.savefig(draft, dpi=110)
