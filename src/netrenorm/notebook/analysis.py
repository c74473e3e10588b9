"""What `analyze` returns."""

from collections import Counter
from copy import copy
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.model import MultiscaleModel
from netrenorm.notebook import display
from netrenorm.notebook.memory_results import MemoryResults, ObservedResults
from netrenorm.notebook.reporting import reporting
from netrenorm.numerics.alignment import NodeIds, with_ids
from netrenorm.study.level_graphs import graph_tables
from netrenorm.study.levels import Level
from netrenorm.study.verdict.check import ScaleInvarianceResult, as_result
from netrenorm.study.views.surprises import likeliest_absences, likeliest_absences_of

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Analysis:
    """The result of `analyze`. It shows its answer as text, or in a notebook as HTML.

    Its tables have the columns of the workflow's files of the same names. With `edges_between`
    or totals alone, nothing can be tested, and it offers only `likely_links`, `plot` and `save`.
    """

    def __init__(self, results: MemoryResults, progress: bool) -> None:
        self._results, self._progress = results, progress
        self._labels = results.given.labels

    def __repr__(self) -> str:
        return display.as_text(self._results)

    def _repr_html_(self) -> str:
        return display.as_html(self._results)

    @property
    def model(self) -> MultiscaleModel:
        """The fitted model. Its nodes are in the order of `partitions.index`."""
        model = copy(self._observed("model").steps.fit[0])
        return with_ids(model, NodeIds(self._labels, "chosen"))

    @property
    def verdict(self) -> ScaleInvarianceResult:
        """The test, as `check_scale_invariance` returns it."""
        return as_result(*self._observed("verdict").steps.test)

    @property
    def models(self) -> pd.DataFrame:
        """The scores on held-out pairs of this model, of other members and of rivals."""
        return self._observed("models").steps.scores.models.copy()

    @property
    def carried(self) -> pd.DataFrame:
        """The skill at each level, carried up from the nodes and refitted there."""
        return self._observed("carried").steps.scores.carried.copy()

    @property
    def levels(self) -> pd.DataFrame:
        """Each level's observed and expected properties. The first use draws the ensembles."""
        with reporting(self._progress):
            return self._observed("levels").steps.bands[0].copy()

    @property
    def partitions(self) -> pd.DataFrame:
        """A row for each node, with its name, its fitness and its block at each level.

        A block goes by its name, as in `graph`. A column's `.cat.codes` are the blocks' numbers.
        """
        results = self._observed("partitions")
        table = results.table("partitions.csv").drop(columns=["id", "level_0"])
        for level in results.steps.levels[1:]:
            blocks = pd.Categorical.from_codes(level.labels, _distinct_names(level))
            table[f"level_{level.number}"] = blocks
        return table.set_index(self._labels)

    def likely_links(self, count: int = 20, source: Any = None) -> pd.DataFrame:
        """The `count` likeliest absent pairs of distinct nodes: source, target and probability.

        Given a node as `source`, they are its own: what this country might export next.
        Of a reconstruction these are the likeliest links, and a weight may follow.
        """
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"`count` is {count!r}. Give a whole number from 1 up.")
        results = self._results
        with reporting(self._progress):
            if isinstance(results, ObservedResults) or source is not None:
                nodes = self._observed("source").steps.levels[0]
                if source is None:
                    pairs = likeliest_absences(nodes, count)
                else:
                    pairs = likeliest_absences_of(nodes, self._number(source), count)
                columns = {"source": pairs.source, "target": pairs.target}
                table = pd.DataFrame(columns | {"probability": -np.expm1(-pairs.rate)})
            else:
                table = results.table("reconstructed_links.csv").query("source != target")
                table = table.nlargest(count, list(table.filter(["probability", "weight"])))
                table = table.drop(columns=["source_block", "target_block", "prior"])
                for end in ("source", "target"):
                    table[end] = pd.Index(results.network.ids).get_indexer(table[end])
        ends = {end: self._labels.take(table[end]) for end in ("source", "target")}
        return table.assign(**ends).query("probability > 0").reset_index(drop=True)

    def graph(self, level: int | str = 0) -> "nx.Graph":
        """The observed graph at a level, given by its number or by the name of its grouping.

        Nodes keep their labels, and blocks go by their names. Each has its `fitness`, its number
        of `members`, any coordinates, and its `parent` where the next level nests. Each link has
        its `probability` and any `weight`.
        """
        import networkx as nx

        results = self._observed("graph")
        own = self._level(results, level)
        blocks, links = graph_tables(results.network, results.steps.hierarchy.cuts, own)
        nodes = _distinct_names(own) if own.number else self._labels.tolist()
        if "parent" in blocks:
            above = _distinct_names(results.steps.levels[own.number + 1])
            blocks["parent"] = [above[parent] for parent in blocks["parent"]]
        graph = nx.DiGraph() if own.directed else nx.Graph()
        graph.add_nodes_from(zip(nodes, blocks.to_dict("records"), strict=True))
        rows = links.to_dict("records")
        graph.add_edges_from((nodes[r.pop("source")], nodes[r.pop("target")], r) for r in rows)
        return graph

    def plot(self, name: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """One of the workflow's figures, by default "carried".

        The others are "network_levels", "goodness_of_fit", "delta_by_level", "renormalized",
        "rivals", "reconstruction", "global_properties" and "local_properties", and "dendrogram"
        and "block_map" where there are distances and coordinates. With `edges_between` they are
        "link_probabilities" and "network_levels". "carried" has one panel, and can draw on `ax`.
        """
        from netrenorm.notebook.plots import draw

        with reporting(self._progress):
            return draw(self._results, name, ax)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the workflow's files into a new or empty folder, and return the page's path."""
        from netrenorm.notebook.saving import save_results

        with reporting(self._progress):
            return save_results(self._results, Path(folder).expanduser())

    def _number(self, node: Any) -> int:
        labels = self._labels.tolist()
        if node not in labels:
            raise InputError(f"There is no node {node!r}. Choose one such as {labels[0]!r}.")
        return labels.index(node)

    def _observed(self, wanted: str) -> ObservedResults:
        if not isinstance(self._results, ObservedResults):
            raise _UnobservedError(
                f"`{wanted}` needs the links between the nodes, which `edges_between` does not "
                "give, nor do totals. Use `likely_links`, `plot` or `save`."
            )
        return self._results

    @staticmethod
    def _level(results: ObservedResults, wanted: Any) -> Level:
        for level in results.steps.levels:
            if wanted in (level.number, level.grouping or None):
                return level
        named = "".join(f", or {name!r}" for name in results.groupings if name)
        last = len(results.groupings) - 1
        raise InputError(f"There is no level {wanted!r}. Choose from 0 to {last}{named}.")


class _UnobservedError(InputError, AttributeError):
    """An AttributeError too, so that a notebook can still inspect the object."""


def _distinct_names(level: Level) -> list[str]:
    """Blocks that share a name are told apart by their numbers."""
    names = level.names.tolist()
    uses = Counter(names)
    return [f"{name} [{block}]" if uses[name] > 1 else name for block, name in enumerate(names)]
