"""The benchmarks: each makes its input, runs the contenders, and checks answers and targets."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks import inputs
from benchmarks.bench import Bench
from benchmarks.workflow import default_run, large_network
from netrenorm.model import MultiscaleModel

US = "netrenorm"
# A count of independent links has a variance below its mean, so this is over five deviations.
_CHANCE = 5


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
    peers = bench.peer("igraph", "peers.igraph_clustering", **given)
    peers += bench.peer("networkit", "peers.networkit_clustering", **given)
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


def fit(bench: Bench) -> None:
    model = inputs.levy_model(nodes := bench.size(10**4, 1000))
    print(f"Fit δ with f = 1: {nodes:,} nodes, to 1e-10")
    # wmsm searches from δ = 1/2, so a unit in which δ is from 0.1 to 1 suits it best.
    unit = 10 ** (np.ceil(np.log10(model.delta)) / 2)
    given: dict[str, Any] = {"fitness": bench.save("fitness", model.fitness * unit)}
    given["links"] = 10 * nodes
    ours = bench.measure(US, "ours.fit", **given)
    peers = bench.peer("wmsm", "peers.wmsm_fit", **given)
    peers += bench.peer("graph-ensembles", "peers.graph_ensembles_fit", **given)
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


def baci(bench: Bench) -> None:
    rows = bench.size(10**7, 10**5)
    print(f"Total one year of simulated BACI from its zip: {rows:,} rows")
    archive = bench.folder / "BACI_HS92_V202601.zip"
    given: dict[str, Any] = {"archive": str(archive), "year": inputs.YEAR}
    inputs.write_baci(archive, rows, compression=6)
    ours = bench.measure(US, "ours.read_trade", **given)
    peers = bench.peer("pandas", "peers.pandas_trade", **given)
    # Only memory is compared at this size, so the quickest compression will do.
    inputs.write_baci(archive, 10 * rows, compression=1)
    larger = bench.measure(f"{US}, {10 * rows:,} rows", "ours.read_trade", repeats=1, **given)
    archive.unlink()
    for peer in peers:
        bench.compare(ours.answer, peer.answer, f"totals with {peer.name}", 1e-12)
    bench.speedup(ours, peers, 3)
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
        baci,
        large,
        distances,
        ensemble,
        default_run,
        large_network,
    )
}
