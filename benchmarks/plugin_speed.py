"""What exported plugins cost: python benchmarks/plugin_speed.py FILE.clap [FILE.clap ...]

They take turns at the demo's chords in the project's CLAP host, whose own time is counted too.
"""

import sys
import time

import numpy as np

from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.preset.rack import Slot
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import chord_sequence

RATE, BLOCK, ROUNDS = 48_000, 128, 5


def _share_of_real_time(path: str, mode: str) -> float:
    audio = perform(chord_sequence(), RATE)
    blocks = [np.stack([b, b]) for b in audio[len(audio) % BLOCK :].reshape(-1, BLOCK)]
    plugin = open_plugin(Slot(plugin=path, format="clap", parameters={"mode": mode}))
    plugin.activate(RATE, BLOCK)
    began = time.perf_counter()
    for block in blocks:
        plugin.process(block, (), None)
    spent_s = time.perf_counter() - began
    plugin.stop()
    plugin.close()
    return spent_s * RATE / len(audio)


def main(paths: list[str]) -> None:
    for mode in ("Mono", "Poly"):
        rounds = [[_share_of_real_time(path, mode) for path in paths] for _ in range(ROUNDS)]
        shares = np.median(rounds, axis=0)
        for path, share in zip(paths, shares, strict=True):
            print(f"{mode} {path}: {share:.1%} of a core, {share / shares[0]:.2f} of the first")


if __name__ == "__main__":
    main(sys.argv[1:])
