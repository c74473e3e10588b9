"""The paper's exact statements, checked on small simulated cases."""

import warnings
from itertools import product

import numpy as np
from numpy.typing import NDArray

from netrenorm.graphs import coarse_grain
from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.kanter import Floats
from netrenorm.paper.claims.exact import EXACT, any_link, relative_error
from netrenorm.paper.claims.other_models import other_model_claims
from netrenorm.paper.claims.record import Claim
from netrenorm.paper.claims.theory_formulas import formula_claims
from netrenorm.records.seeds import generator

_NODES = 60
_SCATTERED = f"simulated: {_NODES} points in a square, log-normal fitness, f = 1/d"


def theory_claims(seed: int) -> list[Claim]:
    rng = generator(seed, "theory")
    points = rng.random((_NODES, 2))
    distances = _distances(points) + 0.02 * np.eye(_NODES)
    model = MultiscaleModel(rng.lognormal(0, 1, _NODES), 0.01, 1 / distances)
    tree = Dendrogram.from_distances(distances)
    return [
        _partition_function(model),
        _multiscale_cuts(model, tree, points),
        _ultrametric(model, tree),
        _lattice(rng),
        _erdos_renyi(),
        *other_model_claims(model.fitness),
        _unit_of_delta(model.fitness, distances),
        *formula_claims(),
    ]


def _partition_function(model: MultiscaleModel) -> Claim:
    model = MultiscaleModel(model.fitness[:5], model.delta, np.asarray(model.dyadic)[:5, :5])
    levels = [model, *map(model.coarse_grain, ([0, 1, 0, 2, 1], [0, 1, 0, 1, 1], [0] * 5))]
    logs = []
    for level in levels:
        p = level.probabilities()[np.triu_indices(len(level.fitness))]
        graphs = np.array(list(product([False, True], repeat=len(p))))
        logs.append(np.log(np.where(graphs, p / (1 - p), 1).prod(axis=1).sum()))
    error = relative_error(np.array(logs), model.log_partition_function())
    return Claim(
        "partition_function",
        "The partition function is the same at every level.",
        "Z = 1/Q(δ)",
        f"ln Z = {logs[0]:.6g}, with relative differences up to {error:.0e}",
        "The sum of exp(−H) over every graph on 5, 3, 2 and 1 blocks gives "
        f"ln Z = (δ/2) Σ x x f, to {EXACT:g}.",
        "simulated: 5 points in a square, log-normal fitness, f = 1/d",
        error <= EXACT,
    )


def _multiscale_cuts(model: MultiscaleModel, tree: Dendrogram, points: Floats) -> Claim:
    low, high = np.quantile(tree.linkage[:, 2], [0.2, 0.9])
    cuts = [tree.cut_at_height(low), tree.cut_at_height(high)]
    cuts += [tree.cut_at_heights(np.where(side < 0.5, low, high)) for side in points.T]
    error = max(
        relative_error(
            model.coarse_grain(labels).probabilities(), any_link(model.probabilities(), labels)
        )
        for labels in cuts
    )
    return Claim(
        "multiscale_cuts",
        "The model keeps its form whether the dendrogram is cut at one height or at several.",
        "exact",
        f"relative differences up to {error:.0e}",
        "For two level cuts and two cuts at mixed heights, the renormalized probabilities equal "
        f"1 − ∏(1 − p) over the members' pairs, to {EXACT:g}.",
        _SCATTERED,
        error <= EXACT,
    )


def _ultrametric(model: MultiscaleModel, tree: Dendrogram) -> Claim:
    distances = tree.ultrametric() + tree.linkage[0, 2] * np.eye(_NODES)
    model = MultiscaleModel(model.fitness, model.delta, 1 / distances)
    errors = []
    for blocks in range(2, _NODES):
        labels = tree.cut(blocks)
        dyadic = np.asarray(model.coarse_grain(labels).dyadic)
        apart = labels[:, None] != labels
        errors.append(relative_error(1 / dyadic[np.ix_(labels, labels)][apart], distances[apart]))
    return Claim(
        "ultrametric_distances",
        "Ultrametric distances are unchanged by renormalization along their own dendrogram.",
        "unchanged",
        f"relative differences up to {max(errors):.0e}",
        "At every cut, the distance between two different blocks equals that between any of their "
        f"members, to {EXACT:g}. A block's distance to itself is an average and is not compared.",
        _SCATTERED,
        max(errors) <= EXACT,
    )


