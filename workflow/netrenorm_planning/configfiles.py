"""What Snakemake loses or trips over as it reads a config file."""

import codecs
from collections.abc import Iterable, MutableMapping
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from netrenorm_planning.settings import ConfigError


def check_encoding(file: Path) -> None:
    content = file.read_bytes()
    try:
        content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        cause = "is saved as UTF-16" if is_wide else f"is not UTF-8 (see line {line})"
        raise ConfigError(f"{file} {cause}. Save it with the encoding UTF-8.") from None


def respell_names(config: MutableMapping[str, Any], files: Iterable[str | Path]) -> None:
    """Give each entry the name that was typed. YAML reads 2011_12, 007 or no as something else."""
    for section in ("datasets", "networks"):
        entries = config.get(section)
        if not isinstance(entries, dict) or all(isinstance(name, str) for name in entries):
            continue
        typed: dict[Any, str] = {}
        for file in filter(Path.exists, map(Path, files)):
            for node in _names(file, section):
                name = yaml.SafeLoader("").construct_object(node)
                if typed.setdefault(name, node.value) != node.value:
                    both = f"`{section}.{typed[name]}` and `{section}.{node.value}`"
                    raise ConfigError(f"YAML reads {both} as one name. Put them in quotes.")
        config[section] = {}
        for name, entry in entries.items():
            update_config(config[section], {typed.get(name, str(name)): entry})


def _names(file: Path, section: str) -> list[yaml.ScalarNode]:
    root = yaml.compose(file.read_text(encoding="utf-8"), yaml.SafeLoader)
    assert root
    sections = [node for key, node in root.value if key.value == section and node.id == "mapping"]
    return [key for node in sections for key, _ in node.value if not key.tag.endswith("merge")]
