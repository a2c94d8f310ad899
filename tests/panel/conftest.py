from contextlib import ExitStack

import pytest

from tests.support.panel import running_panel


@pytest.fixture
def serve(tmp_path):
    """`serve(*arguments)` starts `live --panel`."""
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            running_panel(*arguments, cwd=tmp_path, **options)
        )
