"""Makes what a player downloads: python packaging/release.py FOLDER [--target SYSTEM ...]

That is a zip of both plugin formats for each system that this computer can build for.
"""

import argparse
import shutil
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.export import building, targets, toolchain

ROOT = Path(__file__).resolve().parents[1]
PLACES = {
    "linux": ("~/.clap", "~/.vst3"),
    "macos": ("~/Library/Audio/Plug-Ins/CLAP", "~/Library/Audio/Plug-Ins/VST3"),
    "windows": (r"C:\Program Files\Common Files\CLAP", r"C:\Program Files\Common Files\VST3"),
}
INSTRUCTIONS = """plugin-bridge {version} turns a guitar or a bass into MIDI.

1. Copy plugin-bridge.clap to {0}
   or the whole of plugin-bridge.vst3 to {1}
2. Have your DAW scan for plugins, and put plugin-bridge on the instrument's audio track.
3. Choose the instrument, press Calibrate, and send the track's MIDI to a synth.

It is free software, under the licence in LICENSE. It is built on DPF, and has the font DejaVu Sans.
"""
UNSIGNED = """
It is not notarised. If macOS refuses it, run this on each of the two:
xattr -dr com.apple.quarantine PATH
"""
NOTICES = {
    "LICENSE": "LICENSE-DPF",
    "dgl/src/resources/LICENSE-DejaVuSans.ttf.txt": "LICENSE-DejaVu",
}


def make_zip(folder: Path, tools: toolchain.Toolchain) -> str:
    if not tools.has_window:
        raise BridgeError(toolchain.NO_WINDOW)
    system, own = tools.target.system, version("plugin-bridge")
    preset = load_preset(ROOT / "presets/guitar.toml", {"midi.aftertouch": True})
    with tempfile.TemporaryDirectory() as scratch:
        building.export(preset, Path(scratch), tools, installs=False)
        shutil.copy(ROOT / "LICENSE", scratch)
        for source, name in NOTICES.items():
            shutil.copy(tools.dpf / source, Path(scratch, name))
        text = INSTRUCTIONS.format(*PLACES[system], version=own) + UNSIGNED * (system == "macos")
        Path(scratch, "README.txt").write_text(text, encoding="utf-8")
        stem = folder / f"plugin-bridge-{own}-{system}-{tools.target.machine}"
        return shutil.make_archive(str(stem.absolute()), "zip", scratch)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--target", action="append", choices=list(PLACES))
    parser.add_argument("--dpf", type=Path, help="DPF's source folder")
    args = parser.parse_args()
    for system in args.target or dict.fromkeys((targets.OWN_SYSTEM, "windows")):
        try:
            tools = toolchain.find(args.dpf, targets.target_of(system, is_native=False))
        except BridgeError as error:
            if args.target or system == targets.OWN_SYSTEM:
                raise
            print(f"Passed over {system}. {error}", file=sys.stderr)
        else:
            print(make_zip(args.folder, tools))


if __name__ == "__main__":
    try:
        main()
    except BridgeError as error:
        sys.exit(f"Error: {error}")
