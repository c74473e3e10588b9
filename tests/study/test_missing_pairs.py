"""A missing pair is neither a link nor an absence, in every fit."""

import numpy as np
import pytest
from scipy import sparse

from netrenorm import MultiscaleModel
from netrenorm.numerics.factors.grouped import Grouped
from netrenorm.numerics.graph_fit import solve
from netrenorm.records.network import Network
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import ModelOptions

pytestmark = pytest.mark.slow


def simulated(nodes, directed, seed=0):
    """Sizes, distances, groups, a weighted graph, the mask of missing pairs, and the graph with
    those pairs changed.
    """
    rng = np.random.default_rng(seed)
    x, places, groups = rng.lognormal(0, 0.6, nodes), rng.random(nodes), np.arange(nodes) % 4
    distances = 0.05 + np.abs(np.subtract.outer(places, places))
    rates = np.outer(x, x) / distances**0.5 * (1 + 2 * np.equal.outer(groups, groups)) * 4 / nodes
    weights = rng.poisson(rates) * rng.lognormal(0, 0.5, rates.shape)
    hidden = rng.random(rates.shape) < 0.2
    if directed:
        weights += weights.T * (rng.random(rates.shape) < 0.3)
    else:
        weights, hidden = (np.triu(a) + np.triu(a, 1).T for a in (weights, hidden))
    np.fill_diagonal(weights, 0)
    changed = np.where(hidden, 7.0 * (weights == 0), weights)
    return x, distances, groups, weights, hidden, changed


def seen_in(hidden):
    return ~hidden & ~np.eye(len(hidden), dtype=bool)


def rates_of(model):
    return -np.log1p(-model.probabilities())


MEMBERS = [
    {},
    {"fit": "likelihood"},
    {"fit": "degrees"},
    {"fit": "strengths", "weighted": True},
    {"weighted": True},
    {"fitness_exponent": "fit"},
    {"fitness_exponent": "fit", "distance_exponent": "fit"},
    {"fit": "degrees", "distance_exponent": "fit"},
    {"reciprocity": True},
    {"reciprocity": True, "weighted": True, "distance_exponent": 1},
    {"communities": "group"},
    {"communities": "group", "fit": "degrees"},
    {"communities": "group", "reciprocity": True, "distance_exponent": 1},
    {"mixing": "groups"},
    {"mixing": "groups", "fit": "strengths", "weighted": True},
    {"mixing": "learned", "fit": "degrees", "weighted": True},
    {"mixing": "learned", "fit": "degrees", "distance_exponent": "fit"},
    {"mixing": "learned", "distance_exponent": 1},
]


def member(keys, x, distances, groups, weights, directed):
    keys = {"distance_exponent": 0} | keys
    edges = np.argwhere(weights if directed else np.triu(weights)).astype(np.int32)
    ids = np.arange(len(x)).astype(str)
    network = Network(
        ids=ids,
        names=ids,
        fitness=x,
        edges=edges,
        distances=distances,
        groups={"group": groups.astype(str)},
        directed=directed,
        weights=weights[tuple(edges.T)] if keys.pop("weighted", False) else None,
    )
    return Estimator.chosen(network, ModelOptions(self_loops=False, **keys), groups=[groups])


