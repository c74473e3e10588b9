"""The study of a two-sided network counts only the pairs that can link."""

import os
from itertools import permutations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import netrenorm
from netrenorm.errors import InputError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.records.network import Network
from netrenorm.study import shared_neighbours
from netrenorm.study.cuts import choose_cuts, learned_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.split import Split
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.goodness_of_fit import goodness_of_fit

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
BANKS, FIRMS = 24, 45
QUICK = {"draws": 19, "samples": 40, "progress": False}


def simulated(seed, preference=1, banks=BANKS, firms=FIRMS, rate=0.25):
    rng = np.random.default_rng(seed)
    alike = np.equal.outer(np.arange(banks) % 3, np.arange(firms) % 3)
    sizes = np.outer(*(rng.lognormal(0, 0.5, count) for count in (banks, firms)))
    return rng.poisson(rate * sizes * np.where(alike, preference, 1) * 3 / (2 + preference)) > 0


def network_of(links):
    ids = np.arange(sum(links.shape)).astype(str)
    edges = np.argwhere(links) + np.array([0, len(links)])
    return Network(ids, ids, None, edges, sides=np.repeat([False, True], links.shape))


def analyzed(links, **keys):
    rng, (i, j) = np.random.default_rng(0), np.nonzero(links)
    frame = pd.DataFrame({"source": i, "target": j + 100, "weight": rng.lognormal(size=len(i))})
    tables = [
        pd.DataFrame({"id": k + start, name: k % 9, "size": links.sum(axis) + rng.random(len(k))})
        for k, start, name, axis in (
            (np.arange(BANKS), 0, "kind", 1),
            (np.arange(FIRMS), 100, "sector", 0),
        )
    ]
    if "distances" in keys:
        tables = [t.assign(x=rng.random(len(t)), y=rng.random(len(t))) for t in tables]
    return netrenorm.analyze(frame, tables, **QUICK | keys)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"hierarchy": "random", "fitness": "size"},
        {"hierarchy": "learned", "mixing": "learned"},
        {"mixing": "groups", "weighted": True},
        {"weighted": True, "fit": "strengths"},
        {"distances": "euclidean", "fitness": "size", "distance_exponent": "fit"},
    ],
)
def test_no_step_counts_a_pair_inside_a_side(keys):
    links = simulated(0, preference=20)
    result = analyzed(links, **keys)
    chances, table = result.model.probabilities(), result.partitions
    assert not chances[:BANKS, :BANKS].any()
    assert not chances[BANKS:, BANKS:].any()
    assert chances[:BANKS].sum() == pytest.approx(links.sum())
    for level in table.filter(like="level_"):
        assert table.groupby(level, observed=True)["side"].nunique().max() == 1
    nodes = result.levels.iloc[0]
    assert nodes["density_observed"] == pytest.approx(links.mean())
    assert nodes["density_low"] < nodes["density_expected"] < nodes["density_high"]
    constant = result.models.set_index("model").loc["constant"]
    assert constant["average_precision"] == pytest.approx(links.mean(), abs=0.04)
    assert result.models["brier_skill"].notna().all()
    assert result.carried["skill_refitted"][1:].notna().any() or "learned" in keys.values()
    statistics = set(result.verdict.table["statistic"])
    assert not statistics & {"transitivity", "links_inside", "weight_inside"}
    assert "shared_neighbours" in statistics or result.verdict.verdict == "untested"
    rivals = result._results.steps.rivals.query("level == 0").set_index("model")
    assert rivals.loc["erdos_renyi", "brier"].tolist() == pytest.approx([links.var()] * 2)
    absent = np.where(links, 0, chances[:BANKS, BANKS:])
    assert result.likely_links(1)["probability"][0] == pytest.approx(absent.max())
    assert result.likely_links(1, source=3)["probability"][0] == pytest.approx(absent[3].max())


def test_the_configuration_rival_is_the_bipartite_one():
    links = simulated(1, rate=0.5)
    x, y = np.ones(BANKS), np.ones(FIRMS)
    for _ in range(500):
        x = links.sum(1) / (y / (1 + np.outer(x, y))).sum(1)
        y = links.sum(0) / (x / (1 + np.outer(y, x))).sum(1)
    brier = np.mean((1 - 1 / (1 + np.outer(x, y)) - links) ** 2)
    rivals = netrenorm.analyze(links, two_sided=True, **QUICK)._results.steps.rivals
    own = rivals.query("level == 0 and model == 'configuration_model'").iloc[0]
    assert (own["brier"], own["pairs"]) == (pytest.approx(brier, rel=1e-8), links.size)


