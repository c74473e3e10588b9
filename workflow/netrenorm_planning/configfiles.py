"""What Snakemake loses or trips over as it reads a config file."""

import codecs
import copy
from collections.abc import Iterable, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from netrenorm_config.settings import (
    ConfigError,
    Settings,
    child_schema,
    item_schema,
    load_schema,
    types_of,
)


def check_encoding(file: Path) -> None:
    content = file.read_bytes()
    try:
        content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        cause = "is saved as UTF-16" if is_wide else f"is not UTF-8 (see line {line})"
        raise ConfigError(f"{file} {cause}. Save it with the encoding UTF-8.") from None


def respell(config: MutableMapping[str, Any], files: Iterable[str | Path]) -> None:
    """Give keys and text as they were typed: YAML reads 2011_12, 01001 or NO as something else.

    A key that a file gives twice is an error.
    """
    for file in filter(Path.exists, map(Path, files)):
        with suppress(yaml.YAMLError):  # JSON, which Snakemake has read already
            root = yaml.compose(file.read_text(encoding="utf-8"), yaml.SafeLoader)
            config.update(_as_typed(dict(config), root, load_schema("config"), file))


def _as_typed(value: Any, node: Any, schema: Settings, file: Path) -> Any:
    if isinstance(node, yaml.SequenceNode) and isinstance(value, list):
        nodes = node.value if len(node.value) == len(value) else [None] * len(value)
        return [
            _as_typed(*one, item_schema(schema), file) for one in zip(value, nodes, strict=True)
        ]
    if isinstance(node, yaml.MappingNode) and isinstance(value, dict):
        written = _keys(node, file)
        typed: dict[Any, Any] = {}
        for key, item in value.items():
            name, child = written.get(key, (None, None))
            text = name.value if name else key
            item = _as_typed(item, child, child_schema(schema, str(text)), file)
            update_config(typed, {text: item})  # --config may give the same name as text
        return typed
    is_text = isinstance(node, yaml.ScalarNode) and "string" in types_of(schema)
    is_changed = is_text and value is not None and str(value) != node.value
    return node.value if is_changed and _read(node) == value else value


def _keys(mapping: yaml.MappingNode, file: Path) -> dict[Any, tuple[Any, Any]]:
    found: dict[Any, tuple[Any, Any]] = {}
    for key, child in (pair for pair in mapping.value if not pair[0].tag.endswith("merge")):
        if (first := found.setdefault(_read(key), (key, child))[0]) is not key:
            lines = f"lines {first.start_mark.line + 1} and {key.start_mark.line + 1} of {file}"
            raise ConfigError(
                f"`{key.value}` is given twice, on {lines}. Keep one, or join the two."
                if first.value == key.value
                else f"YAML reads `{first.value}` and `{key.value}` as one name, on {lines}. "
                "Put them in quotes."
            )
    yaml.SafeLoader("").flatten_mapping(merged := copy.deepcopy(mapping))
    return {_read(key): (key, child) for key, child in merged.value}


def _read(node: yaml.Node) -> Any:
    return yaml.SafeLoader("").construct_object(node)
