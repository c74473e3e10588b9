"""The benchmarks of learned mixing and learned levels, beside graph-tool's nested block model."""

from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from benchmarks.bench import Bench
from benchmarks.held_out import average_precision, bits_per_link, mutual_information, splits
from benchmarks.planted import WITH_LEVELS, WITHOUT_LEVELS, Planted
from benchmarks.real_networks import FILES, real_links
from netrenorm.hierarchy import learn_levels

US, PEER = "netrenorm", "graph-tool"
_RUNS = 8
_PATIENCE = 200  # CPU seconds for MeasuredBlockState on one network
_CONVERSIONS = (lambda r: -np.expm1(-r), lambda r: r / (1 + r), lambda r: np.minimum(r, 0.999))


def _hold_out(bench: Bench, name: str, directed: bool) -> tuple[dict[str, Any], Any] | None:
    """The contenders' arguments, and the truth. Fold 0 served for tuning, and is never scored."""
    if (links := real_links(name, directed)) is None:
        return None
    nodes = int(links.max()) + 1
    folds = list(range(1, 10)) if len(links) < 1000 and not bench.quick else [1]
    print(f"  {name}: {nodes:,} nodes, {len(links):,} links, folds {folds}")
    given: dict[str, Any] = {"edges": bench.save("edges", links), "nodes": nodes}
    given |= {"directed": directed, "folds": folds}
    return given, np.concatenate([part.linked for part in splits(**given)])


def _scores(chances: Any, linked: Any) -> tuple[float, float]:
    return bits_per_link(chances, linked), average_precision(chances, linked)


def _best_scores(rates: Any, linked: Any) -> tuple[float, float]:
    """The peer gets the conversion to chances, and the scale, that suit the held-out pairs best."""

    def bits(log_scale: float, convert: Any) -> float:
        return bits_per_link(np.minimum(convert(np.exp(log_scale) * rates), 1 - 1e-9), linked)

    least = min(minimize_scalar(bits, bounds=(-2, 3), args=(c,)).fun for c in _CONVERSIONS)
    return float(least), average_precision(rates, linked)


def _text(scores: Any) -> str:
    return f"{scores[0]:.3f} bits, AP {scores[1]:.3f}"


def _beats(ours: Any, theirs: Any) -> bool:
    return bool(ours[0] < theirs[0] and ours[1] > theirs[1])


def _held_out(bench: Bench, names: list[str], directed: bool) -> None:
    for name in names[:1] if bench.quick else names:
        if (found := _hold_out(bench, name, directed)) is None:
            return
        given, linked = found
        runs = bench.size(_RUNS, 1)
        peers = bench.peer(
            PEER, "block_model.nested", f", {runs} runs", repeats=1, runs=runs, **given
        )
        ours = _scores(
            bench.measure(US, "learners.learned_model", repeats=1, **given).answer, linked
        )
        print(f"  => {_text(ours)}")
        for peer in peers:
            mean = _best_scores(peer.answer.mean(axis=0), linked)
            bench.target(f"the mean of its runs: {_text(mean)}", "beaten", _beats(ours, mean))
            one = np.mean([_best_scores(rates, linked) for rates in peer.answer], axis=0)
            print(f"  => one of its runs, on average: {_text(one)}")
            if given["nodes"] >= 1000:
                _time_to_match(bench, given, linked, one, peer.cpu / runs)


def _time_to_match(bench: Bench, given: Any, linked: Any, goal: Any, seconds: float) -> None:
    for trees in (1, 2, 4, 8, 16):
        found = bench.measure(
            f"{US}, trees: {trees}", "learners.learned_trees", trees=trees, **given
        )
        if _beats(scores := _scores(-np.expm1(-found.answer), linked), goal):
            ratio = seconds / found.cpu
            bench.target(f"{_text(scores)}, in 1/{ratio:.0f} of a run's CPU", "1/20", ratio >= 20)
            return
    bench.target("one of its runs is not matched", "1/20 of its CPU", False)


def held_out(bench: Bench) -> None:
    print("Predict a tenth of the pairs of real networks, undirected")
    _held_out(bench, list(FILES), False)


