"""Keys of the config as the options of `netrenorm analyze`, and as a whole command."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """An entry of `networks` as it is written, and the keys that the top level sets for all."""

    name: str
    keys: Mapping[str, Any]
    shared: Mapping[str, Any]


def as_options(keys: Mapping[str, Any]) -> list[str] | None:
    """Each word is quoted for a shell. None if a value cannot be typed as an option.

    >>> " ".join(as_options({"directed": True, "groups": ["my state"], "where": {"year": [1, 2]}}))
    "--directed --groups 'my state' --where year=1,2"
    """
    words = []
    for key, value in keys.items():
        option = key.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{option}")
            continue
        if (items := _items(value)) is None:
            return None
        if any(item.startswith("-") for item in items):  # it would be taken for an option
            words += [f"--{option}={item}" for item in items]
        elif items or key == "missing_labels":
            words += [f"--{option}", *items]
    return (
        None if re.search(r"[\x00-\x1f\x7f-\x9f]", "".join(words)) else [*map(shlex.quote, words)]
    )


def analyze_command(
    entry: Entry, suffix: str, member: Mapping[str, Any], own: Mapping[str, Any]
) -> str | None:
    """The entry again, under a new name and for another member. None if no command can give that.

    `member` has all the keys that choose it, and `own` those of them that are not the defaults.
    """
    # The new entry inherits the top level, which an option can override but not remove.
    overrides = {key: member[key] for key in member if key in entry.shared}
    if None in overrides.values():
        return None
    kept = {
        key: value for key, value in {**entry.shared, **entry.keys}.items() if key not in member
    }
    edges = str(kept.pop("edges"))
    options = as_options(kept | dict(own) | overrides | {"name": f"{entry.name}_{suffix}"})
    if options is None or not edges.isprintable():
        return None
    file = shlex.quote(f"./{edges}" if edges.startswith("-") else edges)
    return " ".join(["netrenorm analyze", file, *options])


def _items(value: Any) -> list[str] | None:
    if isinstance(value, Mapping):
        listed = {name: one if isinstance(one, list) else [one] for name, one in value.items()}
        texts = {name: [*map(_text, values)] for name, values in listed.items()}
        # The command splits there.
        if any(re.search("=|,(?! )|^ ", text) for own in texts.values() for text in own):
            return None
        return [f"{name}={','.join(own)}" for name, own in texts.items()]
    if not isinstance(value, list):
        return [_text(value)]
    nested = [_items(item) for item in value]
    return None if None in nested else [",".join(item or ()) for item in nested]


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
