"""The exported plugin with its window open, which the tests under Wine must not import."""

from functools import partial

import numpy as np

from tests.support.desktop import click, windows_named

DRAWING_TICKS = 30  # of the window's loop, in which it has surely been drawn again


def play_in_window(hosted, steps):
    """With the window open. Each step is a place to click, audio to play, or a function."""

    def ticks():
        for step in [*steps, np.zeros(256, np.float32)]:
            yield from range(DRAWING_TICKS)
            if isinstance(step, tuple):
                click(windows_named("^plugin-bridge$")[0], *step)
            elif callable(step):
                step()
            else:
                for first in range(0, len(step), 1 << 13):
                    yield hosted.play(step[first : first + (1 << 13)])

    def goes_on(left):
        hosted.plugin.serve()
        return next(left, ...) is not ...

    hosted.plugin.show_window(partial(goes_on, ticks()))
