import os
import signal
import time
from pathlib import Path

import pytest

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.process.child import Child
from plugin_bridge.hosting.process.one_job import run_job
from tests.support.running import wait_until


@pytest.fixture
def late_reader(monkeypatch):
    """As on a busy machine: nothing is read until the child has gone."""
    listen = Child._listen

    def listen_late(child):
        wait_until(lambda: child._process.poll() is not None, "the child's end", 300)
        time.sleep(0.3)
        listen(child)

    monkeypatch.setattr(Child, "_listen", listen_late)


def test_an_answer_that_is_read_after_the_child_has_gone_still_counts(late_reader, probe):
    (found,) = run_job("scan", 15, path=str(probe("thru")))
    assert found["name"] == "thru"


def test_so_does_its_own_account_of_a_failure(late_reader, tmp_path):
    (path := tmp_path / "text.clap").write_text("words")
    with pytest.raises(BridgeError, match="not program code"):
        run_job("scan", 15, path=str(path))


def test_a_description_comes_though_the_plugin_hangs_in_closing(probe):
    slot = {"plugin": probe("hang-close"), "format": "clap"}
    assert run_job("describe", 60, slot=slot)["parameters"]


def test_a_child_that_stands_still_does_not_block_its_parent():
    child = Child()
    child._process.send_signal(signal.SIGSTOP)
    wait_until(lambda: child.is_stopped, "the stop")
    child.send(job="x" * 1_000_000)
    child.close()
    assert child.fate == "was ended from outside (SIGKILL)"


def test_the_log_is_in_the_chosen_home():
    Child().close()
    assert Path(os.environ["PLUGIN_BRIDGE_HOME"], "plugins.log").exists()
