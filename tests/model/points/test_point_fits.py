"""Every fit from points, against the same fit with the matrix of all pairs."""

import numpy as np
import pytest
from places import places

from netrenorm import MultiscaleModel
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.law import Reconstruction

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("no_matrix"),
    pytest.mark.filterwarnings("ignore:pairs of distinct nodes at distance 0"),
]
NODES = 500


def drawn(kind, exponent, directed, nodes=NODES):
    rng = np.random.default_rng(4)
    points, matrix = places(kind, nodes, rng)
    x, y = rng.lognormal(0, 1, (2, nodes))
    y = y if directed else None
    model = MultiscaleModel.fit(x, 8 * nodes, matrix**-exponent, False, in_fitness=y)
    model = MultiscaleModel.from_terms(model.without_self_loops().terms, (2.0, 1.0))
    return points, matrix, model, model.sample(rng), rng.integers(nodes, size=(20 * nodes, 2))


@pytest.mark.parametrize("match", ["degrees", "likelihood", "strengths"])
@pytest.mark.parametrize(
    ("kind", "exponent", "directed", "options"),
    [
        ("towns", 1, True, "missing"),
        ("square", 4, True, ""),
        ("half at one place", 2, False, "missing"),
        ("poles", 0, False, "size"),
        ("date line", 2, True, "size missing held"),
        ("cube", 3, False, "held"),
    ],
)
def test_a_fit_to_the_graph_is_that_of_the_matrix(kind, exponent, directed, options, match):
    if (match, exponent) == ("strengths", 4):
        exponent = 2  # The matrix's own fit would take a minute.
    points, matrix, truth, graph, missing = drawn(kind, exponent, directed)
    keys = {"directed": directed, "match": match}
    if "size" in options:
        keys["size"] = (truth.fitness, truth.in_fitness) if directed else truth.fitness
    keys["missing"] = missing if "missing" in options else None
    keys["distance_exponent"] = exponent if "held" in options else None
    ours, theirs = (MultiscaleModel.fit_graph(graph, distances=d, **keys) for d in (points, matrix))
    assert not ours.terms[0].visits_pairs
    assert ours.fitted.distance_exponent == pytest.approx(theirs.fitted.distance_exponent, abs=1e-3)
    if "held" not in options:
        error = theirs.fitted.distance_exponent_error
        assert ours.fitted.distance_exponent_error == pytest.approx(error, rel=0.1)
    np.testing.assert_allclose(ours.expected_degrees(), theirs.expected_degrees(), rtol=1e-2)
    if match == "strengths":
        np.testing.assert_allclose(ours.marks, theirs.marks, rtol=1e-2)


@pytest.mark.parametrize(("exponent", "directed"), [(1, True), (4, False)])
def test_the_likelihood_keeps_its_digits_where_links_hold_nearly_all_the_rate(exponent, directed):
    points, matrix, truth, graph, missing = drawn("towns", exponent, directed)
    given = {"self_loops": False, "in_fitness": truth.in_fitness, "missing": missing}
    ours, theirs = (
        MultiscaleModel.fit_likelihood(truth.fitness, graph, d**-exponent, **given)
        for d in (points, matrix)
    )
    assert ours.delta == pytest.approx(theirs.delta, rel=1e-3)
    found, exact = (one.log_likelihood(graph, False) for one in (ours, theirs))
    assert found == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("visited", [3.2e8, 0])
def test_reciprocity_is_matched(monkeypatch, visited):
    monkeypatch.setattr("netrenorm.numerics.pair_sums._MOST_VISITED_ENTRIES", visited)
    points, matrix, truth, *_ = drawn("towns", 1, True)
    given = {"in_fitness": truth.in_fitness, "reciprocity": 0.6}
    ours, theirs = (
        MultiscaleModel.fit(truth.fitness, 4000, distances=d, **given) for d in (points, matrix)
    )
    deltas = ([term.delta for term in one.terms] for one in (ours, theirs))
    np.testing.assert_allclose(*deltas, rtol=1e-6 if visited else 0.03)


@pytest.mark.parametrize(("directed", "flows"), [(True, True), (False, False)])
def test_a_reconstruction_has_the_law_of_the_matrix(directed, flows):
    points, _, truth, graph, _ = drawn("towns", 1.5, directed, 300)
    labels = np.argsort(np.argsort(points.points[:, 0])) // 10
    merged = np.eye(30)[labels].T @ graph @ np.eye(30)[labels]
    links = np.argwhere(merged if directed else np.triu(merged)).astype(np.int32)
    coarse = Coarse(labels, links, merged[tuple(links.T)] if flows else None, directed)
    ours, theirs = (
        Reconstruction.of(
            MultiscaleModel(truth.fitness, 1, f, in_fitness=truth.in_fitness), coarse, True
        ).at(0.2 if flows else truth.delta / 2)
        for f in (points**-1.5, truth.dyadic + np.diag(points.diagonal() ** -1.5))
    )
    counts = (one.spreads[0].linked(one.delta * one.factors[0]) for one in (ours, theirs))
    np.testing.assert_allclose(*counts, rtol=1e-2)
    assert ours.spreads[0].possible() == theirs.spreads[0].possible()
    listed = [theirs.chances(theirs.pair_rates(*one.likeliest(900).T)) for one in (ours, theirs)]
    np.testing.assert_allclose(*listed, rtol=1e-2)

    rng, draws = np.random.default_rng(5), 200
    graphs = [ours.sample(rng).toarray() > 0 for _ in range(draws)]
    assert np.array_equal(np.eye(30)[labels].T @ graphs[0] @ np.eye(30)[labels] > 0, merged > 0)
    i, j = np.nonzero(np.ones((300, 300)) if directed else np.tri(300).T)
    chances, found = theirs.chances(theirs.pair_rates(i, j)), sum(graphs)[i, j]
    for classes in (i, (-np.log2(chances.clip(1e-6))).astype(int), (i == j) * 1):
        gaps = np.bincount(classes, found - draws * chances)
        variances = np.bincount(classes, draws * chances * (1 - chances))
        assert (np.abs(gaps) <= 4.5 * np.sqrt(variances + 1)).all()
