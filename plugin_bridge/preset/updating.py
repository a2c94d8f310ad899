"""Brings a preset's file into line with changed settings, and leaves the rest of it as written."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, InlineTable, Table

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import move_to_backup, replacing
from plugin_bridge.music.note_names import name_of
from plugin_bridge.preset import writing
from plugin_bridge.preset.fields import Section
from plugin_bridge.preset.loading import load_preset, slot_tables, source_files
from plugin_bridge.preset.merging import origins
from plugin_bridge.preset.schema import FORMAT, Preset

Sections = tuple[Section, ...]


def _take_trailing_comments(table: Table) -> str:
    """tomlkit counts the comment over a heading as the end of the table before it."""
    body, text = table.value.body, ""
    while body and body[-1][0] is None:
        text = body.pop()[1].as_string() + text
    return text


def _new_table(section: Section) -> Any:
    return tomlkit.item(section.model_dump(mode="json", exclude_defaults=True))


def _relisted(written: Any, before: Sections, after: Sections) -> Any:
    if not after:
        return []
    if not isinstance(written, AoT | Array) or len(written) != len(before):  # it is inherited
        return AoT([_new_table(section) for section in after])
    is_inline = isinstance(written, Array)
    comments = ["", *("" if is_inline else _take_trailing_comments(t) for t in written)]
    tables: list[Any] = []
    found = origins([dict(one) for one in before], [dict(one) for one in after])
    for section, origin in zip(after, found, strict=True):
        table = _new_table(section) if origin is None else written[origin]
        if origin is not None:
            _update(table, before[origin], section)
        lead = "" if origin is None else comments[origin]
        table.trivia.indent = "" if is_inline else lead or "\n" * bool(tables)
        tables.append(table)
    if is_inline:
        return [table.unwrap() for table in tables]
    if comments[-1]:
        tables[-1].value.body.append((None, tomlkit.ws(comments[-1])))
    return AoT(tables, parsed=True)


def _update(table: Any, before: Section | Mapping[str, Any], after: Any) -> None:
    olds, news = dict(before), dict(after)
    for name in olds | news:
        old, new, key = olds.get(name), news.get(name), writing.key_in(table, name)
        if old == new:
            continue
        if new is None:
            table.pop(key, None)
        elif isinstance(new, Section | dict):
            is_inline = isinstance(new, dict) or isinstance(table, InlineTable)
            if key not in table:
                table[key] = tomlkit.inline_table() if is_inline else tomlkit.table()
            _update(table[key], old or {}, new)
        elif isinstance(new, tuple) and isinstance((new or old or [0])[0], Section):
            table[key] = _relisted(table.get(key), old or (), new)
        elif name == "tuning":
            table[key] = [name_of(note) for note in new]
        else:
            table[key] = list(new) if isinstance(new, tuple) else new


def _text(document: Any, folder: Path) -> str:
    """States under the preset's folder are named from there, so that the two can move together."""
    for slot in slot_tables(document):
        state = Path(slot.get("state", ""))
        if state.is_absolute() and state.is_relative_to(folder):
            slot["state"] = state.relative_to(folder).as_posix()
    return tomlkit.dumps(document)


def _starting_point(source: str, to: Path) -> tuple[Any, Preset]:
    try:
        before, (*bases, own) = load_preset(source), map(Path.resolve, source_files(source))
    except BridgeError:  # it has gone, or been spoilt
        if to.exists():
            move_to_backup(to)
        return tomlkit.parse(f"format = {FORMAT}\n"), Preset()
    if to.resolve() in bases:
        raise BridgeError(f"{to.stem}: this preset extends that one. Choose another name.")
    return writing.document_of(to) if to.resolve() == own else writing.copied(source), before


def save(preset: Preset, source: str, to: Path) -> None:
    """`preset` came from `source`, whose comments it keeps. `to` may be that very file."""
    (document, before), folder = _starting_point(source, to), to.resolve().parent
    _update(document, before, preset)
    with replacing(to) as draft:
        draft.write_text(_text(document, folder), encoding="utf-8")
        if load_preset(draft) != preset:  # TOML cannot unset what a base has set, so it goes
            document.pop(writing.key_in(document, "extends"), None)
            draft.write_text(tomlkit.dumps(document), encoding="utf-8")
            _update(document, load_preset(draft), preset)
            draft.write_text(_text(document, folder), encoding="utf-8")
        if load_preset(draft) != preset:
            raise BridgeError(f"{to.name}: cannot hold these settings. Save under another name.")
