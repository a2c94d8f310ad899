"""Threads that meet at a first use. Only a fresh process has one."""

import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from plugin_bridge.c_stderr import silenced
from tests.support.encoding import encode
from tests.support.running import run
from tests.support.sounds import line, write

IN_THREADS = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor

presets = ["bass", "guitar", "guitar-poly"] * 3
together = threading.Barrier(len(presets))
sys.setswitchinterval(1e-5)

def track(preset):
    together.wait()
    import numpy
    from plugin_bridge import Converter, load_preset
    messages = Converter(load_preset(preset), 48_000).process(numpy.fromfile(sys.argv[1], "f4"))
    return [message.note for message in messages if message.type == "note_on"]

print(list(ThreadPoolExecutor(len(presets)).map(track, presets)))
"""


def test_converters_are_made_on_several_threads_at_once(tmp_path):
    line([45, 52]).tofile(tmp_path / "audio")
    said = subprocess.check_output([sys.executable, "-c", IN_THREADS, tmp_path / "audio"])
    assert json.loads(said) == [[45, 52]] * 9


def test_a_folder_of_200_files_converts_again_and_again(tmp_path):
    sources = [write(tmp_path / "a.wav", line([45])), encode(tmp_path / "a.m4a", line([45]), "aac")]
    (tmp_path / "in").mkdir()
    for number in range(200):
        source = sources[number % 2]
        (tmp_path / f"in/{number}{source.suffix}").write_bytes(source.read_bytes())
    for _ in range(2):
        result = run("transcribe", tmp_path / "in", "--jobs", 8, "--json")
        assert [entry["notes"] for entry in json.loads(result.out)] == [1] * 200, result.err
    assert len(list((tmp_path / "in").iterdir())) == 400


def test_plots_are_drawn_for_several_files_at_once(tmp_path):
    for name in "abcd":
        write(tmp_path / f"in/{name}.wav", line([45]))
    assert run("transcribe", tmp_path / "in", "--jobs", 4, "--plot", tmp_path / "plots").code == 0
    assert len(list((tmp_path / "plots").iterdir())) == 4


def test_stderr_comes_back_after_silences_that_overlap(capfd):
    entered, left = threading.Event(), threading.Event()

    def outlast():
        with silenced():
            entered.set()
            left.wait()

    with ThreadPoolExecutor() as pool:
        with silenced():
            pool.submit(outlast)
            entered.wait()
        left.set()
    os.write(2, b"heard")
    assert capfd.readouterr().err == "heard"
