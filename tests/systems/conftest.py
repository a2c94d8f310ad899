import os
from pathlib import Path

import pytest

from tests.support.pipewire_rig import PipeWire
from tests.support.wine import Wine

SYSTEMS = Path(os.environ.get("TEST_SYSTEMS", Path.home() / ".cache/plugin-bridge-test-systems"))


def _prepared(name):
    if not (SYSTEMS / "windows/ready").exists():
        pytest.skip("needs .ci/prepare-systems to have been run")
    return SYSTEMS / name


@pytest.fixture(scope="session")
def newest():
    """The folder of Python 3.14's commands."""
    return _prepared("newest/bin")


@pytest.fixture(scope="session")
def wine():
    with Wine(_prepared("windows"), SYSTEMS / "wine") as running:
        yield running


@pytest.fixture
def pipewire(_private_machine, monkeypatch):
    with PipeWire(monkeypatch) as server:
        yield server
