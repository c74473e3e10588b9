from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from netrenorm import annealed, stable
from netrenorm.errors import InputError
from netrenorm.graphs import coarse_grain
from netrenorm.paper.annealed_runs.ensemble import load_ensembles
from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.realization_summaries import measure
from netrenorm.paper.annealed_runs.tables import figure_tables

SETTINGS = {
    "alpha": 0.7,
    "nodes": 50,
    "branching": 3,
    "gamma": 2.0,
    "delta": "auto",
    "density": 0.05,
    "lowest": -1,
}
FLOW = Flow.from_settings(**SETTINGS)


def test_each_level_is_the_coarse_graining_of_the_one_below():
    levels = sorted(replace(FLOW, lowest=-2).realize(0, 0), key=lambda level: level.level)
    assert [len(level.fitness) for level in levels] == [450, 150, 50, 17, 6]
    for fine, coarse in pairwise(levels):
        labels = np.arange(len(fine.fitness)) // 3
        assert np.array_equal(np.bincount(labels, fine.fitness), coarse.fitness)
        assert (coarse_grain(fine.graph, labels) != coarse.graph).nnz == 0


def test_going_deeper_changes_no_level_above():
    for shallow, deep in zip(
        FLOW.realize(0, 5), replace(FLOW, lowest=-2).realize(0, 5), strict=False
    ):
        assert np.array_equal(shallow.fitness, deep.fitness)
        assert (shallow.graph != deep.graph).nnz == 0


@pytest.mark.parametrize("level", [0, 1, 2])
def test_an_incomplete_block_has_the_scale_and_density_of_its_members(level):
    gammas = stable.renormalized_gamma(0.7, 2.0, np.arange(50) // 3**level)
    np.testing.assert_allclose(FLOW.gammas(level), gammas, rtol=1e-13)
    pairs, counts = np.unique(
        np.outer(gammas, gammas)[np.triu_indices(len(gammas), 1)], return_counts=True
    )
    density = np.average(annealed.expected_density(0.7, np.sqrt(pairs), FLOW.delta), weights=counts)
    assert FLOW.expected_density(level) == pytest.approx(density, rel=1e-12)


def test_an_ensemble_does_not_depend_on_its_chunks(tmp_path):
    paths = [tmp_path / "a.npz", tmp_path / "b.npz"]
    measure(FLOW, 0, range(2)).save(paths[0])
    measure(FLOW, 0, range(2, 5)).save(paths[1])
    [joined], whole = load_ensembles(paths), measure(FLOW, 0, range(5))
    assert joined.realizations().equals(whole.realizations())
    assert joined.means().equals(whole.means())
    assert joined.degree_distribution().equals(whole.degree_distribution())


def test_the_stored_statistics_are_those_of_networkx():
    table = measure(FLOW, 0, [0]).means().set_index("level")
    for level, _, adjacency in FLOW.realize(0, 0):
        graph = nx.from_scipy_sparse_array(adjacency)
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        row = table.loc[level]
        assert row["reduced_degree_single"] == pytest.approx(nx.density(graph))
        assert row["clustering_with_zeros_single"] == pytest.approx(nx.average_clustering(graph))
        assert row["global_clustering_single"] == pytest.approx(nx.transitivity(graph))
        if level <= 0:
            knn = nx.average_neighbor_degree(graph)
            logs = np.log([(degree, knn[node]) for node, degree in graph.degree if degree])
            assert row["knn_correlation_single"] == pytest.approx(np.corrcoef(logs.T)[0, 1])
            newman = nx.degree_assortativity_coefficient(graph)
            assert row["assortativity_single"] == pytest.approx(newman)
        assert row["links_single"] == np.triu(adjacency.toarray()).sum()


def test_the_tabulated_shares_count_the_nodes_at_or_above_each_value():
    level = next(FLOW.realize(0, 0))
    links = level.graph.toarray()
    values = {"fitness": level.fitness, "reduced_degree": (links.sum(1) - links.diagonal()) / 49}
    tables = figure_tables(FLOW, [level])
    for name, column in zip(["fitness_distribution", "degree_distribution"], values, strict=True):
        points = tables[name].query("series == 'simulated'")
        assert points[column].max() == values[column].max()
        shares = [np.mean(values[column] >= value) for value in points[column]]
        np.testing.assert_allclose(points["share"], shares)


def test_each_reference_line_has_the_slope_that_its_legend_states():
    tables = figure_tables(FLOW, [next(FLOW.realize(0, 0))])
    for name, x, y, slope in [
        ("fitness_distribution", "fitness", "share", -0.7),
        ("degree_vs_fitness", "fitness", "reduced_degree", 0.7),
        ("degree_distribution", "reduced_degree", "share", -1),
        ("cutoff_factors", "reduced_degree", "B", -2),
    ]:
        line = np.log(tables[name].query("series == 'reference'")[[x, y]])
        assert np.polyfit(line[x], line[y], 1)[0] == pytest.approx(slope)


def test_the_guide_of_the_pooled_degrees_has_slope_minus_one():
    line = np.log(measure(FLOW, 0, [0]).degree_distribution()[["degree", "reference"]].dropna())
    assert np.polyfit(line["degree"], line["reference"], 1)[0] == pytest.approx(-1)


def test_the_tabulated_lower_cutoff_reaches_its_narrow_peak():
    flow = Flow.from_settings(**SETTINGS | {"alpha": 0.95, "density": 1e-4})
    table = figure_tables(flow, [next(flow.realize(0, 0))])["cutoff_factors"]
    lower, _ = annealed.cutoff_factors(np.geomspace(1e-5, 1e-4, 5000), 0.95, 2.0, flow.delta)
    assert table["A"].max() == pytest.approx(lower.max(), rel=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delta": 1.0}, "Remove one"),
        ({"delta": 1e-40, "density": "auto"}, "a density of"),
        ({"delta": 1e40, "density": "auto"}, "a density of"),
        ({"lowest": -20}, "more than 20,000,000 nodes"),
        ({"nodes": 1_000_000}, "links"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        Flow.from_settings(**SETTINGS | change)


def test_a_level_past_the_top_is_refused():
    with pytest.raises(InputError, match="after level 2"):
        FLOW.require([0, 3])