def _lattice(rng: np.random.Generator) -> Claim:
    def sites(side: int) -> NDArray[np.int64]:
        return np.column_stack(np.divmod(np.arange(side**2), side))

    def lattice(side: int) -> NDArray[np.bool_]:
        return _distances(sites(side)) <= 1

    # The lattice's certain self-loops are meant.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model = MultiscaleModel(np.ones(16**2), 1.0, np.where(lattice(16), np.inf, 0))
    graph = model.sample(rng)
    wrong = np.count_nonzero(graph.toarray() != lattice(16))
    for side in (8, 4, 2):
        row, column = (sites(2 * side) // 2).T
        labels = row * side + column
        model, graph = model.coarse_grain(labels), coarse_grain(graph, labels)
        wrong += np.count_nonzero(graph.toarray() != lattice(side))
        wrong += np.count_nonzero(model.probabilities() != lattice(side))
    return Claim(
        "square_lattice",
        "With f infinite up to the spacing and 0 beyond, the scheme is that of the square lattice.",
        "a lattice of twice the spacing",
        f"{wrong} entries differ",
        "Merging 2×2 squares three times, both the graph and the renormalized probabilities equal "
        "the smaller lattice, with a self-loop at each site, in every entry.",
        "a 16×16 lattice",
        bool(wrong == 0),
    )


def _erdos_renyi() -> Claim:
    delta, branching = 1e-3, 3
    p = MultiscaleModel(np.ones(81), delta).probabilities()
    errors = []
    for level in (1, 2, 3):
        p = any_link(p, np.arange(len(p)) // branching)
        pairs = p[~np.eye(len(p), dtype=bool)]
        errors.append(relative_error(pairs, -np.expm1(-delta * branching ** (2 * level))))
    return Claim(
        "erdos_renyi",
        "Equal fitness gives an Erdős–Rényi graph, which stays one when equal blocks merge.",
        "p = 1 − exp(−δb²x²)",
        f"relative differences up to {max(errors):.0e}",
        f"Over three levels, every pair of blocks has the paper's probability, to {EXACT:g}.",
        "81 nodes of equal fitness, merged three at a time",
        max(errors) <= EXACT,
    )


def _unit_of_delta(fitness: Floats, distances: Floats) -> Claim:
    def delta(per_dollar: float, per_kilometre: float) -> float:
        return MultiscaleModel.fit(fitness * per_dollar, 300, 1 / (distances * per_kilometre)).delta

    money = np.log(delta(1000, 1) / delta(1, 1)) / np.log(1000)
    length = np.log(delta(1, 1000) / delta(1, 1)) / np.log(1000)
    as_printed = bool(abs(money + 2) <= 1e-6 and abs(length) <= 1e-6)
    with_km = abs(money + 2) <= 1e-6 and abs(length - 1) <= 1e-6
    return Claim(
        "unit_of_delta",
        "With f = 1/d, the unit of δ involves the fitness alone.",
        "USD⁻²",
        f"δ scales as fitness^{money:.3g} × distance^{length:.3g}",
        "Refitted after a thousandfold change of either unit, δ scales with the power −2 of the "
        "fitness and the power 0 of the distance, to 1e-6. The power 1 is a misprint "
        "of km/USD².",
        _SCATTERED,
        as_printed,
        "misprint" if with_km else None,
    )


def _distances(points: NDArray[np.number]) -> Floats:
    return np.sqrt(((points[:, None] - points) ** 2).sum(axis=-1))
