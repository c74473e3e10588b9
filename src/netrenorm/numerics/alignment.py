"""Put arguments that name their nodes, such as pandas' Series, into one order."""

import warnings
from collections import Counter
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

Named = TypeVar("Named")


class NodeIds(NamedTuple):
    """The ids in order, and where they are from.

    That is pandas' "index", or its unnamed "default" of 0, 1, 2 and on; or else a graph, whose
    order was "found" in it or "chosen" by the user.
    """

    values: Any
    origin: Literal["index", "default", "found", "chosen"]

    def listed(self) -> list[Any]:
        return list(self.values.tolist() if hasattr(self.values, "tolist") else self.values)


def with_ids(graph: Named, ids: NodeIds | None) -> Named:
    """The graph or model, which now names its nodes. What SciPy computes from it is bare again."""
    if ids is not None:
        vars(graph)["_node_ids"] = ids
    return graph


def by_rows(matrix: Any, name: str) -> Any:
    """A DataFrame's entries, with the columns in the order of the rows. All else is unchanged."""
    if len(axes := getattr(matrix, "axes", ())) != 2:
        return matrix
    rows, columns = (axis.tolist() for axis in axes)
    order = _positions(rows, columns)
    if rows == columns or (order is None and (_numbered(rows) or _numbered(columns))):
        return np.asarray(matrix)
    if order is None:
        raise _mismatch(f"the rows of {name}", rows, "its columns", columns)
    return np.asarray(matrix)[:, order]


def row_numbers(table: Any) -> Any:
    """A Series that stands for a DataFrame in `aligned`, where only its rows are nodes."""
    return table.iloc[:, :0].assign(row=range(len(table)))["row"]


def aligned(**arguments: Any) -> tuple[NodeIds | None, list[Any]]:
    """The nodes' ids, and the arguments without labels, in the order of the first that has any.

    Each has an entry, or a row and a column, for each node. A model or NodeIds may come first.
    Labels that differ are a ValueError, and where position has to stand in for them it warns.
    """
    labelled = {name: ids for name, value in arguments.items() if (ids := _ids(value))}
    plain = {name: _plain(value, name) for name, value in arguments.items()}
    if not labelled:
        return None, list(plain.values())
    first, *others = labelled
    notes, moved = [], False
    for name in others:
        ours, theirs = labelled[first], labelled[name]
        origins = {ours.origin, theirs.origin}
        wanted, given = ours.listed(), theirs.listed()
        if wanted == given:
            continue
        order = None if origins == {"default", "found"} else _positions(wanted, given)
        if order is not None and origins != {"default", "chosen"}:
            plain[name], moved = _reordered(plain[name], order), True
            if "default" in origins:
                notes.append(
                    f"{name} is matched to {first} by label, with the row numbers 0, 1, 2, ... of "
                    "one of them taken as ids. If they are, name that index with .rename_axis('id')"
                )
        elif len(wanted) != len(given) or not (_numbered(wanted) or _numbered(given)):
            raise _mismatch(first, wanted, name, given)
        else:
            if origins != {"default", "chosen"}:
                notes.append(_by_position([name], first))
            first = name if _numbered(wanted) else first
    indexed = [n for n, i in labelled.items() if hasattr(arguments[n], "axes") and _is_own(i)]
    bare = [
        name
        for name, value in arguments.items()
        if name not in labelled and (_is_matrix(value) or (moved and np.iterable(value)))
    ]
    if indexed and bare:
        notes.append(_by_position(bare, first if moved else indexed[0]))
    if notes:
        warnings.warn(f"{notes[-1]}. If the order is right, pass .to_numpy()", stacklevel=3)
    return labelled[first], list(plain.values())


def common_ids(first: NodeIds | None, second: NodeIds | None) -> NodeIds | None:
    """Those of two models that are to be added, and so cannot be reordered."""
    if first and second and "default" not in (first.origin, second.origin):
        for node, (one, other) in enumerate(zip(first.listed(), second.listed(), strict=True)):
            if str(one) != str(other):
                raise ValueError(
                    f"layers must list the same nodes in one order, but node {node} is {one!r} in "
                    f"one and {other!r} in the other: reindex the fitness of one by the other's"
                )
    return first if first and first.origin != "default" else second or first


def row_ids(table: Any) -> NodeIds | None:
    """Those of a Series, or of a DataFrame of which only the rows are nodes."""
    return _ids(row_numbers(table) if len(getattr(table, "axes", ())) == 2 else table)


def _ids(value: Any) -> NodeIds | None:
    if not (axes := getattr(value, "axes", ())):
        return value if isinstance(value, NodeIds) else getattr(value, "_node_ids", None)
    rows, columns = axes[0], axes[-1]
    if not _numbered(rows.tolist()):
        return NodeIds(rows, "index")
    if len(axes) == 2 and _positions(rows.tolist(), columns.tolist()) is None:
        return NodeIds(columns, "index")
    return NodeIds(rows, "default" if rows.name is None else "index")


def _plain(value: Any, name: str) -> Any:
    if sparse.issparse(value) and _ids(value):
        return sparse.csr_array(value)
    return np.asarray(by_rows(value, name)) if hasattr(value, "axes") else value


def _is_own(ids: NodeIds) -> bool:
    return not _numbered(ids.listed())


def _is_matrix(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and np.ndim(value[0]) == 1
    return getattr(value, "ndim", 0) == 2 or hasattr(value, "_node_ids")


def _numbered(ids: list[Any]) -> bool:
    return all(isinstance(one, int) and one == number for number, one in enumerate(ids))


def _positions(wanted: list[Any], given: list[Any]) -> list[int] | None:
    """Where each wanted id is among the given ones, if they are the same and none is repeated."""
    # A CSV's header is read as text, and its first column as numbers.
    for ours, theirs in ((wanted, given), (map(str, wanted), map(str, given))):
        place = {one: number for number, one in enumerate(theirs)}
        order = [place.pop(one, -1) for one in ours]
        if len(order) == len(given) and -1 not in order:
            return order
    return None


def _reordered(value: Any, order: list[int]) -> Any:
    if hasattr(value, "reordered"):
        return value.reordered(order)
    return value[order] if value.ndim == 1 else value[np.ix_(order, order)]


def _by_position(names: list[str], other: str) -> str:
    return (
        f"{' and '.join(names)} and {other} are matched by position, since only one side names "
        "its nodes, and the result is wrong if their orders differ. Label both by node: "
        "table.set_index(...), a DataFrame for a matrix, or the result of from_networkx as it is"
    )


def _mismatch(name: str, ids: list[Any], other_name: str, other: list[Any]) -> ValueError:
    faults = []
    for where, here, there in ((name, ids, other), (other_name, other, ids)):
        known = set(map(str, there))
        for what, some in (
            ("only in", [one for one in here if str(one) not in known]),
            ("repeated in", [one for one, count in Counter(here).items() if count > 1]),
        ):
            if some:
                more = f" and {len(some) - 5:,} more" * (len(some) > 5)
                faults.append(f"{what} {where}: {', '.join(map(repr, some[:5]))}{more}")
    return ValueError(
        f"{name} and {other_name} must name the same nodes, once each ({'; '.join(faults)}). Add "
        "those that are missing, such as nodes without links. To match by position, pass "
        ".to_numpy(), or the .copy() of a sparse graph"
    )
