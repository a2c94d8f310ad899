import os
import subprocess
import sys

VISIT = """
import sys, time
from plugin_bridge.dsp.cache import library_cache

with library_cache("some"), open(sys.argv[1], "a") as log:
    print("in", file=log, flush=True)
    time.sleep(0.7)
    print("out", file=log, flush=True)
"""


def _visit(log, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen([sys.executable, "-c", VISIT, log], env=environment)


def test_processes_take_turns_at_a_librarys_cache(tmp_path):
    visits = [_visit(tmp_path / "log", tmp_path / "new") for _ in range(3)]
    assert [visit.wait() for visit in visits] == [0, 0, 0]
    assert (tmp_path / "log").read_text().split() == ["in", "out"] * 3


def test_a_cache_that_cannot_be_made_stops_nothing(tmp_path):
    (tmp_path / "file").touch()
    assert _visit(tmp_path / "log", tmp_path / "file/cache").wait() == 0