def held_out_directed(bench: Bench) -> None:
    print("Predict a tenth of the pairs of real networks, directed")
    _held_out(bench, ["flights", "BEA", "IRS"], True)


def held_out_measured(bench: Bench) -> None:
    print("The same directed pairs, with graph-tool's MeasuredBlockState")
    for name in ["flights", "BEA", "IRS"][: bench.size(3, 1)]:
        if (found := _hold_out(bench, name, True)) is None:
            return
        given, linked = found
        patience = bench.size(_PATIENCE, 1)
        for peer in bench.peer(PEER, "block_model.measured", repeats=1, patience=patience, **given):
            if len(peer.answer):
                print(f"  => {_text(_scores(np.minimum(peer.answer, 1 - 1e-9), linked))}")
            else:
                print(f"  => not finished in {patience} s of CPU")


def no_levels(bench: Bench) -> None:
    graphs = bench.size(150, 2)
    print(f"Levels found in simulated graphs with f = 1: {graphs} undirected, and as many directed")
    for name, draw in WITHOUT_LEVELS.items():
        found = 0
        for seed, way in np.ndindex(graphs, 2):
            graph = draw(100 + seed, bool(way))
            found += bool(learn_levels(graph, directed=bool(way), rng=seed))
        bench.target(f"{name}: {found} of {2 * graphs}", "under 1%", found < 0.02 * graphs)


def _recovered(found: Any, planted: Any) -> Any:
    """For each planted level, the NMI of the nearest that was found, as a mean over the graphs."""
    scores = [
        [max(mutual_information(level, true) for level in levels) for true in truth]
        for levels, truth in zip(found, planted, strict=True)
    ]
    return np.mean(scores, axis=0).round(3)


def planted_levels(bench: Bench) -> None:
    graphs = bench.size(10, 1)
    print(f"Recover the levels planted in simulated graphs, {graphs} of each kind")
    for name, law in WITH_LEVELS.items():
        print(f"  {name}: {law.nodes:,} nodes")
        # Lower seeds served for tuning.
        links, planted = zip(*(law.draw(100 + seed) for seed in range(graphs)), strict=True)
        files = [bench.save(f"edges_{number}", edges) for number, edges in enumerate(links)]
        given: dict[str, Any] = {"edges": files, "nodes": law.nodes, "repeats": 1}
        ours = _recovered(bench.measure(US, "learners.learned_levels", **given).answer, planted)
        print(f"  => NMI {ours}")
        for peer in bench.peer(PEER, "block_model.levels", **given):
            theirs = _recovered(peer.answer, planted)
            bench.target(f"its NMI {theirs}", "at least equalled", bool(all(ours >= theirs)))


def _learn(bench: Bench, nodes: int) -> list[float]:
    links, planted = Planted(nodes, 21, (256, 16), (600, 20, 1), 1).draw(0)
    print(f"  {nodes:,} nodes, {len(links):,} links")
    edges = bench.save("edges", links)
    levels = bench.measure(
        "levels", "learners.learned_levels", repeats=1, edges=[edges], nodes=nodes
    )
    print(f"  => NMI {_recovered(levels.answer, [planted])}")
    given: dict[str, Any] = {"edges": edges, "nodes": nodes, "directed": False, "folds": []}
    model = bench.measure("the model", "learners.learned_model", repeats=1, **given)
    if nodes <= 10**5:
        peak = max(levels.peak, model.peak) / 1e9
        bench.target(f"{peak:.2f} GB", "under 2 GB", peak < 2)
    return [levels.seconds, model.seconds]


def learning(bench: Bench) -> None:
    print("Learn the levels and the mixing of a simulated graph with 256 in 16 groups")
    _learn(bench, bench.size(10**5, 2000))


def learning_growth(bench: Bench) -> None:
    print("Learn the levels and the mixing of such graphs, at two sizes")
    small, large = (_learn(bench, bench.size(10**5, 500) * times) for times in (1, 10))
    for name, ratio in zip(("levels", "the model"), np.divide(large, small), strict=True):
        bench.target(f"{name}: {ratio:.1f}× the time", "at most 15×", ratio <= 15)


CASES = (
    *(held_out, held_out_directed, held_out_measured),
    *(no_levels, planted_levels, learning, learning_growth),
)