@pytest.mark.parametrize("keys", MEMBERS, ids=lambda keys: " ".join(map(str, keys.items())))
@pytest.mark.parametrize(("nodes", "directed"), [(60, False), (60, True), (270, None)])
def test_no_fitted_number_depends_on_a_missing_pair(keys, nodes, directed):
    directed = bool(directed or "reciprocity" in keys)
    x, distances, groups, weights, hidden, changed = simulated(nodes, directed)
    estimator = member(keys, x, distances, groups, weights, directed)
    first, second = (
        estimator.fit(sparse.csr_array(graph), missing=np.argwhere(hidden)).model
        for graph in (weights, changed)
    )
    p, seen, linked = first.probabilities(), seen_in(hidden), weights > 0
    assert np.array_equal(p, second.probabilities())
    assert first.marks == second.marks

    # Nor is it an absence: each fit's equations hold over the other pairs.
    if keys.get("fit") == "likelihood":
        r = rates_of(first)
        assert (r / np.where(linked, p, np.inf))[seen].sum() == pytest.approx(r[seen].sum())
    else:
        assert p[seen].sum() == pytest.approx(linked[seen].sum())
    if first.marks:
        assert first.expected_weights()[seen].sum() == pytest.approx(weights[seen].sum())
    if "mixing" in keys:
        return
    if keys.get("fit") == "degrees":
        assert (p * seen).sum(1) == pytest.approx((linked * seen).sum(1))
        assert (p * seen).sum(0) == pytest.approx((linked * seen).sum(0))
    if keys.get("fit") == "strengths":
        assert (first.expected_weights() * seen).sum(1) == pytest.approx((weights * seen).sum(1))
    if keys.get("distance_exponent") == "fit":
        assert ((p - linked) * np.log(distances))[seen].sum() == pytest.approx(0, abs=1e-5)
    if "communities" in keys:
        inside = seen & np.equal.outer(groups, groups)
        assert p[inside].sum() == pytest.approx(linked[inside].sum())
    if "reciprocity" in keys:
        one, two = (rates_of(MultiscaleModel.from_terms([term])) for term in first.terms)
        both, whole = p + p.T + np.expm1(-(one + one.T + two)), seen & seen.T
        observed = (linked & linked.T)[whole].sum() / linked[whole].sum()
        assert both[whole].sum() / p[whole].sum() == pytest.approx(observed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("match", ["degrees", "likelihood", "strengths"])
@pytest.mark.parametrize("sized", [False, True])
@pytest.mark.parametrize("table", [None, [[3, 1], [1, 0.5]], [[0, 1], [1, 0]]])
def test_the_fit_without_a_matrix_equals_that_with_zeros_in_one(
    monkeypatch, directed, match, sized, table
):
    monkeypatch.setattr(solve, "MOST_MATRIX_NODES", 0)
    x, _, groups, weights, hidden, _ = simulated(280, directed)
    factor = None if table is None else Grouped.of(groups % 2, table)
    matrix = np.ones(hidden.shape) if table is None else np.asarray(factor)
    weights = weights * (matrix > 0)
    missing = np.argwhere(hidden if directed else np.triu(hidden)).astype(np.int32)
    keys = {"directed": directed, "match": match, "size": x if sized else None}
    found = solve.fit_graph(sparse.csr_array(weights), dyadic=factor, missing=missing, **keys)
    exact = solve.fit_graph(sparse.csr_array(weights * ~hidden), dyadic=matrix * ~hidden, **keys)
    first, second = (
        fit.delta * np.outer(fit.fitness, fit.in_fitness if directed else fit.fitness)
        for fit in (found, exact)
    )
    np.testing.assert_allclose(first[matrix > 0], second[matrix > 0], rtol=1e-6)
    if sized:
        assert found.size_exponent_error == pytest.approx(exact.size_exponent_error, rel=1e-4)


def test_a_node_linked_to_all_that_it_was_seen_with_has_no_finite_fitness():
    *_, weights, hidden, _ = simulated(40, False)
    weights[0, 1:] = weights[1:, 0] = ~hidden[0, 1:]
    assert not len(MultiscaleModel.fit_graph(weights).fitted.infinite)
    model = MultiscaleModel.fit_graph(weights, missing=np.argwhere(hidden))
    assert model.fitted.infinite.tolist() == [0]


def test_missing_pairs_in_either_order_or_repeated_count_once():
    model = MultiscaleModel.fit([1, 1, 1], 1, self_loops=False, missing=[(2, 0), (0, 2), (1, 1)])
    assert model.probabilities([(0, 2), (1, 0)]) == pytest.approx([0.5, 0.5])
    assert model.probabilities([]).shape == (0,)
    with pytest.raises(ValueError, match="missing must hold node numbers from 0 to 2"):
        MultiscaleModel.fit([1, 1, 1], 1, missing=[(0, 3)])
    with pytest.raises(ValueError, match=r"pairs must have a row \(i, j\) a pair"):
        model.probabilities([0, 1])
