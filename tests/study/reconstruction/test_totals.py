"""Reconstruction from each node's totals, and the exponent that is chosen one level up."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import netrenorm
from netrenorm.errors import InputError
from netrenorm.records.network import Network
from netrenorm.study.reconstruction.coarse_entry import reconstruct_groups

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WHOLE = np.zeros((1, 2), dtype=np.int32)


def hidden_weights(seed, nodes=12, hub=1.0):
    rng = np.random.default_rng(seed)
    weights = rng.lognormal(0, 2, (nodes, nodes)) * (rng.random((nodes, nodes)) < 0.6)
    weights[0] *= hub
    weights[:, 0] *= hub
    weights[1] = weights[:, 2] = 0
    np.fill_diagonal(weights, 0)
    return weights


def from_totals(weights, links, distances=None, **keys):
    ids, sent = np.arange(len(weights)).astype(str), weights.sum(axis=1)
    members = Network(ids, ids, sent, WHOLE[:0], distances, {}, True, None, weights.sum(axis=0))
    flows = sent.sum(keepdims=True)
    return reconstruct_groups(members, None, WHOLE, 1, "t.csv", flows=flows, links=links, **keys)


def banks(weights):
    table = pd.DataFrame({"lent": weights.sum(axis=1), "borrowed": weights.sum(axis=0)})
    table.index = [f"b{k:02}" for k in table.index]
    return table.assign(region=[*"xyz" * (len(table) // 3)])


def assert_meets(found, weights, links):
    expected = found.expected_weights()
    assert not expected.diagonal().any()
    for axis in (0, 1):
        assert_allclose(expected.sum(axis=axis), weights.sum(axis=axis), rtol=1e-6)
    assert found.probabilities().sum() == pytest.approx(links)


@pytest.mark.parametrize("hub", [1e-9, 1, 10, 1e3, 1e6, 1e12])
@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_expected_strengths_are_the_totals_however_large_one_node_is(hub, unit):
    for seed in range(8):
        weights = hidden_weights(seed, hub=hub) * unit
        assert_meets(from_totals(weights, 8), weights, 8)


@pytest.mark.parametrize("side", [0, 1])
def test_the_largest_node_may_only_send_or_only_receive(side):
    weights = hidden_weights(0, hub=1e4)
    weights[0] = 0
    weights = weights.T if side else weights
    assert_meets(from_totals(weights, 8), weights, 8)


@pytest.mark.parametrize("exponent", [1, 0.4])
def test_weights_of_the_model_s_own_form_are_recovered_with_distances(exponent):
    rng = np.random.default_rng(0)
    places, (x, y) = rng.random(15), rng.lognormal(0, 1, (2, 15))
    distances = np.abs(places - places[:, None]) + 0.01
    weights = np.outer(x, y) / distances * (1 - np.eye(15))
    found = from_totals(weights, 50, distances, weight_exponent=exponent)
    assert_allclose(found.expected_weights(), weights, rtol=1e-5)
    assert_allclose(found.probabilities(), -np.expm1(-found.delta * weights**exponent), rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("exponent", [1, 0.4])
def test_samples_follow_the_chances_and_the_weights(exponent):
    found, draws = from_totals(hidden_weights(0, 6), 4, weight_exponent=exponent), 2000
    graphs = np.array([found.sample(seed).toarray() for seed in range(draws)])
    for values, mean in ((graphs > 0, found.probabilities()), (graphs, found.expected_weights())):
        for axis in (1, 2):
            sums = values.sum(axis=axis)
            gap = np.abs(sums.mean(axis=0) - mean.sum(axis=axis - 1))
            assert np.all(gap <= 4.5 * sums.std(axis=0) / draws**0.5)


@pytest.mark.parametrize(
    ("lent", "borrowed", "keys", "said"),
    [
        ([5, 3, 2], [4, 4, 3], {}, "send 10 and receive 11, a gap of 1"),
        ([8, 1, 1], [4, 3, 3], {}, "'a' sends 8, but all the others together receive only 6"),
        ([4, 3, 3], [4, 3, 3], {"links": 6}, "below 6"),
        ([2, 1, 1], [2, 1, 1], {"links": 5}, "below 4"),
        ([4, 3, 3], [4, 3, 3], {"links": None}, "`links` or `density`"),
        ([4, 3, 3], [4, 3, 3], {"density": 0.5}, "Drop one"),
        ([4, 3, 3], [4, 3, 3], {"exclude": ["a"]}, "`exclude` needs `edges`"),
        ([4, 3, 3], [4, 3, 3], {"mixing": "learned"}, "or add `edges`"),
    ],
)
def test_what_cannot_be_met_is_refused_with_the_amounts(lent, borrowed, keys, said):
    nodes = pd.DataFrame({"id": [*"abc"], "lent": lent, "borrowed": borrowed})
    with pytest.raises(InputError, match=said):
        netrenorm.analyze(nodes=nodes, fitness=["lent", "borrowed"], **{"links": 3} | keys)


def test_two_sides_link_only_across_and_density_counts_those_pairs():
    nodes = pd.DataFrame({"id": [*"ABxyz"], "lent": [6, 4, 0, 0, 0], "owed": [0, 0, 5, 3, 2]})
    links = netrenorm.analyze(nodes=nodes, fitness=["lent", "owed"], density=0.5).likely_links(99)
    assert links["probability"].sum() == pytest.approx(3)
    assert_allclose(
        links.pivot(index="source", columns="target")["weight"], np.outer([6, 4], [0.5, 0.3, 0.2])
    )


@pytest.mark.slow
@pytest.mark.parametrize("exponent", [1, 0.5])
def test_each_level_is_the_nodes_merged(tmp_path, exponent):
    nodes = banks(hidden_weights(3))
    keys = {"links": 12, "reconstructions": 3, "weight_exponent": exponent}
    result = netrenorm.analyze(nodes=nodes, fitness=["lent", "borrowed"], groups="region", **keys)
    assert "untested" in repr(result)
    result.save(tmp_path)
    fine = pd.read_csv(tmp_path / "reconstructed_links.csv")
    under = fine.groupby([fine[end].map(nodes["region"]) for end in ("source", "target")])
    merged = pd.read_csv(tmp_path / "reconstructed_levels.csv", index_col=["source", "target"])
    merged = merged.sort_index()
    assert_allclose(merged["weight"], under["weight"].sum(), rtol=1e-6)
    some = under["probability"].agg(lambda chances: 1 - np.prod(1 - chances))
    assert_allclose(merged["probability"], some, rtol=1e-4)

    (level,) = json.loads((tmp_path / "calibration.json").read_text())["levels"]
    members = pd.get_dummies(nodes["region"])[level["blocks"]].to_numpy(float)
    graphs = [list(netrenorm.load_ensemble(tmp_path / "reconstructed", k)) for k in (0, 1)]
    assert len(graphs[0]) == 3
    for graph, blocks in zip(*graphs, strict=True):
        assert_allclose(blocks.toarray(), members.T @ graph.toarray() @ members)


@pytest.mark.slow
@pytest.mark.parametrize(("planted", "chosen"), [(0.3, 0.3), (0.8, 1), (1, 1)])
def test_the_exponent_leaves_1_only_where_the_groups_clearly_say_so(planted, chosen):
    rng = np.random.default_rng(0)
    sizes = rng.lognormal(0, 1.5, 150)
    weights = np.outer(sizes, sizes) * (1 - np.eye(150))
    chances = -np.expm1(-0.5 * weights**planted)
    flows = (rng.random(weights.shape) < chances) * weights / np.maximum(chances, 1e-9)
    labels = np.arange(300) // 2
    given = {"links": 2 * np.count_nonzero(flows), "directed": True, "inside_observed": True}
    found = netrenorm.reconstruct_from_flows(
        flows, labels, rng.lognormal(size=300), weight_exponent="auto", **given
    )
    assert found.level_up.fitted_exponent == pytest.approx(planted, abs=0.07)
    assert found.law.exponent == pytest.approx(chosen, abs=0.07)
    members = np.eye(150)[labels]
    assert_allclose(members.T @ found.expected_weights() @ members, flows)
    assert_allclose(members.T @ found.sample(0, exact_flows=True).toarray() @ members, flows)


@pytest.mark.slow
def test_the_exponent_calibrates_the_industries(reference_data):
    edges = pd.read_csv(reference_data / "networks/bea_2017/edges.csv").query("source != target")
    nodes = pd.read_csv(reference_data / "networks/bea_2017/nodes.csv", index_col="id")
    totals = {end: edges.groupby(end)["weight"].sum() for end in ("source", "target")}
    nodes = nodes[["summary"]].assign(sold=totals["source"], bought=totals["target"]).fillna(0)
    flows = edges.groupby([edges[end].map(nodes["summary"]) for end in totals])["weight"].sum()
    keys = {"edges_between": "summary", "directed": True, "weighted": True, "links": len(edges)}
    errors = {}
    for exponent in (1, None):
        result = netrenorm.analyze(
            flows.reset_index(), nodes, fitness=["sold", "bought"], weight_exponent=exponent, **keys
        )
        assert "Tried one level up" in repr(result)
        assert ("`weight_exponent: auto`" in repr(result)) == (exponent == 1)
        pairs = result.likely_links(10**6).merge(edges, "left", list(totals))
        gaps = (pairs["probability"] - pairs["weight_y"].notna()).groupby(
            pairs["probability"] // 0.1
        )
        errors[exponent] = gaps.sum().abs().sum() / len(edges)
    assert errors[None] < 0.12 < 0.25 < errors[1]
