"""A screen with no window manager, and a mouse."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

from PIL import ImageGrab

from tests.support import needs
from tests.support.running import running, wait_until


def drive(*words):
    command = [needs.program("xdotool", "xdotool"), *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()


def windows_named(title):
    return drive("search", "--onlyvisible", "--name", title)


def place_of(window):
    fields = dict(word.split("=") for word in drive("getwindowgeometry", "--shell", window))
    return [int(fields[key]) for key in ("X", "Y", "WIDTH", "HEIGHT")]


def picture_of(window):
    left, top, width, height = place_of(window)
    return ImageGrab.grab((left, top, left + width, top + height), xdisplay=os.environ["DISPLAY"])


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
        if glfw := sys.modules.get("glfw"):  # or the next window would use the screen that has gone
            glfw.terminate()
