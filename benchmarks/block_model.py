"""graph-tool's side of the benchmarks of mixing. Nothing here imports netrenorm."""

import time
import warnings
from typing import Any

import numpy as np

from benchmarks.held_out import splits
from benchmarks.worker import Task

with warnings.catch_warnings():
    # It warns that it cannot draw.
    warnings.simplefilter("ignore")
    import graph_tool.all as gt

_SWEEPS, _SAMPLES = 300, 40


def _graph(links: Any, nodes: int, directed: bool) -> Any:
    graph = gt.Graph(nodes, directed=directed)
    graph.add_edge_list(links)
    return graph


def _levels(graph: Any) -> list[Any]:
    state = gt.minimize_nested_blockmodel_dl(graph)
    found = [state.project_partition(level, 0).a for level in range(len(state.levels))]
    return [np.unique(labels, return_inverse=True)[1] for labels in found]


def _seed() -> None:
    gt.seed_rng(1)
    np.random.seed(1)  # noqa: NPY002


def levels(edges: list[str], nodes: int) -> Task:
    """The five finest levels of each graph."""
    _seed()
    graphs = [_graph(np.load(file), nodes, False) for file in edges]
    return Task(lambda: [_levels(graph)[:5] for graph in graphs])


def _rates(levels: list[Any], links: Any, pairs: Any, directed: bool) -> Any:
    """The nested model's odds of one more link at each pair, up to a constant.

    Each level spreads the links of a pair of parents evenly over all tables of counts, as the
    finest does a group's link ends over its nodes.
    """
    ends = links if directed else np.concatenate([links, links[:, ::-1]])
    rates, finest = np.ones(len(pairs)), levels[0]
    for side in range(2):
        degrees = np.bincount(ends[:, side], minlength=len(finest)) + 1
        rates *= (degrees / np.bincount(finest, degrees)[finest])[pairs[:, side]]
    for below, labels in zip([None, *levels], [*levels, 0 * finest], strict=True):
        counts = np.zeros((labels.max() + 1,) * 2)
        np.add.at(counts, tuple(labels[ends].T), 1)
        r, s = labels[pairs].T
        own = (r == s) & (not directed)
        count = counts[r, s] / (1 + own)
        rates *= count + 1
        if below is None:
            rates *= 1 + own
        else:
            children = np.bincount(labels[np.unique(below, return_index=True)[1]])
            rates /= count + children[r] * (children[s] + own) / (1 + own)
    return rates


def nested(runs: int, **given: Any) -> Task:
    """Each run's rates on the held-out pairs, which it takes for absent. The fits are timed."""
    _seed()
    parts, directed = list(splits(**given)), given["directed"]
    graphs = [_graph(part.links, given["nodes"], directed) for part in parts]

    def rates(found: list[list[Any]]) -> Any:
        return np.hstack(
            [
                [_rates(levels, part.links, part.held, directed) for levels in fits]
                for part, fits in zip(parts, found, strict=True)
            ]
        )

    return Task(lambda: [[_levels(graph) for _ in range(runs)] for graph in graphs], rates)


def measured(patience: float, **given: Any) -> Task:
    """The posterior chances of pairs that are truly missing. None after `patience` CPU seconds."""
    _seed()
    (part,) = splits(**given)
    shape = given["nodes"], given["directed"]
    graph = _graph(np.concatenate([part.links, part.held]), *shape)
    seen = graph.new_ep("int64_t", vals=np.arange(graph.num_edges()) < len(part.links))

    def run() -> Any:
        stop, chances = time.process_time() + patience, []
        start = gt.minimize_nested_blockmodel_dl(_graph(part.links, *shape))
        # What was seen is free of error.
        state = gt.MeasuredBlockState(graph, seen, seen.copy(), lp=-30, lq=-30, bstate=start)
        for sweep in range(_SWEEPS + 5 * _SAMPLES):
            if time.process_time() > stop:
                return []
            state.mcmc_sweep(niter=10)
            if sweep >= _SWEEPS and sweep % 5 == 0:
                chances.append(np.exp(state.get_edges_prob(part.held)))
        return np.mean(chances, axis=0)

    return Task(run)
