"""Builds the two plugins, each laid out as its format wants on this system."""

import plistlib
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.export import contents, machine_code
from plugin_bridge.export.targets import Target
from plugin_bridge.export.toolchain import Toolchain
from plugin_bridge.files import cannot_write, replacing, write_text
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.preset.schema import Preset

NAME = "plugin-bridge"


def _binary_in(bundle: Path, target: Target) -> Path:
    if target.system == "macos":
        return bundle / "Contents/MacOS" / NAME
    if bundle.suffix == ".clap":
        return bundle
    if target.system == "windows":
        return bundle / f"Contents/{target.machine}-win/{NAME}.vst3"
    return bundle / f"Contents/{target.machine}-linux/{NAME}.so"


def _place(built: Path, folder: Path, kind: str, target: Target) -> Path:
    """By renaming, so that a DAW which has the old one loaded does not crash."""
    bundle = folder / f"{NAME}.{kind}"
    with replacing(_binary_in(bundle, target)) as draft:
        shutil.copy(built, draft)
    if target.system == "macos":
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


def export(preset: Preset, folder: Path | None, tools: Toolchain, *, installs: bool) -> list[Path]:
    places = [(folder, kind) for kind in bundles.FORMATS if folder]
    places += [(bundles.user_folder(kind), kind) for kind in bundles.FORMATS if installs]
    records, target = contents.records(preset), tools.target
    for place, _ in places:
        _check_writable(place)
    with (
        tempfile.TemporaryDirectory() as name,
        machine_code.cache_folder(scratch := Path(name)) as cache,
        ThreadPoolExecutor() as pool,
    ):
        data = scratch / "records.o"
        kernels = pool.submit(machine_code.kernel_objects, cache, target)
        graphics = pool.submit(tools.compile_graphics, cache)
        (scratch / "contents.h").write_text(contents.header(preset), encoding="ascii")
        shims = {kind: pool.submit(tools.compile_shim, kind, scratch) for kind in bundles.FORMATS}
        data.write_bytes(machine_code.data_object("bridge_records", records, target))
        for kind, shim in shims.items():
            objects = [*shim.result(), data, *graphics.result(), *kernels.result()]
            tools.link(objects, scratch / f"built.{kind}")
        return [_place(scratch / f"built.{kind}", place, kind, target) for place, kind in places]
