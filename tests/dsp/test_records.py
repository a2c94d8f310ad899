import subprocess
import sys
from collections.abc import Sequence
from typing import Annotated

import pytest

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import CACHE_LINE, Samples, Struct, blank
from tests.support.manual import ROOT


class Tap(Struct):
    is_on: bool
    gain: float


class Line(Struct):
    count: int
    recent: Annotated[Samples, 2, ...]


class Echo(Struct):
    taps: Annotated[Sequence[Tap], 3]
    line: Annotated[Line, 48]


@kernel
def _tick(echo: Echo) -> None:
    echo.line.count += 1
    echo.line.recent[1, 47] = echo.taps[2].gain


def test_python_and_a_kernel_share_every_kind_of_field():
    echo = blank(Echo)
    echo.taps[2].gain, echo.line.count = 0.5, 4
    _tick(echo)
    assert (echo.line.count, echo.line.recent.shape, echo.line.recent[1, 47]) == (5, (2, 48), 0.5)
    assert native.address_of(echo) % CACHE_LINE == echo.line.recent.ctypes.data % CACHE_LINE == 0


def test_a_field_that_numpy_would_hide_is_refused():
    class Buffer(Struct):
        size: int

    with pytest.raises(TypeError, match=r"Buffer\.size"):
        blank(Buffer)


def test_a_misspelt_field_in_a_kernel_fails_mypy(tmp_path):
    source = "plugin_bridge/tracking/onset/peak2.py"
    (tmp_path / "misspelt.py").write_text(
        (ROOT / source).read_text().replace(".oldest", ".odlest", 1)
    )
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, "--follow-imports=silent"]
    shadow = ["--shadow-file", source, tmp_path / "misspelt.py", source]
    said = subprocess.run([*command, *shadow], cwd=ROOT, capture_output=True, text=True).stdout
    assert '"Peak2" has no attribute "odlest"' in said
