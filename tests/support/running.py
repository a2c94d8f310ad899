"""The command line, as a user runs it."""

import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

from plugin_bridge.cli.main import main

COMMAND = [sys.executable, "-m", "plugin_bridge"]
PATIENCE_S = 120  # the first start compiles


@dataclass
class Result:
    code: int
    out: str
    err: str

    def is_one_error(self, *words):
        lines = [line for line in self.err.splitlines() if not line.startswith("Compiling")]
        assert (self.code, len(lines)) == (1, 1), self
        assert all(str(word) in lines[0] for word in words), lines[0]
        return True


def in_process(capsys, *arguments):
    capsys.readouterr()
    with mock.patch.object(sys, "argv", ["plugin-bridge", *map(str, arguments)]):
        try:
            main()
        except SystemExit as stop:
            return Result(int(stop.code or 0), *capsys.readouterr())
    raise AssertionError("the command did not exit")


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    return Result(done.returncode, done.stdout, done.stderr)


def files_up_to(size_bytes):
    """A `preexec_fn`, after which every disk is full for a file of that size."""
    import resource  # which Windows lacks

    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, size_bytes))


def wait_until(condition, what, patience_s=30):
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, (
            f"gave up waiting for {what() if callable(what) else what}"
        )
        time.sleep(0.02)
    return value


class Running:
    def __init__(self, process):
        self.process, self.text = process, ""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.text += line

    def says(self, words, times=1):
        def has_said():
            is_over = not self._reader.is_alive()
            assert self.text.count(words) >= times or not is_over, self.text
            return self.text.count(words) >= times

        return wait_until(has_said, lambda: f"{words!r} in:\n{self.text}", PATIENCE_S)

    def finish(self, signal_number=None):
        if signal_number:
            self.process.send_signal(signal_number)
        code = self.process.wait(PATIENCE_S)
        self._reader.join()
        return code


@contextmanager
def running(*arguments, command=COMMAND, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "stdin": subprocess.PIPE}
    with subprocess.Popen(
        [*command, *map(str, arguments)], text=True, **pipes, **options
    ) as process:
        try:
            yield Running(process)
        finally:
            process.stdin.close()
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
