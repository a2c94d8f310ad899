"""A screen with no window manager, and a mouse."""

import re
import subprocess
import time
from contextlib import contextmanager

from tests.support import needs
from tests.support.running import running, wait_until


def drive(*words):
    command = [needs.program("xdotool", "xdotool"), *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()


def windows_named(title):
    return drive("search", "--onlyvisible", "--name", title)


def click(window, x, y, button=1, times=1):
    drive("mousemove", "--window", window, x, y)
    time.sleep(0.1)
    drive("click", "--repeat", times, button)


@contextmanager
def screen(monkeypatch):
    options = ("-displayfd", 1, "-noreset", "-screen", 0, "2000x1400x24")
    with running(*options, command=[needs.program("Xvfb", "xvfb")]) as server:
        # It complains first of each number that is taken.
        number = wait_until(lambda: re.search(r"(?m)^\d+$", server.text), "Xvfb")[0]
        monkeypatch.setenv("DISPLAY", f":{number}")
        yield
