"""Runs plugin-bridge from a checkout, after setting up what it needs in .venv.

python3 run.py demo   # or any other plugin-bridge command
python3 run.py test   # the tests; further arguments go to pytest
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
SIDE_BY_SIDE = ["--numprocesses=2", "--dist=loadgroup"]  # many tests wait for sound in real time


def set_up(extras: str) -> None:
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    done = HOME / f"installed-{project}{extras}"
    if done.exists() or (HOME / f"installed-{project}[test]").exists():
        return
    print(f"Installing into {HOME}", file=sys.stderr, flush=True)
    try:
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    except subprocess.CalledProcessError:
        sys.exit("This Python cannot make a virtual environment. Install python3-venv.")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. pip's message above says why.")
    done.touch()


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("plugin-bridge needs Python 3.11 or later.")
    is_test = sys.argv[1:2] == ["test"]
    set_up("[test]" if is_test else "")
    if is_test:
        os.chdir(ROOT)
    module = (
        ["pytest", *(sys.argv[2:] or SIDE_BY_SIDE)] if is_test else ["plugin_bridge", *sys.argv[1:]]
    )
    command = [str(PYTHON), "-m", *module]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach the program itself
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
