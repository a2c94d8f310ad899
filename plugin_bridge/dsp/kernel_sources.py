"""Which source files can shape compiled code: those that hold some, and all that they import."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_COMPILER_MARKS = (b"import numba", b"from numba", b"dsp.kernel", b"(Struct)")
# Parsing every file properly would slow each start. A test holds this to a real parser.
_IMPORT = re.compile(rb"(?:from|import) plugin_bridge\.?([\w.]*)(?: import (\([^)]*|.*))?")


def _imported(source: bytes) -> Iterator[str]:
    """Dotted names within the package, of which some are no modules."""
    for module, names in _IMPORT.findall(source):
        yield module.decode()
        for name in re.findall(rb"\w+", names):
            yield (module + b"." + name).decode().lstrip(".")


def kernel_sources(package: Path = PACKAGE) -> dict[str, bytes]:
    """By dotted name within the package."""
    sources = {
        ".".join(path.relative_to(package).with_suffix("").parts).removesuffix(".__init__"): (
            path.read_bytes()
        )
        for path in package.rglob("*.py")
    }
    waiting = [
        name for name, source in sources.items() if any(m in source for m in _COMPILER_MARKS)
    ]
    found: dict[str, bytes] = {}
    while waiting:
        if (name := waiting.pop()) in sources and name not in found:
            found[name] = sources[name]
            waiting += _imported(sources[name])
    return found


def sources_digest(package: Path = PACKAGE) -> str:
    digest = hashlib.sha256()
    for name, source in sorted(kernel_sources(package).items()):
        digest.update(name.encode() + source)
    return digest.hexdigest()[:16]
