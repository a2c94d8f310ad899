"""Rewrites the tables of presets.md from the schema: python docs/make_presets_page.py"""

import json
from collections.abc import Iterator
from pathlib import Path

from plugin_bridge.preset.explain import Schema, legal, resolved
from plugin_bridge.preset.schema import Preset

PAGE = Path(__file__).with_name("presets.md")
MARK = "<!-- From here on, make_presets_page.py writes this page. -->\n"


def _tables(name: str, schema: Schema, root: Schema) -> Iterator[str]:
    rows, inner = [], []
    for key, field in schema["properties"].items():
        own = resolved(field, root)
        item = resolved(own.get("items", {}), root)
        path = f"{name.strip('[]')}.{key}".lstrip(".")
        if "properties" in own:
            inner.append((f"[{path}]", own))
        elif "properties" in item and "description" not in field:
            inner.append((f"[[{path}]]", item))
        else:
            default = field.get("default")
            shown = "" if default in (None, "", []) else f"`{json.dumps(default)}`"
            rows.append(f"| `{key}` | {shown} | {legal(field, root)} | {field['description']} |")
    heading = f"### `{name}`" if name else "## Keys"
    yield "\n".join(
        [heading, "", "| Key | Default | Takes | Meaning |", "|---|---|---|---|", *rows]
    )
    for title, table in inner:
        yield from _tables(title, table, root)


def page() -> str:
    root = Preset.model_json_schema()
    introduction = PAGE.read_text(encoding="utf-8").split(MARK)[0]
    return introduction + MARK + "\n" + "\n\n".join(_tables("", root, root)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
