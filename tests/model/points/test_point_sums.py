"""Sums, draws and merging from points, against the matrix of all pairs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from places import KINDS, places, with_hubs
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from scipy.stats import binom

from netrenorm import Coordinates, Dendrogram, MultiscaleModel
from netrenorm.numerics.factors import merged_points
from netrenorm.numerics.rates import row_rates
from netrenorm.study.levels import load_model, save_model

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("no_matrix"),
    pytest.mark.filterwarnings("ignore:pairs of distinct nodes at distance 0"),
]


def both(kind, nodes, exponent, directed, degree=10):
    """One model, from points and from their matrix."""
    rng = np.random.default_rng(1)
    points, matrix = places(kind, nodes, rng)
    x, y = with_hubs(rng, nodes), rng.lognormal(0, 1, nodes) if directed else None
    given = {"in_fitness": y, "distances": points, "distance_exponent": exponent}
    model = MultiscaleModel.fit(x, degree * nodes / 2, self_loops=False, **given)
    assert not model.terms[0].visits_pairs
    return model, MultiscaleModel(x, model.delta, matrix**-exponent, in_fitness=y)


def assert_as_stated(found, exact):
    assert not found[exact == 0].any()
    errors = np.abs(found[exact > 0] / exact[exact > 0] - 1)
    assert found.sum() == pytest.approx(exact.sum(), rel=1e-4)
    assert np.median(errors) < 1e-3
    assert errors.max() < 1e-2


@pytest.mark.parametrize("exponent", [-1, 0, 0.5, 2, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_sums_have_the_stated_errors(kind, exponent):
    model, dense = both(kind, 800, exponent, directed=exponent in (0.5, 4))
    assert dense.expected_links(False) == pytest.approx(4000, rel=1e-4)
    assert model.expected_links() == pytest.approx(dense.expected_links(), rel=1e-4)
    assert_as_stated(model.expected_degrees(incoming=True), dense.expected_degrees(incoming=True))
    assert_as_stated(row_rates(model.terms), row_rates(dense.terms))


def least_tail(model, chances, draws=300):
    """The least two-sided p-value, times their number, of the counts of links: on each pair that
    is linked often, and on the others by their chance, by their source and in all.
    """
    counts = sum(model.sample(seed) for seed in range(draws)).toarray()
    if not model.directed:
        counts, chances = np.triu(counts), np.triu(chances)
    assert not counts[chances == 0].any()
    often = chances > 0.05
    tails = [
        np.minimum(
            binom.cdf(k := counts[often], draws, p := chances[often]), binom.sf(k - 1, draws, p)
        )
    ]
    rare = ~often & (chances > 0)
    for classes in (-np.log2(chances[rare]), np.nonzero(rare)[0], 0 * chances[rare]):
        found, means = (
            np.bincount(classes.astype(int), v[rare]) for v in (counts, draws * chances)
        )
        tails.append(
            np.minimum(
                binom.cdf(found, 10**9, means / 1e9), binom.sf(found - 1, 10**9, means / 1e9)
            )
        )
    return 2 * min(tail.min() * len(tail) for tail in tails) * len(tails)


@pytest.mark.parametrize(
    ("kind", "exponent", "directed"),
    [
        ("towns", 1, False),
        ("globe", 4, True),
        ("poles", 0, False),
        ("date line", 2, True),
        ("half at one place", 2, False),
        ("cube", -1, False),
    ],
)
def test_samples_have_the_law_of_the_matrix(kind, exponent, directed):
    model, dense = both(kind, 300, exponent, directed)
    assert least_tail(model, dense.probabilities()) > 1e-3


def test_that_test_sees_an_exponent_that_is_off_by_2_percent():
    assert (
        least_tail(
            both("towns", 300, 1.02, False)[0], both("towns", 300, 1, False)[1].probabilities()
        )
        < 1e-3
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("kind", "exponent"), [("towns", 1), ("globe", 2), ("half at one place", 4)]
)
def test_merging_gives_the_blocks_of_the_matrix(kind, exponent, directed):
    model, dense = both(kind, 900, exponent, directed)
    east = np.argsort(np.argsort(model.dyadic.coordinates.points[:, 0])) // 60
    for labels in (east, np.arange(900) % 7):
        ours, theirs = (m.without_self_loops().coarse_grain(labels) for m in (model, dense))
        assert isinstance(ours.dyadic, np.ndarray)
        assert np.median(np.abs(ours.dyadic / theirs.dyadic - 1)) < 1e-3
        np.testing.assert_allclose(ours.dyadic, theirs.dyadic, rtol=1e-2)
        assert ours.expected_links() == pytest.approx(theirs.expected_links(), rel=1e-4)


@pytest.mark.parametrize("directed", [False, True])
def test_many_blocks_keep_their_members(monkeypatch, tmp_path, directed):
    monkeypatch.setattr(merged_points, "MOST_MATRIX_BLOCKS", 100)
    model, dense = both("towns", 900, 1.5, directed)
    labels = np.argsort(np.argsort(model.dyadic.coordinates.points[:, 0])) // 3
    blocks, exact = model.coarse_grain(labels), dense.coarse_grain(labels)
    save_model(tmp_path / "blocks.npz", blocks)
    assert np.load(tmp_path / "blocks.npz")["format_version"] == 3
    blocks = load_model(tmp_path / "blocks.npz")
    with pytest.raises(ValueError, match="not formed"):
        np.asarray(blocks.dyadic)
    assert_as_stated(blocks.expected_degrees(), exact.expected_degrees())
    assert_as_stated(row_rates(blocks.terms), row_rates(exact.terms))
    assert least_tail(blocks, exact.probabilities(), 100) > 1e-3
    ours, theirs = (
        m.without_self_loops().coarse_grain(np.arange(300) // 10) for m in (blocks, exact)
    )
    np.testing.assert_allclose(ours.dyadic, theirs.dyadic, rtol=1e-2)


def test_reciprocity_is_within_its_sampling_error():
    model, dense = both("towns", 900, 1.5, True, degree=40)
    links = dense.expected_links(False)
    found, exact = (links * one.expected_reciprocity() for one in (model, dense))
    assert abs(found - exact) < 4 * 0.18 * np.sqrt(exact)


@pytest.mark.parametrize("kind", KINDS)
def test_single_linkage_is_scipy_s(kind):
    points, matrix = places(kind, 600, np.random.default_rng(2))
    ours = Dendrogram.from_distances(points).linkage
    theirs = hierarchy.linkage(squareform(matrix, checks=False))
    np.testing.assert_allclose(hierarchy.cophenet(ours), hierarchy.cophenet(theirs), rtol=1e-6)
    if kind in ("towns", "cube"):
        np.testing.assert_array_equal(ours[:, [0, 1, 3]], theirs[:, [0, 1, 3]])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(2, 40), st.floats(0, 4))
def test_the_total_rate_is_the_same_at_every_level(seed, axes, side, exponent):
    rng = np.random.default_rng(seed)
    points = Coordinates(rng.integers(side, size=(300, axes)), sphere=False)
    model = MultiscaleModel.fit(
        with_hubs(rng, 300), 600, distances=points, distance_exponent=exponent
    )
    blocks = model.coarse_grain(rng.integers(side, size=300))
    assert blocks.log_partition_function() == pytest.approx(model.log_partition_function(), 3e-4)


def test_few_coordinates_stand_for_their_matrix_and_follow_labels():
    points, matrix = places("poles", 50, np.random.default_rng(3))
    fitness = pd.Series(np.arange(1.0, 51), index=[f"n{k}" for k in range(50)])
    table = pd.DataFrame(points.points, fitness.index, ["lon", "lat"]).iloc[::-1]
    model = MultiscaleModel.fit(fitness, 100, distances=Coordinates(table))
    np.testing.assert_allclose(model.dyadic, 1 / matrix, rtol=1e-9)
    model = MultiscaleModel(fitness, 1, Coordinates(table) ** -1)
    np.testing.assert_allclose(model.dyadic, 1 / matrix, rtol=1e-9)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0, 0], [np.nan, 1]], "node 1 .* Give every node a place"),
        ([[0, 0], [40, -120]], "the longitude first"),
        (pd.DataFrame({"lat": [1, 2], "lon": [3, 4]}), "latitude first"),
        ([[0, 0, 0], [1, 1, 1]], "sphere=False"),
        ([[180, 5], [-180, 5]], "one place"),
    ],
)
def test_wrong_coordinates_are_refused(points, message):
    with pytest.raises(ValueError, match=message):
        np.asarray(Coordinates(points))


def test_what_needs_a_matrix_names_its_limit():
    model, _ = both("square", 300, 1, False)
    points = model.dyadic.coordinates
    with pytest.raises(ValueError, match="up to 256 nodes, not 300: use single linkage"):
        Dendrogram.from_distances(points, "average")
    with pytest.raises(ValueError, match=r"mixing.* over 256 nodes"):
        MultiscaleModel.fit_graph(model.sample(0), distances=points, mixing="learned")
