"""Groups, fitness and coordinates that are given as values, and not as the names of columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.objects.spelling import node_ids, spelt
from netrenorm.numerics.alignment import aligned
from netrenorm.numerics.points.coordinates import Coordinates

_TAKEN = ("", "id", "name", "label")
_AXES = {1: ["x"], 2: ["longitude", "latitude"], 3: ["x", "y", "z"]}


class NodeValues:
    """Gives each such value a column's name. `columns` then has its cells by the nodes' ids.

    `order` lists the nodes' labels, where an array can be matched to them by position.
    `attributes` has a row for each.
    """

    def __init__(self, order: Sequence[Any], attributes: pd.DataFrame) -> None:
        self.order, self._attributes = order, attributes
        self.columns: dict[str, dict[str, str]] = {}
        self._named: set[str] = set()

    def named(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """`keys`, with the names of columns in place of such values."""
        keys = dict(keys)
        for key in ("groups", "fitness", "coordinates", "communities", "edges_between"):
            listed = keys.get(key) if isinstance(keys.get(key), list | tuple) else [keys.get(key)]
            self._named |= {item for item in listed or () if isinstance(item, str)}
        if isinstance(points := keys.get("distances"), Coordinates):
            keys["distances"] = "coordinates" if points.sphere else "euclidean"
            keys["coordinates"] = points
        if "groups" in keys:
            keys["groups"] = [self._column("groups", *one) for one in _groupings(keys["groups"])]
        for key in ("communities", "edges_between"):
            if np.iterable(keys.get(key)) and not isinstance(keys[key], str):
                keys[key] = self._column(key, key, keys[key])
        if "fitness" in keys:
            names = [self._column("fitness", *one) for one in _sizes(keys["fitness"])]
            keys["fitness"] = names if names[1:] else names[0]
        if "coordinates" in keys:
            keys["coordinates"] = self._coordinates(keys["coordinates"], keys.get("distances"))
        return keys

    def in_order(self, key: str, values: Sequence[Any]) -> list[tuple[Any, Any]]:
        if not self.order:
            raise InputError(
                f"`{key}` does not say which node each value belongs to, and the nodes have no "
                "order here. Give a dict, or a Series or DataFrame indexed by node."
            )
        if len(values) != len(self.order):
            raise InputError(
                f"`{key}` has {len(values):,} values, and the graph {len(self.order):,} nodes. "
                "Give one for each node, in the graph's order, or give a dict."
            )
        return list(zip(self.order, values, strict=True))

    def _column(self, key: str, default: str, given: Any) -> str:
        if isinstance(given, str):
            return given
        own = getattr(given, "name", None)
        name = stem = own if isinstance(own, str) and own.lower() not in _TAKEN else default
        while name in self._named:
            name = f"{stem}_{int(name.removeprefix(stem)[1:] or 1) + 1}"
        self._named.add(name)
        pairs = self._pairs(key, given)
        ids = node_ids((node for node, _ in pairs), f"`{key}`")
        self.columns[name] = dict(zip(ids, (spelt(value) for _, value in pairs), strict=True))
        return name

    def _pairs(self, key: str, given: Any) -> list[tuple[Any, Any]]:
        if isinstance(given, Mapping | pd.Series):
            return list(given.items())
        if hasattr(given, "membership"):  # igraph's clusterings
            given = given.membership
        if not np.iterable(given):
            raise InputError(
                f"`{key}` is {given!r}. Give the name of a column or an attribute, a dict or a "
                "Series."
            )
        values = list(given)
        return _members(key, values) if _is_partition(values) else self.in_order(key, values)

    def _coordinates(self, given: Any, distances: Any) -> list[str]:
        if not (isinstance(given, Coordinates) or np.iterable(given)):
            raise InputError(f"`coordinates` is {given!r}. Name columns, or give a dict by node.")
        if isinstance(given, Coordinates):
            ids, _ = aligned(points=given)
            given = dict(zip(ids.listed(), given.points, strict=True)) if ids else given.points
        if isinstance(given, str):
            cells = self._attributes.get(given)
            if cells is None or not cells.map(np.ndim).any():
                return [given]
            given = dict(zip(self.order, cells, strict=True))
        if isinstance(given, list | tuple) and all(isinstance(one, str) for one in given):
            return list(given)
        if isinstance(given, list | tuple) and all(map(_is_column, given)):
            axes = list(given)
        elif isinstance(given, pd.DataFrame):
            axes = [cells for _, cells in given.items()]
        else:
            labelled = isinstance(given, Mapping | pd.Series)
            pairs = given.items() if labelled else self.in_order("coordinates", list(given))
            points = {
                node: np.ravel(point) for node, point in pairs if pd.notna(point) is not False
            }
            widths = set(map(len, points.values()))
            if len(widths) != 1:
                raise InputError("`coordinates` must have the same number of values for each node.")
            axes = [{node: p[k] for node, p in points.items()} for k in range(*widths)]
        if len(axes) not in _AXES:
            raise InputError(f"`coordinates` has {len(axes)} values for each node. Give up to 3.")
        on_a_plane = isinstance(distances, str) and distances == "euclidean"
        names = _AXES[3 if on_a_plane else len(axes)]
        return [self._column("coordinates", *one) for one in zip(names, axes, strict=False)]


def _is_column(item: Any) -> bool:
    return isinstance(item, str | Mapping | pd.Series)


def _is_partition(values: Sequence[Any]) -> bool:
    """Sets or lists of nodes, as opposed to a label for each node, or to several groupings."""
    return bool(values) and all(
        isinstance(part, set | frozenset)
        or (isinstance(part, list) and not any(isinstance(n, set | list) for n in part))
        for part in values
    )


def _members(key: str, parts: Iterable[Iterable[Any]]) -> list[tuple[Any, int]]:
    group: dict[Any, int] = {}
    for number, part in enumerate(parts):
        for node in part:
            if node in group:
                raise InputError(
                    f"`{key}` lists the node {node!r} twice. Give sets of nodes that do not "
                    "overlap or, for several levels of labels, a list of arrays."
                )
            group[node] = number
    return list(group.items())


def _groupings(given: Any) -> Iterator[tuple[str, Any]]:
    """One grouping or several, each with a name to fall back on."""
    if isinstance(given, pd.DataFrame):
        items = [cells for _, cells in given.items()]
    elif _is_column(given) or hasattr(given, "membership") or not np.iterable(given):
        items = [given]
    else:
        items = list(given)
        names = all(isinstance(item, str) for item in items) and len(set(items)) == len(items)
        several = all(np.iterable(item) and not isinstance(item, tuple) for item in items)
        if _is_partition(items) or not (names or (several and not _all_text(items))):
            items = [items]
    return (("group", item) for item in items)


def _all_text(items: Sequence[Any]) -> bool:
    return all(isinstance(item, str) for item in items)


def _sizes(given: Any) -> list[tuple[str, Any]]:
    """One fitness, or those of a node as a source and as a target."""
    if isinstance(given, pd.DataFrame):
        given = [cells for _, cells in given.items()]
    if isinstance(given, list | tuple) and 0 < len(given) <= 2 and all(map(np.iterable, given)):
        names = ["out_fitness", "in_fitness"] if given[1:] else ["fitness"]
        return list(zip(names, given, strict=True))
    if np.iterable(given) and not _is_column(given) and not isinstance(given, np.ndarray):
        given = list(given)
        if all(isinstance(item, tuple) and len(item) == 2 for item in given):  # as `G.degree`
            given = dict(given)
    return [("fitness", given)]
