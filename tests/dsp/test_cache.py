import os
import shutil
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

from plugin_bridge.dsp.kernel_sources import PACKAGE, kernel_sources, sources_digest
from tests.support.running import files_up_to

VISIT = """
import sys, time
from plugin_bridge.dsp.cache import kept_together

with kept_together("some"), open(sys.argv[1], "a") as log:
    print("in", file=log, flush=True)
    time.sleep(0.7)
    print("out", file=log, flush=True)
"""


def _visit(log, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen([sys.executable, "-c", VISIT, log], env=environment)


def test_processes_take_turns_at_a_set_of_files(tmp_path):
    visits = [_visit(tmp_path / "log", tmp_path / "new") for _ in range(3)]
    assert [visit.wait() for visit in visits] == [0, 0, 0]
    assert (tmp_path / "log").read_text().split() == ["in", "out"] * 3


def test_a_cache_that_cannot_be_made_stops_nothing(tmp_path):
    (tmp_path / "file").touch()
    assert _visit(tmp_path / "log", tmp_path / "file/cache").wait() == 0


OWN = """
import numpy as np
from plugin_bridge.dsp import mixing

out = np.zeros((1, 4), np.float32)
mixing.fold(np.ones((2, 4), np.float32), out)
print(out.sum(), sum(mixing.fold.stats.cache_hits.values()))
"""
SET = """
from plugin_bridge.dsp.cache import cache_folder, kept_together

with kept_together("some"):
    folder = cache_folder() / "some_objects"
    print("kept" if folder.exists() else "made")
    folder.mkdir(exist_ok=True)
    for name in "ab":
        (folder / f"{name}.o").write_text(name * 9)
"""
SPOILERS = {
    "emptied": lambda path: path.write_bytes(b""),
    "halved": lambda path: os.truncate(path, path.stat().st_size // 2),
    "zeroed within": lambda path: path.write_bytes(
        (content := path.read_bytes())[:500] + bytes(len(content) - 1000) + content[-500:]
    ),
}


@pytest.fixture
def start(tmp_path):
    def run(program, **options):
        script = tmp_path / "scripts/program.py"
        if not script.exists():
            script.parent.mkdir()
            script.write_text(program)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, script]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True, **options
        )

    return run


def test_spoilt_code_is_compiled_again_and_then_kept(start, tmp_path):
    assert start(OWN).stdout == "4.0 0\n"
    (file,) = tmp_path.rglob("*.nbc")
    for spoil in SPOILERS.values():
        spoil(file)
        assert start(OWN).stdout == "4.0 0\n"
    assert start(OWN).stdout == "4.0 1\n"


def test_a_set_goes_whole_if_part_of_it_is_spoilt_or_lost(start, tmp_path):
    start(SET)
    for spoil in (SPOILERS["halved"], Path.unlink):
        spoil(next(tmp_path.rglob("a.o")))
        assert start(SET).stdout == "made\n"
    assert start(SET).stdout == "kept\n"


def test_with_a_full_disk_it_runs_and_names_the_folder(start, tmp_path):
    done = start(OWN, preexec_fn=files_up_to(1000))
    assert done.stdout.startswith("4.0")
    assert f"{tmp_path / 'cache'} cannot be written" in done.stderr
    assert start(OWN).stdout.startswith("4.0")


def test_all_that_a_kernels_file_imports_names_the_cache():
    graph = grimp.build_graph("plugin_bridge", cache_dir=None)
    compiled = graph.find_modules_that_directly_import("plugin_bridge.dsp.kernel")
    needed = compiled.union(*map(graph.find_upstream_modules, compiled))
    counted = {f"plugin_bridge.{name}" for name in kernel_sources()}
    assert needed <= counted
    assert not [name for name in counted if name.split(".")[1] in ("cli", "panel")]


def test_an_edit_to_a_constant_renames_the_cache_and_one_to_a_command_does_not(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("*.np?"))
    digests = [sources_digest(copy)]
    for name in ("cli/main.py", "tracking/poly/layout.py", "preset/modulation.py"):
        with (copy / name).open("a") as file:
            file.write("SIZE = 1\n")
        digests.append(sources_digest(copy))
    assert digests[0] == digests[1]
    assert len(set(digests)) == 3
