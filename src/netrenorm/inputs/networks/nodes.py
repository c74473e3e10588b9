"""The nodes: those of the node table, of the graph file, or just the ends of the links."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks import id_matching
from netrenorm.inputs.networks.cells import positions
from netrenorm.inputs.networks.column_names import IDS, first_named
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.networks.node_table import all_rows, distinct_ids, id_column
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.selection import excluded_ids
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.headers import key, listing, quote
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.typed import TypedTable
from netrenorm.records.progress import announce

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Nodes:
    """A row of cells for each node. The column "id" of `rows` holds `ids`."""

    ids: pa.Array
    rows: Rows

    @classmethod
    def of(cls, rows: Rows, position: int) -> "Nodes":
        return cls(distinct_ids(rows, position), replace(rows, columns={"id": position}))

    def select(self, keep: NDArray[np.bool_]) -> "Nodes":
        return Nodes(self.ids.filter(keep), self.rows.select(keep))

    def with_columns(self, columns: Mapping[str, Mapping[str, str]]) -> "Nodes":
        """With these cells by id, each column in place of any other of its name."""
        if not columns:
            return self
        ids, header, cells = self.ids.to_pylist(), list(self.rows.header), self.rows.cells
        for name, values in columns.items():
            strangers = sorted(values.keys() - set(ids))
            if 2 * len(strangers) > len(values) and len(values) - len(strangers) < len(ids):
                raise InputError(
                    f"The values for {quote(name)} belong to {listing(strangers[:3])}, but the "
                    f"nodes are {listing(ids[:3])} and so on. Give them by node."
                )
            if strangers:
                logger.warning(
                    "%s: values left out, since they belong to no node: %d, such as %s.",
                    *(quote(name), len(strangers), listing(strangers[:3])),
                )
            header = ["" if key(old) == key(name) else old for old in header] + [name]
            given = pa.array([values.get(one, "") for one in ids], pa.string())
            cells = cells.append_column(str(len(header) - 1), given)
        return replace(self, rows=replace(self.rows, header=header, cells=cells))

    def extended(self, ids: pa.Array) -> "Nodes":
        """With further nodes, of which nothing else is known."""
        rows, blank = self.rows, pa.repeat("", len(ids))
        columns = [
            pa.concat_arrays([cells, ids if k == rows.columns["id"] else blank])
            for k, cells in enumerate(rows.cells.columns)
        ]
        cells = pa.record_batch(columns, names=rows.cells.schema.names)
        lines = np.append(rows.lines, np.zeros(len(ids), dtype=np.int64))
        return Nodes(pa.concat_arrays([self.ids, ids]), replace(rows, cells=cells, lines=lines))


def linked_nodes(
    source: Source, listed: Listing, rows: Rows | None, choices: ReadOptions
) -> tuple[Nodes, NDArray[np.int32]]:
    """The nodes, and where each of the listing's ids is among them."""
    if source.nodes is None and rows is None:
        ids = id_matching.own_ids(listed)
        rows = all_rows(TypedTable.of(listed.table.label, {"id": ids}))
        return Nodes(ids, replace(rows, columns={"id": 0})), id_matching.locate(listed, ids)
    declared = Nodes.of(all_rows(source.nodes), 0) if source.nodes else None
    if rows is None:
        assert declared is not None
        nodes, found = _covering(declared, listed, choices)
        if "id" in choices.columns:
            nodes = Nodes.of(nodes.rows, id_column(nodes.rows, None, choices))
        return nodes, found

    if declared:
        listed, declared = _by_names_if_listed_so(listed, declared, rows)
    nodes = Nodes.of(rows, id_column(rows, listed.ids, choices))
    nodes, found = _covering(nodes, listed, choices)
    return (_with_attributes(nodes, declared) if declared else nodes), found


