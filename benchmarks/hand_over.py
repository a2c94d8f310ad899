"""How soon a synth preset speaks on real notes: python benchmarks/hand_over.py FILE ... -o PLOT.png

Each recording has one note. They are played in turn through `live` on a JACK server of its own.
"""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import soundfile
from scipy.signal import resample_poly

from plugin_bridge.dsp.records import Samples

sys.path.insert(0, str(Path(__file__).parents[1]))
jack_rig: Any = import_module("tests.support.jack_rig")
running: Any = import_module("tests.support.running").running

RATE, BUFFER, MS = jack_rig.RATE, jack_rig.BUFFER, jack_rig.RATE // 1000
LEAD, HELD, MUTING, REST = 150 * MS, 450 * MS, 20 * MS, 250 * MS
LEVELS_DB, HEARD = (-10, -22), 0.1  # HEARD is of a note's peak


def _note(path: Path, level_db: float) -> Samples:
    audio, rate = soundfile.read(path, always_2d=True)
    note = resample_poly(audio[:, 0], RATE, rate)
    note = np.pad(note, (LEAD, HELD))[_start(note) :][: LEAD + HELD]
    note[-MUTING:] *= np.linspace(1, 0, MUTING)
    return np.pad(note * 10 ** (level_db / 20) / np.abs(note).max(), (0, REST)).astype(np.float32)


def _start(audio: Samples) -> int:
    return int(np.argmax(np.abs(audio) >= HEARD * np.abs(audio).max()))


def _db(audio: Samples) -> float:
    return float(10 * np.log10(np.mean(audio**2) + 1e-14))


def _play(audio: Samples, *options: str) -> Samples:
    """Less the rack's one buffer."""
    with jack_rig.JackServer() as server:
        player = jack_rig.Player(server)
        listener = jack_rig.Listener(server, player=player)
        with running("live", "--input", "player", "--output", "listener", *options) as live:
            live.says("Rack: ")
            player.play(np.zeros(RATE // 4, np.float32))
            player.sound_start = None
            player.play(np.pad(audio, (0, REST)))
            first = player.sound_start - listener.first_frame + BUFFER
            return np.asarray(listener.audio[first:][: len(audio)])


def _plot(dry: Samples, filled: Samples, bare: Samples, path: Path) -> None:
    figure, rows = plt.subplots(3, len(dry), sharex=True, figsize=(4 * len(dry), 6), squeeze=False)
    shown = slice(LEAD - 10 * MS, LEAD + 130 * MS)
    titles = ("The string", "With the bridge", "Without it")
    for row, notes, title in zip(rows, (dry, filled, bare), titles, strict=True):
        row[0].set_ylabel(title)
        for axes, note in zip(row, notes, strict=True):
            axes.plot(np.arange(-10 * MS, 130 * MS) / MS, note[shown], linewidth=0.8)
    figure.supxlabel("ms from the pluck")
    figure.savefig(path, bbox_inches="tight")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("-o", type=Path, required=True)
    parser.add_argument("--preset", default="bass-synth")
    args = parser.parse_args()
    os.environ.setdefault("JACK_DEFAULT_SERVER", f"hand-over-{os.getpid()}")
    os.environ["JACK_NO_AUDIO_RESERVATION"] = "1"
    dry = np.array([_note(path, level_db) for path in args.files for level_db in LEVELS_DB])
    filled, bare = (
        _play(dry.ravel(), "-p", args.preset, "--set", f"rack.instruments.1.bridge={is_on}")
        for is_on in ("true", "false")
    )
    filled, bare = filled.reshape(dry.shape), bare.reshape(dry.shape)
    for name, notes in (("With the bridge", filled), ("Without it", bare)):
        waits = np.percentile([(_start(note) - LEAD) / MS for note in notes], (50, 95))
        print(f"{name}: it sounds after {waits[0]:.1f} ms, and 95% after {waits[1]:.1f}.")
    late = slice(LEAD + 100 * MS, LEAD + 400 * MS)
    levels = np.reshape([_db(note[late]) for note in filled], (-1, 2))
    slopes = (levels[:, 0] - levels[:, 1]) / (LEVELS_DB[0] - LEVELS_DB[1])
    print(
        f"Its level moves by {np.median(slopes):.2f} dB for each one, {slopes.min():.2f} at least."
    )
    muted = max(_db(note[LEAD + HELD + 100 * MS :]) - _db(note[late]) for note in filled)
    print(f"100 ms after a mute it is at least {-muted:.0f} dB down.")
    _plot(dry[-8::2], filled[-8::2], bare[-8::2], args.o)


if __name__ == "__main__":
    main()
