"""The benchmarks: each makes its input, runs the contenders, and checks answers and targets."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks import from_totals, inputs, mixing, points
from benchmarks.bench import ROOT, Bench, Measured
from benchmarks.one_call import one_call
from benchmarks.workflow import default_run, large_network, rhode_island, years
from netrenorm.model import MultiscaleModel

US = "netrenorm"
# A count of independent links has a variance below its mean, so this is over five deviations.
_CHANCE = 5
# The quickest that converged, of its two parametrizations, three methods, two first guesses, and
# with or without a line search. The key says whether the graph is directed.
_NEMTROPY_SETTINGS = {
    False: [("cm_exp", "newton", "degrees_minor", False), ("cm", "fixed-point", "chung_lu", True)],
    True: [
        ("dcm_exp", "newton", "degrees_minor", False),
        ("dcm_exp", "quasinewton", "degrees_minor", True),
    ],
}


def _check_counts(bench: Bench, what: str, found: Any, expected: Any) -> None:
    score = np.max(np.abs(found - expected) / np.sqrt(np.maximum(expected, 1)))
    bench.check(f"{what}, off the expected by √expected ×", float(score), _CHANCE)


def sample(bench: Bench) -> None:
    levy = inputs.levy_model(nodes := bench.size(10**6, 20_000))
    # igraph's rate is w_i w_j / Σ w, and it floors w. Only whole weights give both one model.
    weights = np.round(levy.delta * levy.fitness.sum() * levy.fitness)
    model = MultiscaleModel(weights, 1 / weights.sum())
    degree = model.expected_degrees().mean()
    print(f"Sample a Lévy graph: {nodes:,} nodes, mean degree {degree:.1f}")
    fitness = bench.save("fitness", weights)
    ours = bench.measure(US, "ours.sample", fitness=fitness, delta=model.delta)
    # igraph takes twice as long on unsorted weights.
    peers = bench.peer("igraph", "peers.igraph_sample", ", rising", fitness=fitness, sign=1)
    peers += bench.peer("igraph", "peers.igraph_sample", ", falling", fitness=fitness, sign=-1)
    # A link within a tenth counts twice in its degree, which the top tenth alone has often.
    tenths = np.argsort(model.fitness).reshape(10, -1)
    expected = model.expected_degrees()[tenths].sum(axis=1)
    for found in (ours, *peers):
        totals = found.answer[tenths].sum(axis=1)
        _check_counts(bench, f"{found.name}: degrees by tenth of fitness", totals, expected)
    bench.speedup(ours, peers, 3)


def _clustering(bench: Bench, model: MultiscaleModel, goal: float) -> None:
    edges = bench.save("edges", inputs.edges_without_loops(model))
    given: dict[str, Any] = {"edges": edges, "nodes": len(model.fitness)}
    ours = bench.measure(US, "ours.clustering", **given)
    peers = bench.peer("igraph", "peers.igraph_clustering", repeats=1, **given)
    peers += bench.peer("networkit", "peers.networkit_clustering", repeats=1, **given)
    for peer in peers:
        bench.compare(ours.answer, peer.answer, f"clustering with {peer.name}", 1e-12)
    bench.speedup(ours, peers, goal)


def sparse_clustering(bench: Bench) -> None:
    nodes = bench.size(10**6, 20_000)
    print(f"Local clustering of a Lévy graph: {nodes:,} nodes, mean degree 20")
    _clustering(bench, inputs.levy_model(nodes), 3)


def dense_clustering(bench: Bench) -> None:
    nodes = bench.size(5000, 600)
    print(f"Local clustering: {nodes:,} nodes, density 0.5")
    _clustering(bench, MultiscaleModel(np.ones(nodes), np.log(2)), 20)


def _wmsm_unit(delta: float) -> float:
    """wmsm searches from δ = 1/2, so a unit in which δ is from 0.1 to 1 suits it best."""
    return float(10 ** (np.ceil(np.log10(delta)) / 2))


def fit(bench: Bench) -> None:
    model = inputs.levy_model(nodes := bench.size(10**4, 1000))
    print(f"Fit δ with f = 1: {nodes:,} nodes, to 1e-10")
    unit = _wmsm_unit(model.delta)
    given: dict[str, Any] = {"fitness": bench.save("fitness", model.fitness * unit)}
    given["links"] = 10 * nodes
    ours = bench.measure(US, "ours.fit", **given)
    peers = bench.peer("wmsm", "peers.wmsm_fit", repeats=1, **given)
    # Its model is directed, so it has each link twice.
    given["links"] *= 2
    peers += bench.peer("graph-ensembles", "peers.graph_ensembles_fit", repeats=1, **given)
    for peer in peers:
        bench.compare(ours.answer, peer.answer, f"δ with {peer.name}", 1e-9)
    bench.speedup(ours, peers, 200)


def fit_growth(bench: Bench) -> None:
    print("Fit δ and all expected degrees, f = 1, at two sizes")
    seconds = []
    for nodes in (smaller := bench.size(10**6, 20_000), 10 * smaller):
        fitness = bench.save("fitness", inputs.levy_fitness(nodes))
        name = f"{US}, {nodes:,} nodes"
        found = bench.measure(name, "ours.fit_and_degrees", fitness=fitness, links=10 * nodes)
        bench.compare(found.answer, np.array(20.0 * nodes), "total degree with 2 × links", 1e-10)
        seconds.append(found.seconds)
    ratio = seconds[1] / seconds[0]
    bench.target(f"{ratio:.1f}× the time for 10× the nodes", "at most 13×", ratio <= 13)


def directed(bench: Bench) -> None:
    model = inputs.pareto_model(nodes := bench.size(10**4, 1000), directed=True)
    print(f"Fit δ, and then sample, directed: {nodes:,} nodes, {10 * nodes:,} links")
    sides = np.array([model.fitness, model.in_fitness])
    given: dict[str, Any] = {"fitness": bench.save("fitness", sides), "links": 10 * nodes}
    ours = bench.measure(f"{US}, fit", "ours.fit_directed", **given)
    peers = bench.peer("graph-ensembles", "peers.graph_ensembles_fit", ", fit", repeats=1, **given)
    for peer in peers:
        bench.compare(ours.answer, peer.answer, f"δ with {peer.name}", 1e-9)
    bench.speedup(ours, peers, 200)

    given = {"fitness": given["fitness"], "delta": model.delta}
    ours = bench.measure(f"{US}, sample", "ours.sample_directed", **given)
    peers = bench.peer("graph-ensembles", "peers.graph_ensembles_sample", ", sample", **given)
    tenths = np.argsort(sides).reshape(2, 10, -1)

    def by_tenth(degrees: Any) -> Any:
        return np.array([degrees[side][tenths[side]].sum(axis=1) for side in (0, 1)])

    expected = by_tenth([model.expected_degrees(incoming=side) for side in (False, True)])
    for found in (ours, *peers):
        _check_counts(bench, f"{found.name}: degrees by tenth", by_tenth(found.answer), expected)
    bench.speedup(ours, peers, 50)


def weights(bench: Bench) -> None:
    graph = inputs.weighted_graph(nodes := bench.size(10**4, 1000))
    print(f"Fit with weights, and expected degrees and strengths: {nodes:,} nodes, directed")
    print("  wmsm also makes two dense matrices. Only netrenorm fits the spread of the weights.")
    path = _saved(bench, graph)
    ours = bench.measure(US, "ours.fit_weights", graph=path)
    x, y = graph.sum(axis=1), graph.sum(axis=0)
    exact = x * (y.sum() - y) / y.sum()
    bench.compare(ours.answer[-nodes:], exact, "strengths with their closed form", 1e-9)
    given: dict[str, Any] = {"graph": path, "unit": _wmsm_unit(ours.answer[0]), "repeats": 1}
    peers = bench.peer("wmsm", "peers.wmsm_weights", moments=True, **given)
    least = bench.peer("wmsm", "peers.wmsm_weights", ", δ alone", moments=False, **given)
    for peer in peers + least:
        bench.compare(ours.answer[: len(peer.answer)], peer.answer, f"with {peer.name}", 1e-8)
    bench.speedup(ours, peers, 200)
    for peer in least:
        print(f"  => {peer.seconds / ours.seconds:,.1f}× as fast as {peer.name}")


def _saved(bench: Bench, graph: sparse.csr_array) -> str:
    sparse.save_npz(path := bench.folder / "graph.npz", graph, compressed=False)
    return str(path)


def _node_fit(bench: Bench, model: MultiscaleModel) -> tuple[Measured, Any]:
    """Our fit to a sample of the model, and that sample's degrees."""
    graph = model.without_self_loops().sample(0)
    degrees = np.array([graph.sum(axis=1), graph.sum(axis=0)][: 1 + model.directed])
    name = f"{US}, {'directed' if model.directed else 'undirected'}"
    ours = bench.measure(
        name, "ours.fit_nodes", graph=_saved(bench, graph), directed=model.directed
    )
    bench.compare(ours.answer, degrees, "expected degrees with the observed", 1e-9)
    return ours, degrees


