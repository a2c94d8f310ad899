"""Takes the manual's pictures of the plugin: python docs/make_plugin_pictures.py FOLDER

FOLDER holds what `plugin-bridge export-plugin -o FOLDER` wrote.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.desktop import picture_of, screen, windows_named
from tests.support.exported import Hosted, lesson, plucked
from tests.support.hands import Played
from tests.support.plugin_window import play_in_window
from tests.support.sounds import RATE

TEACH = (790, 29)
FRETS = (0, 3, 5, 7, 10, 7, 5, 3, 0, 2, 3, 7)  # on the A string


def _save(name: str) -> None:
    picture_of(windows_named("^plugin-bridge$")[0]).save(Path(__file__).with_name(name))


def main(folder: Path) -> None:
    riff = plucked([Played(5, fret, 110) for fret in FRETS])
    begun, rest = np.split(lesson(), [len(lesson()) * 12 // 25])
    steps = [TEACH, begun, partial(_save, "teaching.png"), rest, np.zeros(2 * RATE, np.float32)]
    with screen(pytest.MonkeyPatch()):
        last = [riff[: -RATE // 8], partial(_save, "plugin.png")]
        play_in_window(Hosted(folder), [*steps, *last])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
