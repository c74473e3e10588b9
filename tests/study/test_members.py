"""Every member of the family, from the config's keys to its levels, ensembles and bands."""

from dataclasses import replace

import numpy as np
import pytest
from simulated import simulated_network

from netrenorm import Dendrogram, InputError, graph_statistics, load_ensemble, node_statistics
from netrenorm.graphs import from_edges
from netrenorm.model import MultiscaleModel
from netrenorm.records.network import Network
from netrenorm.study import draws
from netrenorm.study.bands import compare
from netrenorm.study.block_tables import pairs_table
from netrenorm.study.calibration import calibrate
from netrenorm.study.cuts import random_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import load_levels, renormalize, save_levels
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.scales import scale_by_links
from netrenorm.study.survey import survey

NODES = 30


def network_of(directed=False, weighted=False, fitness=True, distances=True):
    """Simulated. If directed, it has more returned links than chance would give."""
    network = simulated_network(NODES, seed=3, distances=distances, delta=0.1)
    rng, edges = np.random.default_rng(0), network.edges
    if directed:
        both = np.concatenate([edges, edges[:, ::-1]])
        edges = np.unique(both[rng.random(len(both)) < 0.85], axis=0)
    return replace(
        network,
        edges=edges,
        directed=directed,
        weights=rng.lognormal(0, 1, len(edges)) if weighted else None,
        fitness=network.fitness if fitness else None,
        groups={"side": np.array(["a", "b", "c"])[np.arange(NODES) % 3]},
    )


BOTH = {"directed": True, "weighted": True}
MEMBERS = {
    "loop-free": ({}, {"self_loops": False}),
    "loop-free, f = 1": ({"distances": False}, {"self_loops": False}),
    "directed": ({"directed": True}, {}),
    "weighted": ({"weighted": True}, {"fitness_exponent": 0.5}),
    "degrees": ({"fitness": False}, {"ultrametric": True}),
    "exponents": ({"directed": True}, {"fitness_exponent": "fit", "distance_exponent": "fit"}),
    "communities": ({}, {"fit": "degrees", "communities": "side"}),
    "all at once": (BOTH, {"fit": "strengths", "reciprocity": True, "communities": 4}),
}


def fitted(name):
    kind, keys = MEMBERS[name]
    network = network_of(**kind)
    model, record = calibrate(network, ModelOptions(**keys), "edges.csv")
    cuts = random_cuts(NODES, [12, 4], np.random.default_rng(0))
    return network, record, renormalize(network, cuts, model, Estimator.of(network, record).graph)


@pytest.mark.slow
@pytest.mark.parametrize("name", MEMBERS)
def test_each_stored_level_is_the_sum_over_the_members_of_its_blocks(name, tmp_path):
    network, record, made = fitted(name)
    save_levels(tmp_path / "levels.npz", made)
    levels = list(load_levels(tmp_path / "levels.npz"))
    chances, seen = made[0].model.probabilities(), made[0].graph.toarray()
    if not network.directed:
        chances, seen = np.triu(chances), np.triu(seen)
    assert chances.sum() == pytest.approx(record["links"], rel=1e-6)
    assert not chances.diagonal().any()

    table = pairs_table(levels, record["distance_exponent"], record["weighted"])
    for row in table.query("level > 0").itertuples():
        inside = np.outer(*(levels[row.level].labels == end for end in (row.source, row.target)))
        inside |= inside.T & (not network.directed)
        if not (record["reciprocity"] and row.source == row.target):
            assert row.probability == pytest.approx(1 - np.prod(1 - chances[inside]), abs=1e-12)
        assert row.observed == seen[inside].any()
        assert not record["weighted"] or row.weight == pytest.approx(seen[inside].sum())
    if record["weighted"]:
        totals = table.groupby("level")[["weight", "expected_weight"]].sum()
        np.testing.assert_allclose(totals, network.weights.sum())


@pytest.mark.slow
@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("name", ["directed", "weighted", "all at once"])
def test_the_bands_are_those_of_the_graphs_that_load(name, packed, tmp_path, monkeypatch):
    """Unpacked, the level's graphs are the nodes', merged."""
    monkeypatch.setattr(draws, "MOST_PACKED_NODES", NODES * packed)
    levels = fitted(name)[2][:2]
    level, drawn = levels[1], draws.Draws(levels, 40, [0])
    kind = {"directed": level.directed, "weighted": level.weighted}
    with drawn.writing(tmp_path / "chunk_0.npz") as keep:
        row, table = compare(level, survey(drawn, keep)[1])

    graphs = list(load_ensemble(tmp_path, 1))
    overall = [graph_statistics(graph, **kind) for graph in graphs]
    for key, observed in graph_statistics(level.graph, **kind).items():
        values = [one[key] for one in overall]
        assert row[f"{key}_observed"] == pytest.approx(observed)
        assert (row[f"{key}_low"], row[f"{key}_high"]) == pytest.approx((min(values), max(values)))
    local = [node_statistics(graph, **kind) for graph in graphs]
    for key in {"out_degree", "in_degree", "strength", "in_strength"} & set(local[0]):
        np.testing.assert_allclose(
            table[f"{key}_high"], np.max([one[key] for one in local], axis=0)
        )
    assert row["links_low"] < row["links_expected"] < row["links_high"]


def test_the_community_factor_is_the_ratio_of_two_erdos_renyi_rates():
    network = replace(network_of(distances=False), fitness=np.ones(NODES))
    _, record = calibrate(network, ModelOptions(communities="side"), "edges.csv")
    inside = np.sum(network.edges[:, 0] % 3 == network.edges[:, 1] % 3)
    rates = np.log1p(-inside / 135), np.log1p(-(len(network.edges) - inside) / 300)
    assert record["community_factor"] == pytest.approx(rates[0] / rates[1], rel=1e-6)


