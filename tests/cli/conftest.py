from functools import partial

import pytest

from tests.support.running import in_process


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return partial(in_process, capsys)
