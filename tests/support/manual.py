"""The manual's own examples, so that tests run what a reader would type."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in pages for block in pattern.findall(page.read_text(encoding="utf-8"))]


def commands(pages=PAGES):
    return [shlex.split(row, comments=True) for b in blocks("sh", pages) for row in b.splitlines()]


def arguments_of(module, **places):
    """Of the documented `python -m module`, with its placeholders and its output filled in."""
    (words,) = (words[3:] for words in commands() if words[:3] == ["python", "-m", module])
    return [str(places["output"] if w.endswith(".npz") else places.get(w, w)) for w in words]
