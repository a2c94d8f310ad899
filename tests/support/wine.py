"""The product in a Windows Python, under Wine."""

import os
import subprocess

from tests.support import needs
from tests.support.running import Result, running

PATIENCE_S = 500  # the first start compiles
IDLE_S = 90


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    def __init__(self, python, prefix):
        self.python, self.prefix = [needs.program("wine", "wine"), python / "python.exe"], prefix
        self._own = {
            "WINEARCH": "win64",
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;winedbg.exe=",
            "WINEPATH": f"{windows_path(python)};{windows_path(python / 'Library/bin')}",
        }

    @property
    def environment(self):
        unwanted = ("PYTHONPATH", "NUMBA_CACHE_DIR", "DISPLAY")
        return {k: v for k, v in os.environ.items() if k not in unwanted} | self._own

    def run_python(self, *arguments, **options):
        command = [*self.python, *map(str, arguments)]
        pipes = {"input": "", "capture_output": True, "text": True, "errors": "replace"}
        done = subprocess.run(command, env=self.environment, timeout=PATIENCE_S, **pipes, **options)
        return Result(done.returncode, done.stdout, done.stderr)

    def run(self, *arguments, **options):
        return self.run_python("-P", "-m", "plugin_bridge", *arguments, **options)

    def running(self, *arguments):
        command = [*self.python, "-P", "-m", "plugin_bridge"]
        return running(*arguments, command=command, env=self.environment, errors="replace")

    def start(self):
        """Its server leaves by itself, since another worker may be using it too."""
        # Its services would otherwise hold the first command's pipes open.
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wineserver", f"--persistent={IDLE_S}"], env=self.environment, **quiet)
        subprocess.run(["wine", "wineboot"], env=self.environment, **quiet)
        return self