def _covering(
    nodes: Nodes, listed: Listing, choices: ReadOptions
) -> tuple[Nodes, NDArray[np.int32]]:
    """A node that the table lacks can do without a group, but not without a fitness."""
    found = id_matching.locate(listed, nodes.ids)
    if (found >= 0).all():
        return nodes, found
    rows, unknown = nodes.rows, listed.ids.filter(found < 0)
    what = f"an id in {rows.label} (column {rows.header[rows.columns['id']] or 1!r})"
    sized = choices.fitness or first_named(rows.header, ["fitness"]) is not None
    if sized or 2 * len(unknown) >= len(found):
        raise id_matching.refusal(listed, unknown, nodes.ids, what)
    if error := id_matching.lookalike(listed, unknown, nodes.ids, what):
        raise error
    logger.warning(
        "%s lacks nodes that have links: %d, such as %s. They are added, with no attributes.",
        *(rows.label, len(unknown), listing(unknown[:3].to_pylist())),
    )
    nodes = nodes.extended(unknown)
    return nodes, np.where(found < 0, positions(listed.ids, nodes.ids), found)


def _by_names_if_listed_so(listed: Listing, declared: Nodes, rows: Rows) -> tuple[Listing, Nodes]:
    """A graph file may number the nodes that the node table calls by their labels."""
    position = first_named(declared.rows.header, ["name", "label"])
    places = positions(listed.ids, declared.ids)
    if position is None or (places < 0).any():
        return listed, declared
    names = declared.rows.text(position)

    def matches(ids: pa.Array) -> int:
        return max(int(np.sum(positions(ids, rows.text(k)) >= 0)) for k in range(len(rows.header)))

    if len(pc.unique(names)) < len(names) or matches(names) < matches(declared.ids):
        return listed, declared
    return replace(listed, ids=names.take(places)), Nodes.of(declared.rows, position)


def _with_attributes(nodes: Nodes, declared: Nodes) -> Nodes:
    """The table's columns, and those of the graph file that it lacks."""
    absent = declared.ids.filter(positions(declared.ids, nodes.ids) < 0)
    if len(absent):
        logger.warning(
            "%s: nodes with no link that are left out, since %s lacks them: %d.",
            *(declared.rows.label, nodes.rows.label, len(absent)),
        )
    own, places = set(map(key, nodes.rows.header)), pc.index_in(nodes.ids, declared.ids)
    header, cells = list(nodes.rows.header), nodes.rows.cells
    for k, name in enumerate(declared.rows.header):
        if k not in (0, declared.rows.columns["id"]) and key(name) not in own:
            column = declared.rows.cells.column(k).take(places).fill_null("")
            cells = cells.append_column(str(len(header)), column)
            header.append(name)
    return replace(nodes, rows=replace(nodes.rows, header=header, cells=cells))


def in_order_of_matrix(rows: Rows, source: Source, choices: ReadOptions) -> Rows:
    label = source.links.label
    if len(rows) != source.unlabelled:
        raise InputError(
            f"{label} has {source.unlabelled:,} rows and no labels, and {rows.label} has "
            f"{len(rows):,} nodes. List each node once, in the order of the matrix."
        )
    announce(f"{label} has no labels, so its nodes are those of {rows.label}, in that order.")
    position = rows.columns.get("id", first_named(rows.header, [*IDS, "name"]))
    if position is None or "id" in choices.columns:
        position = id_column(rows, None, choices)
    return replace(rows, columns=rows.columns | {"id": position})


def not_excluded(
    nodes: Nodes, source: Source, listed: Listing, choices: ReadOptions, group: int | None = None
) -> tuple[NDArray[np.bool_], dict[str, int]]:
    """The members of an excluded group go with it, if `group` is the column that the links join."""
    if not choices.exclude:
        return np.ones(len(nodes.ids), dtype=bool), {}
    ids = excluded_ids(source, choices)
    own = [nodes.ids] + ([] if group is None else [nodes.rows.names(group)])
    kept = np.all([positions(cells, ids) < 0 for cells in own], axis=0)
    logger.warning("%s: nodes that `exclude` leaves out: %d.", nodes.rows.label, np.sum(~kept))
    labels = (
        [] if source.nodes is None else [nodes.rows.names(k) for k in range(len(nodes.rows.header))]
    )
    given = ids[: len(choices.exclude)]
    if absent := given.filter(positions(given, pa.concat_arrays([*own, *labels, listed.idle])) < 0):
        logger.warning(
            "`exclude` has ids that no node has: %s. Ids are text, such as %s.",
            *(listing(absent.to_pylist(), 8), listing(nodes.ids[:3].to_pylist())),
        )
    return kept, {"excluded_nodes": int(np.sum(~kept))}
