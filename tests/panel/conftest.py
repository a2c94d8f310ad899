from contextlib import ExitStack

import pytest

from tests.support import needs
from tests.support.panel import CHROMIUM_FLAGS, running_panel


@pytest.fixture
def serve(tmp_path):
    """`serve(*arguments)` starts `live --panel`."""
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            running_panel(*arguments, cwd=tmp_path, **options)
        )


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    program = needs.program("chromium", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)


@pytest.fixture
def browse(chromium):
    """`browse(panel)` opens its page. Any error in the console, or request elsewhere, fails."""
    from playwright.sync_api import expect

    context, faults = chromium.new_context(viewport={"width": 1280, "height": 800}), []
    expect.set_options(timeout=30_000)

    def open_page(panel):
        page = context.new_page()
        page.on(
            "console", lambda said: said.type in ("error", "warning") and faults.append(said.text)
        )
        page.on("pageerror", faults.append)
        page.on("request", lambda asked: panel.host in asked.url or faults.append(asked.url))
        page.goto(panel.address)
        expect(page.get_by_label("Preset", exact=True)).not_to_be_empty()
        return page

    yield open_page
    context.close()
    assert faults == []
