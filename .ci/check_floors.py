"""Runs the referee, and fails if a figure is outside floors.toml."""

import json
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).parent
REFEREE = HERE / "../../shared/bench/score.py"


def _faults(floors: dict, *options: str) -> list[str]:
    command = [sys.executable, REFEREE, "--json", *options, *floors]
    report, faults = json.loads(subprocess.check_output(command)), []
    for suite, limits in floors.items():
        figures, name = report[suite], " ".join((suite, *options))
        print(name, *(f"{key}={value:.2f}" for key, value in figures.items()))
        least, most = limits.get("least", {}), {"stuck": 0} | limits.get("most", {})
        faults += [f"{name}: {k} is under {v}" for k, v in least.items() if not figures[k] >= v]
        faults += [f"{name}: {k} is over {v}" for k, v in most.items() if not figures[k] <= v]
    return faults


def main() -> None:
    floors = tomllib.loads((HERE / "floors.toml").read_text())
    with ThreadPoolExecutor() as pool:
        of_files = pool.submit(_faults, floors.pop("files"), "--files")
        sys.exit("\n".join(_faults(floors) + of_files.result()) or None)


if __name__ == "__main__":
    main()
