"""A picture of a waveform over the notes found in it."""

import threading
import warnings
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from plugin_bridge.engine.files.outline import Outline
from plugin_bridge.midi.note_collector import Note
from plugin_bridge.music.note_names import NAMES, name_of
from plugin_bridge.preset.schema import Preset

_ONE_AT_A_TIME = threading.Lock()  # matplotlib is not thread-safe
_VELOCITIES = ScalarMappable(Normalize(1, 127), colormaps["viridis"])
MOST_CHORD_NAMES = 90  # more could not be read


def _draw_notes(axes: Axes, notes: list[Note]) -> None:
    low = min((note.midi for note in notes), default=40) - 3
    high = max((note.midi for note in notes), default=52) + 3
    for key in range(low, high + 1):
        if "#" in name_of(key):
            axes.axhspan(key - 0.5, key + 0.5, color="0.94", linewidth=0, zorder=0)
    corners = ((0, -0.45), (1, -0.45), (1, 0.45), (0, 0.45))
    bars = [[((n.onset_s, n.offset_s)[x], n.midi + y) for x, y in corners] for n in notes]
    colours = [_VELOCITIES.cmap(note.velocity / 127) for note in notes]
    axes.add_collection(PolyCollection(bars, facecolors=colours, edgecolors="0.2", linewidths=0.4))
    bends = [[(at_s, n.midi + bend) for at_s, bend in n.bends] for n in notes if n.bends]
    axes.add_collection(LineCollection(bends, colors="crimson", linewidths=1))
    axes.set(ylim=(low, high))
    axes.yaxis.set_major_locator(MaxNLocator(20, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda key, _: name_of(int(key))))


def _draw_hand(axes: Axes, notes: list[Note]) -> None:
    plucked = [note for note in notes if note.pluck_mm is not None]
    times_s, places_mm = [n.onset_s for n in plucked], [n.pluck_mm or 0 for n in plucked]
    axes.plot(times_s, places_mm, "o-", drawstyle="steps-post", markersize=4)
    axes.set(ylim=(0, 330), ylabel="plucked at, mm")


def _draw_chromagram(axes: Axes, outline: Outline, notes: list[Note], transpose: int) -> None:
    """As played, like the chords' names."""
    chroma = np.zeros((12, len(outline.times_s)))
    for note in notes:
        start, stop = np.searchsorted(outline.times_s, (note.onset_s, note.offset_s))
        chroma[(note.midi - transpose) % 12, start:stop] += note.velocity / 127
    extent = (0, max(outline.times_s[-1], 0.01), -0.5, 11.5)
    axes.imshow(chroma, "Blues", aspect="auto", origin="lower", extent=extent, interpolation="none")
    axes.set_yticks(range(12), NAMES, fontsize=7)
    named, free_from_s = "", 0.0
    for note in notes:
        if note.chord and note.chord != named and note.onset_s >= free_from_s:
            named, free_from_s = note.chord, note.onset_s + extent[1] / MOST_CHORD_NAMES
            axes.text(note.onset_s, 11.7, named, va="bottom", weight="bold", size=9, rotation=90)


def draw(path: Path, title: str, outline: Outline, notes: list[Note], preset: Preset) -> None:
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a title in a script that the font lacks
        figure = Figure(figsize=(14, 8), layout="constrained")
        heights = (1, 3, 1.5 if preset.is_poly else 1)
        wave, roll, foot = figure.subplots(3, 1, sharex=True, height_ratios=heights)
        if preset.is_poly:
            _draw_chromagram(foot, outline, notes, preset.midi.transpose)
        else:
            _draw_hand(foot, notes)
        foot.set_xlabel("seconds")
        wave.fill_between(outline.times_s, outline.lows, outline.highs, color="0.25", linewidth=0.3)
        wave.set_title(title.encode(errors="replace").decode(), parse_math=False)
        wave.set_xlim(0, max(outline.times_s[-1], 0.01))
        _draw_notes(roll, notes)
        figure.colorbar(_VELOCITIES, ax=roll, label="velocity", pad=0.01)
        figure.savefig(path, dpi=110)
