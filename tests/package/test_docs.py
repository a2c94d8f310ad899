import re
import runpy
import shlex
from pathlib import Path

import pytest

from plugin_bridge import load_preset
from plugin_bridge.hosting import bundles
from tests.support.sounds import line, write

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))]


def _commands():
    lines = [
        shlex.split(row, comments=True) for block in _blocks("sh") for row in block.splitlines()
    ]
    needs_a_player = {"live", "calibrate", "bench"}  # tests/live and tests/cli run these
    return [
        words[1:]
        for words in lines
        if words[0] == "plugin-bridge" and words[1] not in needs_a_player
    ]


def test_the_presets_page_matches_the_schema():
    maker = runpy.run_path(str(ROOT / "docs/make_presets_page.py"))
    assert maker["PAGE"].read_text(encoding="utf-8") == maker["page"]()


@pytest.mark.parametrize("words", _commands(), ids=" ".join)
def test_each_command_runs(cli, words, monkeypatch):
    monkeypatch.setattr(bundles, "_standard_folders", lambda kind: [])
    for name in ("take.wav", "takes/one.wav", "note.wav"):
        write(Path(name), line([45]))
    Path("takes/one.csv").write_text("onset_s,midi\n0.2,45")
    assert cli(*words).code == 0


@pytest.mark.parametrize("text", _blocks("toml"), ids=lambda text: text.split("\n\n")[-1][:20])
def test_each_preset_loads_and_renders(cli, text):
    Path("p.toml").write_text(text)
    assert load_preset("p.toml").description
    assert cli("render", write(Path("a.wav"), line([45])), "-o", "b.wav", "-p", "p.toml").code == 0


def test_the_python_example_prints_its_note(capsys):
    (example,) = _blocks("python")
    exec(example, {})
    assert capsys.readouterr().out.count("note=45") == 2


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\(([\w/.-]+)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")
        ):
            text = (page.parent / target).read_text(encoding="utf-8")
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in text.lower(), (page, target)