def node_fit(bench: Bench) -> None:
    nodes = bench.size(10**4, 1000)
    print(f"Fit a fitness for each node to its degree: {nodes:,} nodes, {10 * nodes:,} links")
    print(
        "  NEMtropy matches the same degrees with p = z/(1 + z), and is given them ready counted."
    )
    for one_way, candidates in _NEMTROPY_SETTINGS.items():
        ours, degrees = _node_fit(bench, inputs.pareto_model(nodes, one_way))
        given: dict[str, Any] = {"degrees": bench.save("degrees", degrees)}
        peers = []
        for each in candidates:
            note = f", {each[1]}"
            peers += bench.peer("NEMtropy", "peers.nemtropy_fit", note, settings=each, **given)
        errors = [np.max(abs(peer.answer - ours.answer) / degrees.clip(min=1)) for peer in peers]
        if peers:
            bench.check("expected degrees with NEMtropy's best, relative", min(errors), 1e-4)
        bench.speedup(ours, [p for p, off in zip(peers, errors, strict=True) if off <= 1e-4], 10)


def node_fit_large(bench: Bench) -> None:
    nodes = bench.size(10**6, 20_000)
    print(f"The same beside one sample of that graph: {nodes:,} nodes, {10 * nodes:,} links")
    for one_way in (False, True):
        model = inputs.pareto_model(nodes, one_way)
        ours, _ = _node_fit(bench, model)
        fitness = [model.fitness, model.in_fitness] if one_way else model.fitness
        given: dict[str, Any] = {"fitness": bench.save("fitness", fitness), "delta": model.delta}
        drawn = bench.measure("one sample", f"ours.sample{'_directed' * one_way}", **given)
        ratio = ours.seconds / drawn.seconds
        bench.target(f"{ratio:.1f}× the time of one sample", "at most 20×", ratio <= 20)
        bench.target(f"{ours.peak / 1e9:.2f} GB", "under 2 GB", ours.peak < 2e9)


