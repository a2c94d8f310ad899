"""What `transcribe --tempo auto` makes of GuitarSet: python benchmarks/tempos.py FILE ...

A take's name gives its tempo, as in 00_BN1-129-Eb_solo, and whether it is a solo.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path


def main(files: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = ["-o", f"{folder}/", "--tempo", "auto", "--json"]
        command = [sys.executable, "-m", "plugin_bridge", "transcribe", *files, *options]
        report = json.loads(subprocess.check_output(command))
    tempos = modes = 0
    for entry in report:
        name, found = Path(entry["input"]).stem, entry["tempo"]
        octaves = math.log2(found / int(name.split("-")[1])) if found else math.inf
        tempos += min(abs(2 ** (octaves - n) - 1) for n in (-1, 0, 1)) < 0.01
        modes += (entry["mode"] == "mono") == name.endswith("solo")
        print(name, found, entry["first_beat_s"], entry["mode"])
    print(f"Of {len(report)}, {tempos} have the right tempo and {modes} the right mode.")


if __name__ == "__main__":
    main(sys.argv[1:])
