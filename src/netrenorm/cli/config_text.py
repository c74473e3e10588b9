"""Put one entry into a config's text, and leave every other character of it as it is."""

import json
import textwrap
from contextlib import suppress
from typing import Any

import yaml


def entries_of(text: str, section: str = "networks") -> dict[str, Any]:
    config = yaml.safe_load(text) or {}
    if not isinstance(config, dict) or not isinstance(config.get(section) or {}, dict):
        raise ValueError(f"it is no mapping of keys, with entries under `{section}`")
    return {str(name): entry for name, entry in (config.get(section) or {}).items()}


def with_entry(text: str, name: str, entry: dict[str, Any]) -> str:
    """`text` with `entry` under `networks`, in place of any entry of that name.

    >>> text = "networks:  # mine\\n  a: {edges: a.csv}\\n"
    >>> print(with_entry(text, "b", {"edges": "no"}), end="")
    networks:  # mine
      a: {edges: a.csv}
      b:
        edges: 'no'
    """
    ending = "\r\n" if "\r\n" in text else "\n"
    edited = _edit(text.replace("\r\n", "\n"), name, entry)
    before = (yaml.safe_load(text) or {}) | {"networks": None}
    with suppress(yaml.YAMLError):
        after = yaml.safe_load(edited) | {"networks": None}
        if after == before and entries_of(edited) == entries_of(text) | {name: entry}:
            return edited.replace("\n", ending)
    raise ValueError("the entry cannot be added without a change to the rest of it")


def _edit(text: str, name: str, entry: dict[str, Any]) -> str:
    text += "\n" * (bool(text) and not text.endswith("\n"))
    root = yaml.compose(text)
    if not isinstance(root, yaml.MappingNode):
        return text + _block("networks", {name: entry}, 0)
    pair = _pair(root, "networks")
    if pair is None:
        return _put(text, root, "networks", {name: entry})
    key, networks = pair
    if isinstance(networks, yaml.MappingNode) and (networks.value or root.flow_style):
        return _put(text, networks, name, entry)
    # An empty heading: nothing, null or {}.
    rest = text[networks.end_mark.index :].split("\n", 1)
    heading = text[: networks.start_mark.index].rstrip(" ") + rest[0]
    return f"{heading}\n{_block(name, entry, key.start_mark.column + 2)}{rest[1]}"


def _put(text: str, mapping: yaml.MappingNode, name: str, value: Any) -> str:
    old = _pair(mapping, name)
    if mapping.flow_style:
        item = json.dumps({name: value}, ensure_ascii=False)[1:-1]
        if old:
            return text[: old[0].start_mark.index] + item + text[old[1].end_mark.index :]
        start = text.index("{", mapping.start_mark.index) + 1
        return text[:start] + item + ", " * bool(mapping.value) + text[start:]
    end = text.index("\n", _last_character(old[1] if old else mapping)) + 1
    start = text.rfind("\n", 0, old[0].start_mark.index) + 1 if old else end
    return text[:start] + _block(name, value, mapping.value[0][0].start_mark.column) + text[end:]


def _pair(mapping: yaml.MappingNode, name: str) -> tuple[yaml.Node, yaml.Node] | None:
    return next((pair for pair in mapping.value if pair[0].value == name), None)


def _last_character(node: yaml.Node) -> int:
    """A block's own end lies past the comments below it, and an alias leads back to its anchor."""
    if isinstance(node, yaml.ScalarNode) or getattr(node, "flow_style", False):
        return int(node.end_mark.index) - 1
    last = node.value[-1]
    return max(map(_last_character, last if isinstance(last, tuple) else [last]))


class _Dumper(yaml.SafeDumper):
    """Lists stay on one line, as in the manual."""

    def represent_list(self, data: Any) -> yaml.SequenceNode:
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=True)


_Dumper.add_representer(list, _Dumper.represent_list)


def _block(name: str, value: Any, indent: int) -> str:
    lines = yaml.dump({name: value}, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=999)
    return textwrap.indent(lines, " " * indent)
