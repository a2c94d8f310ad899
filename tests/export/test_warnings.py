"""The plugin's own C++ builds with no warning."""

from dataclasses import replace

import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.export import contents, targets, toolchain
from plugin_bridge.hosting.formats.bundles import FORMATS
from tests.support import needs


@pytest.mark.parametrize("system", ["linux", "windows"])
def test_the_shim_builds_with_warnings_as_errors(export, system, tmp_path):
    if system == "windows":
        needs.program(toolchain.CROSS_COMPILERS[0], "g++-mingw-w64-x86-64-posix")
    tools = toolchain.find(None, targets.target_of(system, is_native=False))
    strict = replace(tools, compiler=[*tools.compiler, "-Werror"])
    header = contents.header(load_preset("guitar"))
    (tmp_path / "contents.h").write_text(header + "inline void careless(int spare) {}")
    with pytest.raises(BridgeError, match="unused parameter"):
        strict.compile_shim("clap", tmp_path)
    (tmp_path / "contents.h").write_text(header)
    for kind in FORMATS:
        assert len(strict.compile_shim(kind, tmp_path)) == 2  # the tracker and the window