@pytest.mark.parametrize("shape", [(BANKS, FIRMS), (40, 400)])
def test_degrees_are_matched_even_if_a_node_has_every_link_or_none(shape):
    links = simulated(2, 1, *shape)
    links[0], links[:, 1] = True, False
    estimator = Estimator.chosen(network_of(links), ModelOptions())
    degrees = estimator.fit(estimator.graph).model.expected_degrees()
    assert degrees == pytest.approx(np.append(links.sum(1), links.sum(0)), abs=1e-6)


def test_the_folds_hide_each_pair_that_can_link_once():
    network = network_of(simulated(3))
    graph, nodes = Estimator.chosen(network, ModelOptions()).graph, np.arange(len(network))
    split = Split.of(graph, False, nodes, np.random.default_rng(0), network.sides)
    hidden = np.concatenate([split.pairs(fold, nodes) for fold in range(split.count)])
    assert sorted(hidden.tolist()) == [[i, j] for i in nodes[:BANKS] for j in nodes[BANKS:]]


def test_shared_neighbours_agree_with_enumeration(monkeypatch):
    links = simulated(4, 1, 6, 8, rate=0.7)
    paths = [
        links[i, last]
        for i, k in permutations(range(6), 2)
        for j, last in permutations(range(8), 2)
        if links[i, j] and links[k, j] and links[k, last]
    ]
    assert shared_neighbours.closed_share(links) == pytest.approx(np.mean(paths))
    graph = sparse.csr_array(sparse.block_array([[None, sparse.csr_array(links)], [links.T, None]]))
    for most, error in ((48, 1e-12), (0, 4 * 0.5 / 2**7.5)):
        monkeypatch.setattr(shared_neighbours, "MOST_TABULATED_PAIRS", most)
        ends = shared_neighbours.path_ends(graph, 6, np.random.default_rng(0))
        assert ends.paths == len(paths)
        assert ends.share[ends.linked].sum() == pytest.approx(np.mean(paths), abs=error)


def test_groups_are_found_where_they_are_and_only_there():
    rng = np.random.default_rng(0)
    plain, planted = (network_of(simulated(5, odds, 60, 90, rate=0.15)) for odds in (1, 20))
    assert not learned_cuts(plain, rng)
    found = learned_cuts(planted, rng)[0].labels
    assert np.sort(np.bincount(found))[-6:].sum() > 140
    cuts, _ = choose_cuts(planted, "random", [], "auto", rng, "")
    tested = goodness_of_fit(Estimator.chosen(planted, ModelOptions()), cuts, rng, 39)
    assert "shared_neighbours" in {one.statistic for one in tested.findings if one.off}


def test_a_graph_of_networkx_keeps_its_sides_and_refuses_what_has_no_meaning():
    graph = nx.davis_southern_women_graph()
    result = netrenorm.analyze(graph, **QUICK)
    assert set(result.likely_links(30)["source"]) <= set(graph.graph["top"])
    assert nx.is_bipartite(result.graph(1))
    with pytest.raises(InputError, match="Drop `reciprocity`"):
        netrenorm.analyze(graph, reciprocity=True, **QUICK)


def test_countries_and_products():
    if not (data := os.environ.get("NETRENORM_REFERENCE_DATA")):
        pytest.skip("NETRENORM_REFERENCE_DATA is not set")
    edges, first, second = (
        Path(data, f"networks/country_product/{name}.csv")
        for name in ("edges", "countries", "products")
    )
    choices = ReadOptions(columns={"source": "country", "target": "product"})
    network, _ = read_network(edges, first, None, choices, second)
    estimator, ids = Estimator.chosen(network, ModelOptions()), network.ids.tolist()
    chances = estimator.fit(estimator.graph).model.probabilities()
    errors = (chances - estimator.graph.toarray())[:226, 226:]
    assert (errors.size, np.mean(errors**2)) == (177_410, pytest.approx(0.130364, abs=5e-7))
    assert chances[ids.index("DEU"), ids.index("7810")] == pytest.approx(0.331621, abs=5e-7)
