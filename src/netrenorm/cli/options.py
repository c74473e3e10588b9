"""The keys of an entry of `networks` as options, from the config's schema and its manual."""

import argparse
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from netrenorm_config import ROOT
from netrenorm_config.settings import load_schema

Schema = dict[str, Any]

# The order of --help and of an entry. A key that is not listed comes last.
_GROUPS = {
    "the files": "nodes columns fitness coordinates distances unlinked missing_labels encoding",
    "the rows to read": "sheet where exclude minimum_weight",
    "the levels": "groups prefixes hierarchy linkage levels cut_heights",
    "the model": "directed weighted reciprocity fit fitness_exponent distance_exponent self_loops "
    "two_sided ultrametric communities mixing",
    "links known only between groups, or by totals": "edges_between links density "
    "weight_exponent exact_flows",
}
_VALUES = {
    "FILE": "nodes distances",
    "COLUMN": "fitness coordinates groups edges_between",
    "ROLE=COLUMN": "columns",
    "COLUMN=N,N": "prefixes",
    "COLUMN=VALUE": "where",
    "ID": "exclude",
    "NAME": "sheet",
    "X": "minimum_weight density",
    "LABEL": "missing_labels",
    "KEY=SHA256": "checksums",
}


def entry_schema() -> Schema:
    networks = load_schema("config")["properties"]["networks"]
    keys: Schema = networks["additionalProperties"]["properties"]
    return {
        key: keys[key] for key in (*" ".join(_GROUPS.values()).split(), *keys) if key != "edges"
    }


def add_options(parser: argparse.ArgumentParser) -> None:
    schemas, meanings = entry_schema(), key_meanings()
    values = {key: word for word, keys in _VALUES.items() for key in keys.split()}
    listed = " ".join(_GROUPS.values()).split()
    others = " ".join(key for key in schemas if key not in listed)
    for title, keys in (_GROUPS | {"other keys": others}).items():
        group = parser.add_argument_group(title)
        for key in keys.split():
            schema, kinds = schemas[key], _kinds(schemas[key])
            how: dict[str, Any] = {
                "metavar": values.get(key, "N" if "integer" in kinds else "VALUE")
            }
            if kinds == {"boolean"}:
                how = {"action": argparse.BooleanOptionalAction}
            elif "enum" in schema:
                how = {"choices": schema["enum"]}
            elif kinds & {"array", "object"}:
                how |= {"action": "extend", "nargs": "*" if key == "missing_labels" else "+"}
            meaning = meanings.get(key, "").replace("%", "%%")
            group.add_argument(f"--{key.replace('_', '-')}", help=meaning, **how)


def chosen_keys(options: argparse.Namespace) -> dict[str, Any]:
    """The keys that were given, with values of the types that the config takes."""
    schemas = entry_schema()
    given = {key: value for key in schemas if (value := getattr(options, key)) is not None}
    return {key: _value(value, schemas[key]) for key, value in given.items()}


def key_meanings() -> dict[str, str]:
    """Other kinds of entry reuse some keys, so the table that has `edges` comes first."""
    manual = (ROOT / "config/README.md").read_text(encoding="utf-8")
    tables = sorted(manual.split("\n\n"), key=lambda table: "| `edges` |" not in table)
    rows = re.findall(r"^\| `(\w+)` \|(.*?)\| (.*) \|$", "\n".join(tables), re.M)
    meanings: dict[str, str] = {}
    for key, default, meaning in rows:
        text = f"{meaning} Default: {default.strip()}." if default.strip() else meaning
        meanings.setdefault(key, re.sub(r"`|\[([^]]*)\]\([^)]*\)", r"\1", text))
    return meanings


def _choices(schema: Schema) -> list[Schema]:
    return schema.get("anyOf", [schema])


def _kinds(schema: Schema) -> set[str]:
    """A value that may be text or a number, such as the code 01001, stays as it was typed."""
    kinds = (choice.get("type", "word") for choice in _choices(schema))
    return {kind if isinstance(kind, str) else "string" for kind in kinds}


def _value(given: Any, schema: Schema) -> Any:
    """Text stays text unless the schema takes a number there."""
    kinds = _kinds(schema)
    if isinstance(given, bool):
        return given
    if isinstance(given, str):
        if "object" in kinds and "=" in given:
            return _mapping(given.split(","), {"additionalProperties": {"type": "number"}})
        for kind, number in (("integer", int), ("number", float)):
            if kinds & {kind, "number"} and "_" not in given:
                with suppress(ValueError):
                    return number(given)
        return given
    if "object" in kinds:
        return _mapping(given, schema)
    words = [choice.get("const") for choice in _choices(schema)]
    if len(given) == 1 and ("string" in kinds or given[0] in words):
        return _value(given[0], schema)
    items = next(choice["items"] for choice in _choices(schema) if "items" in choice)
    if _kinds(items) == {"integer"}:
        given = [word for item in given for word in item.split(",")]
    return [_value(item, items) for item in given]


def _mapping(items: Iterable[str], schema: Schema) -> dict[str, Any]:
    """A list is typed with commas, or by giving its name again. A comma before a space is text."""
    known = schema.get("properties", {})
    children: dict[str, Schema] = {}
    words: dict[str, list[str]] = {}
    for item in items:
        for pair in re.split(rf",(?=(?:{'|'.join(known)})=)", item) if known else [item]:
            name, equals, text = pair.partition("=") if known else pair.rpartition("=")
            if not equals:
                raise ValueError(f"{pair!r} must have the form NAME=VALUE")
            children[name] = known.get(name) or schema.get("additionalProperties") or {}
            listed = "array" in _kinds(children[name])
            earlier = words.get(name, []) if listed and not known else []
            words[name] = earlier + (re.split(",(?! )", text) if listed else [text])
    return {
        name: _value(words[name] if "array" in _kinds(child) else words[name][0], child)
        for name, child in children.items()
    }
