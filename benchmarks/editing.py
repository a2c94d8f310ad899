"""How soon the editor answers in a long take: python benchmarks/editing.py RECORDING [MINUTES]

The recording is repeated to that length, and edited in Chromium. It needs the tests' packages.
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from playwright.sync_api import Page, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.panel import CHROMIUM_FLAGS, running_editor

ROUNDS, PATIENCE_MS = 7, 1_200_000
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
SETTLED = "() => !document.querySelector('#work [aria-busy=true]')"


def _time(page: Page, name: str, act: Callable[[int], object], rounds: int = ROUNDS) -> None:
    shown_s, settled_s = [], []
    for number in range(rounds):
        began = time.perf_counter()
        act(number)
        page.evaluate(PAINTED)
        shown_s.append(time.perf_counter() - began)
        page.wait_for_function(SETTLED)
        settled_s.append(time.perf_counter() - began)
    shown, settled = statistics.median(shown_s), statistics.median(settled_s)
    print(f"{name}: the page answers in {shown:.2f} s, and the engine in {settled:.2f} s")


def _edit(page: Page) -> None:
    def raise_next(_: int) -> None:
        for key in ("ArrowRight", "ArrowUp"):
            page.keyboard.press(key)

    _time(page, "A correction", raise_next)
    _time(page, "A slider", lambda n: page.get_by_label("Note sensitivity").fill(str(55 + 5 * n)))
    page.get_by_label("Quantise", exact=True).select_option("Best fit")
    page.wait_for_function(SETTLED)
    page.get_by_role("application").focus()
    _time(page, "A correction, while quantising", raise_next)
    _time(page, "The chart", lambda _: page.get_by_role("button", name="Chart").click(), 1)


def main() -> None:
    audio, rate = soundfile.read(sys.argv[1], dtype="float32", always_2d=True)
    minutes = float(sys.argv[2]) if sys.argv[2:] else 10
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["PLUGIN_BRIDGE_HOME"], take = folder, Path(folder, "long.flac")
        soundfile.write(take, np.resize(audio[:, 0], int(60 * minutes * rate)), rate)
        program = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 820})
        page.set_default_timeout(PATIENCE_MS)
        with running_editor(take) as editor:
            began = time.perf_counter()
            page.goto(editor.address)
            summary = page.locator("#work [aria-busy]").inner_text()
            print(f"It opens in {time.perf_counter() - began:.0f} s: {summary}")
            _edit(page)


if __name__ == "__main__":
    main()
