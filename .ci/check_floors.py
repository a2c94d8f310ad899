"""Runs the referee, and fails if a figure is outside floors.toml."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
REFEREE = HERE / "../../shared/bench/score.py"


def main() -> None:
    floors = tomllib.loads((HERE / "floors.toml").read_text())
    report = json.loads(subprocess.check_output([sys.executable, REFEREE, "--json", *floors]))
    faults = []
    for suite, limits in floors.items():
        figures = report[suite]
        print(suite, *(f"{name}={value:.2f}" for name, value in figures.items()))
        least, most = limits.get("least", {}), {"stuck": 0} | limits.get("most", {})
        faults += [f"{suite}: {k} is under {v}" for k, v in least.items() if not figures[k] >= v]
        faults += [f"{suite}: {k} is over {v}" for k, v in most.items() if not figures[k] <= v]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