def test_ultrametric_distances_stay_as_they_are_along_their_own_dendrogram():
    network = network_of()
    model, _ = calibrate(network, ModelOptions(ultrametric=True), "edges.csv")
    tree = Dendrogram.from_distances(network.distances)
    labels = tree.cut(5)
    between = labels[:, None] != labels
    blocks = model.coarse_grain(labels).dyadic[np.ix_(labels, labels)]
    np.testing.assert_allclose(1 / blocks[between], tree.ultrametric()[between])


@pytest.mark.slow
def test_a_refit_from_an_earlier_fit_is_the_fit_from_nothing():
    for name, (kind, keys) in MEMBERS.items():
        estimator = Estimator.chosen(network_of(**kind), ModelOptions(**keys))
        first = estimator.fit(estimator.graph)
        graph = first.model.sample(0)
        warm, cold = (estimator.fit(graph, start).model.probabilities() for start in (first, None))
        np.testing.assert_allclose(warm, cold, atol=1e-5, err_msg=name)


@pytest.mark.slow
def test_the_error_of_delta_counts_the_covariance_of_returned_links():
    sizes = np.random.default_rng(0).lognormal(0, 0.5, 40)
    model = MultiscaleModel.fit(sizes, 200, self_loops=False, in_fitness=sizes, reciprocity=0.9)
    model = model.without_self_loops()
    scales = [scale_by_links(model, model.sample(seed), False) for seed in range(200)]
    scores = [np.log(factor) / error for factor, error in scales]
    # Four standard errors. Without the covariance the deviation would be 1.37.
    assert abs(np.std(scores) - 1) < 4 / np.sqrt(400)


def with_a_hub(network):
    star = np.column_stack([np.zeros(NODES - 1, int), np.arange(1, NODES)])
    edges = np.unique(np.concatenate([network.edges, star]), axis=0)
    return replace(
        network, edges=edges, weights=None if network.weights is None else 1.0 + edges[:, 1]
    )


def test_a_node_linked_to_all_is_named_and_gives_no_weights(caplog):
    _, record = calibrate(with_a_hub(network_of(fitness=False)), ModelOptions(), "edges.csv")
    assert record["fit"] == "degrees"
    assert "n0" in record["infinite_fitness"]
    assert "n0" in caplog.text
    weighted = with_a_hub(network_of(fitness=False, weighted=True))
    assert calibrate(weighted, ModelOptions(), "edges.csv")[1]["fit"] == "strengths"
    with pytest.raises(InputError, match=r"n0.*Use `fit: strengths`"):
        calibrate(weighted, ModelOptions(fit="degrees"), "edges.csv")


def test_self_loops_that_the_config_rules_out_are_dropped_aloud(caplog):
    network = network_of()
    looped = replace(network, edges=np.unique([*network.edges, (0, 0), (1, 1)], axis=0))
    _, record = calibrate(looped, ModelOptions(self_loops=False), "edges.csv")
    assert "the data's self-loops (2)" in caplog.text
    assert (Estimator.of(looped, record).graph != from_edges(network.edges, NODES)).nnz == 0


@pytest.mark.parametrize(
    ("network", "keys", "message"),
    [
        (network_of(), {"reciprocity": True}, "`reciprocity` needs direction"),
        (network_of(fitness=False), {"fit": "links"}, "has no fitness"),
        (network_of(fitness=False), {"fitness_exponent": "fit"}, "has no fitness"),
        (replace(network_of(), edges=np.empty((0, 2), int)), {}, "has no link"),
        (replace(network_of(), fitness=np.ones(NODES)), {"fitness_exponent": "fit"}, "identify"),
    ],
)
def test_what_the_files_do_not_allow_is_refused(network, keys, message):
    with pytest.raises(InputError, match=rf"edges\.csv.*{message}"):
        calibrate(network, ModelOptions(**keys), "edges.csv")


@pytest.mark.parametrize(
    ("kind", "keys"),
    [(BOTH, {}), ({}, {"fit": "likelihood"}), ({}, {"fitness_exponent": "fit"})],
)
def test_a_linked_node_of_zero_fitness_is_named_where_it_stops_the_fit(kind, keys):
    network = with_a_hub(network_of(**kind))
    network = replace(network, fitness=network.fitness * (np.arange(NODES) != 7))
    with pytest.raises(InputError, match=r"edges\.csv.*links of n7, whose fitness is 0"):
        calibrate(network, ModelOptions(**keys), "edges.csv")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["weighted", "all at once"])
def test_the_expected_total_weight_is_the_observed_one_at_every_level(name):
    network, _, levels = fitted(name)
    for level in levels:
        row, _ = compare(level, survey(draws.Draws([replace(level, number=0)], 1, [0]))[0])
        assert row["weight_expected"] == pytest.approx(network.weights.sum())


def test_a_community_factor_that_is_reached_only_in_the_limit_is_refused():
    # The four pairs inside the communities that can be linked all have to be, to give four links.
    ids, fitness = np.array(list("abcdef")), np.array([0, 1, 2, 1, 2, 3.0])
    edges = np.array([[0, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]])
    network = Network(ids, ids, fitness, edges, groups={"side": np.array(list("xxxyyy"))})
    with pytest.raises(InputError, match="cannot identify the factor"):
        calibrate(network, ModelOptions(communities="side"), "edges.csv")
