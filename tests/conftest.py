import os

import pytest

from tests.support.jack_rig import JackServer


@pytest.fixture(autouse=True)
def _private_machine(tmp_path_factory, monkeypatch):
    """No test sees the user's presets, sound cards, MIDI ports or JACK server."""
    home = tmp_path_factory.mktemp("home")
    (home / "alsa.conf").touch()
    monkeypatch.setenv("PLUGIN_BRIDGE_HOME", str(home))
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(home / "alsa.conf"))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"plugin-bridge-tests-{os.getpid()}")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")


@pytest.fixture
def jackd(_private_machine):
    with JackServer() as server:
        yield server


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("SKIPS_FAIL"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr[2]}"
    return report
