import pytest

from tests.support.pipewire_rig import PipeWire


@pytest.fixture
def pipewire(_private_machine, monkeypatch):
    with PipeWire(monkeypatch) as server:
        yield server
