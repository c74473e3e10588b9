"""One call from a network to its answer."""

from inspect import Signature
from typing import Any

from netrenorm.notebook.analysis import Analysis
from netrenorm.notebook.entry_keys import described_keys, parameters, refuse_unknown
from netrenorm.notebook.given_network import read_given
from netrenorm.notebook.memory_results import InferredResults, ObservedResults
from netrenorm.notebook.reporting import reporting


def analyze(graph: Any = None, nodes: Any = None, **keys: Any) -> Analysis:
    """Fit the multiscale model to a network, score it on held-out pairs, and test it.

    `graph` is a NetworkX or igraph graph, a DataFrame of links, a matrix with or without labels,
    or the path of any file that the command reads. `nodes` is a DataFrame or a file with a row for
    each node, or one for each of two sides. A graph's direction and its nodes' attributes are used.
    With no `graph`, the links are reconstructed from `nodes`, their totals `fitness=[OUT, IN]`,
    and `links` or `density`.

    The `keys` are those of an entry of `networks` in the config, and None leaves one unset.
    `groups`, `fitness` and `coordinates` name columns or attributes. Each may also be a dict, a
    Series, or an array in the graph's order, and a grouping may be a list of sets. `distances` may
    be a DataFrame or a matrix. Where nothing groups the nodes, the levels are learned.

    It writes no file, and gives the workflow's numbers for the same `seed` and `name`. Bad input
    raises InputError, and whatever is dropped or guessed gives a warning.

    >>> import networkx as nx
    >>> result = analyze(nx.karate_club_graph(), groups="club", weighted=True)
    >>> result.likely_links(1)[["source", "target"]].values.tolist()
    [[0, 33]]
    """
    refuse_unknown(keys)
    keys = {key: value for key, value in keys.items() if value is not None}
    progress = bool(keys.pop("progress", True))
    with reporting(progress):
        given = read_given(graph, nodes, keys.pop("name", None), keys)
        if given.study.only_reconstructs:
            results: Any = InferredResults(given)
            results.record("calibration.json")
        else:
            results = ObservedResults(given)
            results.record("scale_invariance.json")
            results.steps.levels  # noqa: B018 (made here, so that any warning comes with the others)
    return Analysis(results, progress)


# The keys come from the config's schema and manual, for help() and for completion.
vars(analyze)["__signature__"] = Signature(parameters(), return_annotation=Analysis)
analyze.__doc__ = f"{analyze.__doc__ or ''}".rstrip() + "\n" + described_keys()
