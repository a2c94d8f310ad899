"""Time and memory of `transcribe` on long M4A files: python benchmarks/long_files.py [HOURS ...]

Each is a simulated bass line, encoded once and repeated. It needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from itertools import cycle, islice
from pathlib import Path

import av

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import bass_line

RATE, PACKET_FRAMES = 44_100, 1024
RSS_BYTES = 1 if sys.platform == "darwin" else 1024


def _write(path: Path, hours: float) -> None:
    with av.open(str(path), "w") as container:
        stream = container.add_stream("aac", RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(perform(bass_line(), RATE)[None], "flt", "mono")
        frame.sample_rate = RATE
        lap = [bytes(packet) for packet in stream.encode(frame)]
        for number, data in enumerate(islice(cycle(lap), int(hours * 3600 * RATE / PACKET_FRAMES))):
            packet = av.Packet(data)
            packet.stream, packet.time_base = stream, Fraction(1, RATE)
            packet.pts = packet.dts = number * PACKET_FRAMES
            container.mux(packet)


def _measure(path: Path) -> str:
    files = [str(path), "--notes", str(path.parent)]
    command = [sys.executable, "-m", "plugin_bridge", "transcribe", *files]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        peak_mb = os.wait4(process.pid, 0)[2].ru_maxrss * RSS_BYTES / 1e6
        said = process.communicate()[0].split(": ", 1)[1].strip()
    return f"{time.perf_counter() - began:.0f} s, {peak_mb:.0f} MB. {said}"


def main(lengths: list[str]) -> None:
    if lengths[:1] == ["--write"]:
        _write(Path(lengths[1]), float(lengths[2]))
        return
    for hours in lengths or ["1", "10"]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "long.m4a")
            # In another process, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, __file__, "--write", path, hours], check=True)
            print(f"{hours} h: {_measure(path)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
