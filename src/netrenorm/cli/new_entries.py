"""The keys that `analyze` adds to a new entry, which as defaults would change existing ones."""

import re
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from netrenorm.errors import InputError

_SETTLE_THE_LEVELS = {
    *("hierarchy", "groups", "prefixes", "levels"),
    *("distances", "communities", "edges_between"),
}
_LINKS_ALONE = r"(?i)\.(csv|tsv|txt|mtx|parquet)(\.(gz|bz2|xz|zst))?($|[?#])"


def for_flows(entry: Mapping[str, Any]) -> dict[str, Any]:
    """What a new reconstruction from flows gets. A config without the key keeps its chances."""
    has_flows = "edges_between" in entry and entry.get("weighted")
    return {"weight_exponent": "auto"} if has_flows and "weight_exponent" not in entry else {}


def settles_the_levels(entry: Mapping[str, Any]) -> bool:
    return "edges" not in entry or bool(_SETTLE_THE_LEVELS & entry.keys())


def would_be_random(entry: Mapping[str, Any]) -> bool:
    """True if nothing groups the nodes. A file that may do so is read, where it is at hand."""
    if settles_the_levels(entry):
        return False
    tables = entry.get("nodes", [])
    names = [entry["edges"], *([tables] if isinstance(tables, str) else tables)]
    files = [Path(name).expanduser() for name in names]
    if len(files) == 1 and re.search(_LINKS_ALONE, entry["edges"]):
        return True
    if not all(file.is_file() or file.is_dir() for file in files):
        return False

    from netrenorm.inputs.networks.read_options import ReadOptions

    keys = {field.name: entry[field.name] for field in fields(ReadOptions) if field.name in entry}
    return nothing_groups(files[0], (*files, None)[1], ReadOptions(**keys), *files[2:])


def nothing_groups(edges: Any, nodes: Any, choices: Any, target_nodes: Any = None) -> bool:
    """The run reads the network again, and says then what there is to say, errors included."""
    from netrenorm.inputs.networks.hints import quietly
    from netrenorm.inputs.networks.reading import read_network

    try:
        with quietly():
            network, _ = read_network(edges, nodes, None, choices, target_nodes)
    except (InputError, OSError):
        return False
    return not network.groups.keys() - set(choices.coordinates or ())
