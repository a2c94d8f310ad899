"""Time and memory of `transcribe` on long files: python benchmarks/long_files.py [MINUTES ...]

Each is a simulated phrase, encoded once and repeated. It needs Linux or macOS. With --peer, the
path of basic-pitch's command, that converts the same files, which are then FLAC and not M4A.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from itertools import cycle, islice
from pathlib import Path

import av
import soundfile

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import PHRASES

RATE, PACKET_FRAMES = 44_100, 1024
RSS_BYTES = 1 if sys.platform == "darwin" else 1024
PRESETS = {"bass": "bass", "chords": "guitar-poly"}


def _write(path: Path, minutes: float) -> None:
    audio, frames = perform(PHRASES[path.stem](), RATE), int(minutes * 60 * RATE)
    if path.suffix == ".flac":
        with soundfile.SoundFile(path, "w", RATE, 1) as file:
            for written in range(0, frames, len(audio)):
                file.write(audio[: frames - written])
        return
    with av.open(str(path), "w") as container:
        stream = container.add_stream("aac", RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(audio[None], "flt", "mono")
        frame.sample_rate = RATE
        lap = [bytes(packet) for packet in stream.encode(frame)]
        for number, data in enumerate(islice(cycle(lap), frames // PACKET_FRAMES)):
            packet = av.Packet(data)
            packet.stream, packet.time_base = stream, Fraction(1, RATE)
            packet.pts = packet.dts = number * PACKET_FRAMES
            container.mux(packet)


def _measure(*command: object) -> tuple[float, float]:
    """Seconds and megabytes."""
    began = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    return time.perf_counter() - began, usage.ru_maxrss * RSS_BYTES / 1e6


def _compare(path: Path, minutes: float, peer: Path | None) -> str:
    # In another process, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, "--write", path, str(minutes)], check=True)
    options = ("--preset", PRESETS[path.stem], "--notes", path.parent, "-o", path.parent)
    seconds, mb = _measure(sys.executable, "-m", "plugin_bridge", "transcribe", path, *options)
    said = f"{minutes:g} minutes of {path.stem}: {seconds:.0f} s, {mb:.0f} MB"
    if peer is None:
        return said
    its_seconds, its_mb = _measure(peer, path.parent, path)
    return f"{said}. basic-pitch: {its_seconds / seconds:.2f} and {its_mb / mb:.1f} times those"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float, nargs="*", default=[60])
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.write:
        _write(args.write, args.minutes[0])
        return
    for minutes in args.minutes:
        for phrase in PRESETS:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"{phrase}.{'flac' if args.peer else 'm4a'}")
                print(_compare(path, minutes, args.peer), flush=True)


if __name__ == "__main__":
    main()