def _in_fresh_process(bench: Bench, contender: str, given: dict[str, Any]) -> float:
    """The least time from starting Python to its exit."""
    module, name = contender.split(".")
    code = f"from benchmarks.{module} import {name}; {name}(**{given!r}).run()"
    times = []
    for _ in range(min(bench.repeats, 3)):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
        times.append(time.perf_counter() - start)
    print(f"  {contender + ', with imports':<34}{min(times):10.4f} s")
    return min(times)


def baci(bench: Bench) -> None:
    rows = bench.size(10**7, 10**5)
    print(f"Total one year of simulated BACI from its zip: {rows:,} rows")
    archive = bench.folder / "BACI_HS92_V202601.zip"
    given: dict[str, Any] = {"archive": str(archive), "year": inputs.YEAR}
    inputs.write_baci(archive, rows, compression=6)
    ours = bench.measure(US, "ours.read_trade", **given)
    peers = bench.peer("pandas", "peers.pandas_trade", **given)
    ours_cold, pandas_cold = (
        _in_fresh_process(bench, name, given) for name in ("ours.read_trade", "peers.pandas_trade")
    )
    # Only memory is compared at this size, so the quickest compression will do.
    inputs.write_baci(archive, 10 * rows, compression=1)
    larger = bench.measure(f"{US}, {10 * rows:,} rows", "ours.read_trade", repeats=1, **given)
    archive.unlink()
    for peer in peers:
        bench.compare(ours.answer, peer.answer, f"totals with {peer.name}", 1e-12)
    bench.speedup(ours, peers, 3)
    ratio = pandas_cold / ours_cold
    bench.target(f"{ratio:.1f}× as fast as pandas in a fresh process", "3×", ratio >= 3)
    bench.target(f"{ours.peak / 1e6:.0f} MB", "under 400 MB", ours.peak < 400e6)
    ratio = larger.peak / ours.peak
    bench.target(f"{ratio:.2f}× the memory for 10× the rows", "1×, within 10%", ratio <= 1.1)


