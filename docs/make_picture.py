"""Takes the manual's pictures of the panel, as it plays the demo: python docs/make_picture.py"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from playwright.sync_api import Page, sync_playwright

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import chord_sequence, guitar_phrase

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.hands import BASS, sound_of, sweeps
from tests.support.panel import CHROMIUM_FLAGS, running_panel

RATE = 48_000
OPTIONS = ("--preset", "pluck-reverb", "--set", "tracking.mode=poly", "--buffer", "256", "--loop")


def _lesson(page: Page, take: Path) -> None:
    soundfile.write(take, sound_of(BASS, (65, 153), sweeps(BASS)[:13]), RATE)
    with running_panel("--input", take, "--preset", "bass", "--loop") as panel:
        page.goto(panel.address)
        page.get_by_role("tab", name="Calibrate").click()
        page.locator("#calibrate").get_by_role("button", name="Teach").click()
        page.locator(".strings .heard").nth(1).wait_for()
        page.locator(".strings [aria-current] i").wait_for()
        page.get_by_role("dialog").screenshot(path=Path(__file__).with_name("teach.png"))


def main() -> None:
    lead = perform(guitar_phrase(), RATE)[: int(3.75 * RATE)]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["PLUGIN_BRIDGE_HOME"] = folder
        take = Path(folder) / "rehearsal.wav"
        soundfile.write(take, np.concatenate([lead, perform(chord_sequence(), RATE)]), RATE)
        program = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 820})
        with running_panel("--input", take, *OPTIONS) as panel:
            page.goto(panel.address)
            page.get_by_role("tab", name="Rack").click()
            page.get_by_text(re.compile("^Em$")).wait_for()
            page.wait_for_function("() => document.getElementById('chord').value === 'Fmaj7'")
            page.screenshot(path=Path(__file__).with_name("panel.png"))
            page.get_by_role("tab", name="File").click()
            page.set_input_files("input[type=file]", take)
            page.locator("#work").get_by_text("tempo").wait_for(timeout=600_000)
            page.screenshot(path=Path(__file__).with_name("file.png"))
        _lesson(page, take.with_name("lesson.wav"))


if __name__ == "__main__":
    main()
