"""The config, checked against its schema and completed with the schema's defaults."""

import copy
import difflib
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError, validators

from netrenorm_config import ROOT

Settings = dict[str, Any]

# YAML 1.1 reads 1e-10, which has no decimal point, as text.
_EXPONENT_FORM = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

_Validator = validators.extend(
    Draft202012Validator,
    type_checker=Draft202012Validator.TYPE_CHECKER.redefine(
        "number", lambda _, value: type(value) in (int, float) and math.isfinite(value)
    ),
)


class ConfigError(ValueError):
    """The config cannot be used. The message names the key and the remedy."""


def load_settings(config: Mapping[str, Any], typed: Mapping[str, Any] | None = None) -> Settings:
    """Return `config` with all defaults, each entry having inherited the top-level model keys.

    `typed` is the part that came from --config, where Snakemake leaves nested values as text.
    """
    schema = load_schema("config")
    schema["properties"]["annealed"] = load_schema("annealed") | {"default": {}}
    settings = _with_types(config, schema, typed)
    errors = _Validator(schema).iter_errors(settings)
    problems = [line for error in errors for line in _describe(error)]
    if problems:
        raise ConfigError("\n".join(sorted(problems)))

    shared = {key: settings[key] for key in schema["$defs"]["model"] if key in settings}
    settings.setdefault("example", {})
    for entry in (
        settings["example"],
        *settings.get("datasets", {}).values(),
        *settings.get("networks", {}).values(),
    ):
        entry.update(copy.deepcopy(shared) | entry)
    _add_defaults(settings, schema)

    dataset = schema["properties"]["datasets"]["additionalProperties"]
    _add_defaults(settings["example"], dataset)
    return dict(settings)


def load_schema(name: str) -> Settings:
    text = (ROOT / "workflow" / "schemas" / f"{name}.schema.yaml").read_text(encoding="utf-8")
    schema: Settings = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    schema.pop("$schema", None)
    return schema


def child_schema(schema: Settings, key: str) -> Settings:
    for choice in _choices(schema):
        child = choice.get("properties", {}).get(key, choice.get("additionalProperties"))
        if isinstance(child, dict):
            return child
    return {}


def _choices(schema: Settings) -> list[Settings]:
    return [schema, *schema.get("anyOf", []), *schema.get("oneOf", [])]


def item_schema(schema: Settings) -> Settings:
    return next((one["items"] for one in _choices(schema) if "items" in one), {})


def types_of(schema: Settings) -> str:
    """The names of the types that it allows. The schema refers only to kinds of text."""
    return str([one.get("type", "string" * ("$ref" in one)) for one in _choices(schema)])


def _with_types(value: Any, schema: Settings, typed: Any = None) -> Any:
    """Copy `value`, with text for keys and the kind of value that the schema asks for."""
    types = types_of(schema)
    if value is None and schema.get("type") == "object":
        return {}  # a heading whose entries are all commented out
    if isinstance(value, Mapping):
        parts = typed if hasattr(typed, "get") else {}
        return {
            str(key): _with_types(item, child_schema(schema, str(key)), parts.get(key))
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [_with_types(item, item_schema(schema), item if typed else None) for item in value]
    if isinstance(value, str) and typed and "boolean" in types:
        return _TRUTH.get(value.lower(), value)
    number = _NUMBER if typed else _EXPONENT_FORM
    if isinstance(value, str) and number.fullmatch(value) and re.search("number|integer", types):
        value = int(value) if value.lstrip("+-").isdecimal() else float(value)
    if isinstance(value, float) and value.is_integer() and "integer" in types:
        return int(value)
    return value


def _add_defaults(value: Any, schema: Settings) -> None:
    if not isinstance(value, dict):
        return
    for key, child in schema.get("properties", {}).items():
        if "default" in child:
            value.setdefault(key, _with_types(child["default"], child))
    for key, item in value.items():
        _add_defaults(item, child_schema(schema, key))


def _describe(error: ValidationError) -> Iterator[str]:
    path = [str(part) for part in error.absolute_path]
    where = ".".join(path)
    assert isinstance(error.schema, Mapping)
    if error.validator == "additionalProperties":
        assert isinstance(error.instance, Mapping)
        known = list(error.schema["properties"])
        for key in error.instance.keys() - set(known):
            close = difflib.get_close_matches(key, known, n=1)
            remedy = f"Did you mean `{close[0]}`?" if close else f"Use one of {', '.join(known)}."
            yield f"`{'.'.join([*path, key])}` is not a known key. {remedy}"
    elif "propertyNames" in error.absolute_schema_path:
        yield f"`{where}.{error.instance}` is not a usable name. Use letters, digits, _, - and ."
    elif limit := next((e for e in [error, *error.context] if e.validator == "maximum"), None):
        yield (
            f"`{where}` is {limit.instance:,}, and the limit is {limit.validator_value:,}. "
            "Ask for no more than that."
        )
    elif error.context:
        yield f"`{where}`: " + ", and ".join(cause.message for cause in error.context) + "."
    else:
        yield f"`{where}`: {error.message}."