def large(bench: Bench) -> None:
    model = inputs.levy_model(nodes := bench.size(10**7, 50_000))
    print(f"Sample, coarse-grain, statistics of both: {nodes:,} nodes, {10 * nodes:,} links")
    fitness = bench.save("fitness", model.fitness)
    ours = bench.measure(US, "ours.whole_flow", repeats=1, fitness=fitness, delta=model.delta)
    levels = model, model.coarse_grain(np.arange(nodes) // 2)
    expected = np.array([level.expected_links() for level in levels])
    _check_counts(bench, "links at both levels", ours.answer, expected)
    bench.target(f"{ours.peak / 1e9:.1f} GB", "under 8 GB", ours.peak < 8e9)


def distances(bench: Bench) -> None:
    nodes = bench.size(10**4, 1000)
    links, blocks = nodes**2 // 100, nodes // 10
    print(f"Fit, renormalize and sample with distances: {nodes:,} nodes, {links:,} links")
    places = bench.save("places", inputs.places(nodes))
    given: dict[str, Any] = {"places": places, "links": links, "blocks": blocks}
    ours = bench.measure(US, "ours.with_distances", **given)
    plain = bench.measure("plain NumPy", "peers.numpy_with_distances", **given)
    bench.compare(ours.answer[1:], plain.answer[1:], "δ and the blocks' f", 1e-9)
    _check_counts(bench, "links of both", np.array([ours.answer[0], plain.answer[0]]), links)
    bench.speedup(ours, [plain], 2)
    ratio = ours.peak / (8 * nodes**2)
    bench.target(f"peak memory {ratio:.2f}× the matrix, itself included", "under 2×", ratio < 2)


def ensemble(bench: Bench) -> None:
    graphs, nodes = bench.size(1000, 50), 200
    print(f"Node statistics of an ensemble: {graphs:,} graphs of {nodes} nodes, density 0.7")
    linked = np.random.default_rng(0).random((graphs, nodes * (nodes + 1) // 2)) < 0.7
    given: dict[str, Any] = {"bits": bench.save("bits", np.packbits(linked, axis=1))}
    ours = bench.measure(US, "ours.packed", nodes=nodes, **given)
    plain = bench.measure("plain NumPy, triangles only", "peers.numpy_packed", nodes=nodes, **given)
    bench.compare(ours.answer, plain.answer.astype(float), "triangles", 0)
    print(f"  => {plain.seconds / ours.seconds:.1f}× as fast as plain NumPy")


CASES: dict[str, Callable[[Bench], None]] = {
    case.__name__: case
    for case in (
        sample,
        sparse_clustering,
        dense_clustering,
        fit,
        fit_growth,
        directed,
        from_totals.totals,
        weights,
        node_fit,
        node_fit_large,
        baci,
        large,
        distances,
        points.points,
        points.points_growth,
        ensemble,
        *mixing.CASES,
        one_call,
        default_run,
        years,
        large_network,
        rhode_island,
    )
}
