"""Says in one line what is wrong with a setting, and what is legal."""

import difflib
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel
from pydantic_core import ErrorDetails

Place = tuple[int | str, ...]
Schema = dict[str, Any]


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    choices = {choice.lower(): choice for choice in sorted(known)}
    if close := difflib.get_close_matches(word.lower(), choices, 1, 0.6):
        return f"Did you mean {choices[close[0]]}?"
    return otherwise or f"Choose from: {', '.join(choices.values()) or 'nothing'}."


def resolved(schema: Schema, root: Schema) -> Schema:
    """Follows references, and takes the value's side of "a value or nothing"."""
    if "anyOf" in schema:
        return resolved(schema["anyOf"][0], root)
    return root["$defs"][schema["$ref"].rsplit("/", 1)[1]] if "$ref" in schema else schema


def schema_at(place: Place, root: Schema) -> Schema:
    schema = root
    for step in place:
        if isinstance(step, int):
            inner = schema.get("items") or schema.get("prefixItems", [None])[0]
        else:
            inner = schema.get("properties", {}).get(step) or schema.get("additionalProperties")
        if not isinstance(inner, dict):
            break
        schema = resolved(inner, root)
    return schema


def bounds(schema: Schema) -> tuple[float, float] | None:
    least, most = (schema.get(a, schema.get(b)) for a, b in (("minimum", "ge"), ("maximum", "le")))
    return None if least is None or most is None else (least, most)


def legal(schema: Schema, root: Schema) -> str:
    if "legal" in schema:
        return str(schema["legal"])
    if len(schema.get("anyOf", ())) > 2:
        return "a number, true, false, or text"
    schema = resolved(schema, root)
    kind = schema.get("type")
    if "enum" in schema:
        return "one of " + ", ".join(f'"{choice}"' for choice in schema["enum"])
    if kind in ("number", "integer"):
        noun, ends = "a number" if kind == "number" else "a whole number", bounds(schema)
        return f"{noun} from {ends[0]:g} to {ends[1]:g}" if ends else "a note"
    if kind == "array":
        item = legal(schema.get("items") or schema["prefixItems"][0], root)
        fewest, most = schema.get("minItems", 0), schema["maxItems"]
        return f"a list of {most if fewest == most else f'{fewest} to {most}'}, each {item}"
    return {"boolean": "true or false", "string": "text in quotes"}.get(str(kind), "a [table]")


def dotted(place: Place) -> str:
    return "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in place).lstrip(".")


def _unknown_key(place: Place, root: Schema) -> str:
    key, beside = str(place[-1]), schema_at(place[:-1], root)["properties"]
    homes = [
        f"{section}.{key}"
        for section, schema in root["properties"].items()
        if key in resolved(schema, root).get("properties", ())
    ]
    advice = f"Did you mean {homes[0]}?" if homes else suggestion(key, beside)
    return f"unknown key {dotted(place)}. {advice}"


def explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    place, root = error["loc"], model.model_json_schema()
    if error["type"] == "extra_forbidden":
        return _unknown_key(place, root)
    value = error["input"]
    if place[-1] in ("bool", "float", "str"):  # each type that a value may have reports by itself
        shown = f"{dotted(place[:-1])} = {value!r:.60}"
        return f'{shown}: it must be a number, true, false, or text such as "-inf".'
    if error["type"] == "missing":
        if isinstance(place[-1], str):
            return f"{dotted(place)} is missing. Give {legal(schema_at(place, root), root)}."
        place = place[:-1]
    shown = f"{dotted(place)} = {value!r:.60}"
    if error["type"] == "value_error":
        return f"{dotted(place) if isinstance(value, dict) else shown}: {error['ctx']['error']}."
    return f"{shown}: it must be {legal(schema_at(place, root), root)}."
