"""Builds the two plugins, each laid out as its format wants on this system."""

import platform
import plistlib
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.export import contents, machine_code
from plugin_bridge.export.toolchain import Toolchain
from plugin_bridge.files import cannot_write, replacing, write_text
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.preset.schema import Preset

NAME = "plugin-bridge"


def _binary_in(bundle: Path) -> Path:
    machine = platform.machine().lower().replace("amd64", "x86_64")
    if sys.platform == "darwin":
        return bundle / "Contents/MacOS" / NAME
    if bundle.suffix == ".clap":
        return bundle
    if sys.platform == "win32":
        return bundle / f"Contents/{machine}-win/{NAME}.vst3"
    return bundle / f"Contents/{machine}-linux/{NAME}.so"


def _place(built: Path, folder: Path, kind: str) -> Path:
    """By renaming, so that a DAW which has the old one loaded does not crash."""
    bundle = folder / f"{NAME}.{kind}"
    with replacing(_binary_in(bundle)) as draft:
        shutil.copy(built, draft)
    if sys.platform == "darwin":
        info = {
            "CFBundleExecutable": NAME,
            "CFBundleIdentifier": f"{NAME}.tracker.{kind}",
            "CFBundlePackageType": "BNDL",
        }
        write_text(bundle / "Contents/Info.plist", plistlib.dumps(info).decode())
    return bundle


def _check_writable(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise BridgeError(f"{folder}: is a file. Give a folder to put the plugins in.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise cannot_write(folder, error) from error


def export(
    preset: Preset, folder: Path | None, tools: Toolchain, *, installs: bool, is_native: bool
) -> list[Path]:
    places = [(folder, kind) for kind in bundles.FORMATS if folder]
    places += [(bundles.user_folder(kind), kind) for kind in bundles.FORMATS if installs]
    records = contents.records(preset)
    for place, _ in places:
        _check_writable(place)
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as pool:
        scratch = Path(name)
        kernels = pool.submit(machine_code.kernel_objects, scratch, is_native=is_native)
        (scratch / "contents.h").write_text(contents.header(preset), encoding="ascii")
        (scratch / "records.o").write_bytes(machine_code.data_object("bridge_records", records))
        shims = {kind: tools.compile_shim(kind, scratch) for kind in bundles.FORMATS}
        for kind, shim in shims.items():
            tools.link([shim, scratch / "records.o", *kernels.result()], scratch / f"built.{kind}")
        return [_place(scratch / f"built.{kind}", place, kind) for place, kind in places]
