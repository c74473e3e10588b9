import itertools
from dataclasses import replace

import numpy as np
import pytest
from simulated import levels_of, simulated_network

from netrenorm import InputError, MultiscaleModel, coarse_grain
from netrenorm.graphs import to_edges
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_grouped_network
from netrenorm.records.network import Network
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.coarse_entry import reconstruct_groups
from netrenorm.study.reconstruction.stored import links_table
from netrenorm.study.reconstruction.trials import reconstruct_from_levels

LABELS = np.array([0, 0, 1, 1, 2])
MEMBERS = replace(simulated_network(5, seed=3), groups={"town": np.array(list("aabbc"))})
PAIRS = list(itertools.combinations(range(5), 2))


def tried(network, counts, blocks):
    levels = levels_of(network, counts)
    truth, *above = (Coarse(one.labels, to_edges(one.graph), None, False) for one in levels)
    return reconstruct_from_levels(
        levels[0].model, truth, [("", one) for one in above], blocks, [0]
    )


def enumerated(delta, links, inside_known):
    """Each pair's probability among all 1,024 graphs that agree with the links between groups."""
    x = MEMBERS.fitness
    p = np.array([1 - np.exp(-delta * x[i] * x[j] / MEMBERS.distances[i, j]) for i, j in PAIRS])
    total, weights = np.zeros(len(PAIRS)), 0
    for graph in map(np.array, itertools.product([False, True], repeat=len(PAIRS))):
        coarse = {(LABELS[i], LABELS[j]) for i, j in itertools.compress(PAIRS, graph)}
        if {(a, b) for a, b in coarse if inside_known or a != b} == set(links):
            weight = np.where(graph, p, 1 - p).prod()
            total, weights = total + weight * graph, weights + weight
    return total / weights


@pytest.mark.parametrize("links", [[(0, 1), (1, 2)], [(0, 0), (0, 1), (1, 2)]])
def test_probabilities_and_samples_follow_the_conditional_law(links):
    found = reconstruct_groups(MEMBERS, "town", np.array(links), 1, "edges.csv").law
    expected = enumerated(found.delta, links, inside_known=(0, 0) in links)
    np.testing.assert_allclose(links_table(found, MEMBERS.ids)["probability"], expected, atol=1e-12)

    graphs = list(map(found.sample, [np.random.default_rng(0)] * 1000))
    frequencies = np.mean([graph.toarray()[np.triu_indices(5, 1)] for graph in graphs], axis=0)
    spread = np.sqrt(np.abs(expected * (1 - expected)) / 1000)
    assert np.all(np.abs(frequencies - expected) <= 4 * spread + 1e-12)
    for graph in graphs[:20]:
        between = np.argwhere(np.triu(coarse_grain(graph, LABELS).toarray(), 1))
        assert between.tolist() == [[0, 1], [1, 2]]


def test_a_complete_graph_of_groups_is_refused():
    with pytest.raises(InputError, match=r"edges\.csv.*finer groups"):
        reconstruct_groups(MEMBERS, "town", np.array([(0, 1), (0, 2), (1, 2)]), 1, "edges.csv")


def test_the_coarse_graph_improves_on_the_model_alone():
    network = simulated_network(80, seed=0)
    scores, _, chosen = tried(network, [60, 40, 2], 40)
    usable = scores.dropna()
    assert usable["nodes"].tolist() == [60, 40]
    assert (usable["brier"] < usable["brier_prior"]).all()
    assert chosen.coarse.groups == 40
    with pytest.raises(InputError, match=r"reconstruct_from.*\[60, 40\]"):
        tried(network, [60, 40, 2], 2)


def test_an_impossible_link_is_counted_and_leaves_the_likelihood_empty():
    network = simulated_network(80, seed=0)
    node = network.edges[0, 0]
    network.fitness[node] = 0
    scores = tried(network, [40], "auto").scores
    assert scores["impossible_links"].tolist() == [np.sum(network.edges == node)]
    assert scores[["log_likelihood", "log_likelihood_prior"]].isna().all(axis=None)
    assert np.isfinite(scores[["brier", "auc", "delta"]]).all(axis=None)


@pytest.mark.slow
def test_reciprocity_is_recovered_from_the_links_between_groups():
    rng = np.random.default_rng(0)
    x, labels = rng.lognormal(0, 1, 1500), np.arange(1500) % 300
    graph = (MultiscaleModel(x, 0.0014, in_fitness=x) + MultiscaleModel(x, 0.0006)).sample(rng)
    edges = to_edges(coarse_grain(graph, labels, directed=True), directed=True)
    ids = np.arange(1500).astype(str)
    members = Network(ids, ids, x, edges[:0], groups={"town": labels}, directed=True)
    found = reconstruct_groups(members, "town", edges, 0, "edges.csv", reciprocity=True)
    assert found.law.model.terms[1].delta == pytest.approx(0.3, abs=0.03)
    drawn = found.sample(rng)
    assert drawn.multiply(drawn.T).sum() == pytest.approx(graph.multiply(graph.T).sum(), rel=0.08)
    assert found.expected_links == pytest.approx(graph.sum(), rel=0.03)


def test_bad_flows_are_refused_with_the_file_and_the_group(tmp_path):
    (tmp_path / "firms.csv").write_text("id,fitness,sector\na,1,food\nb,2,food\nc,0,ore\n")

    def reconstruct(target, links=None):
        (tmp_path / "flows.csv").write_text(f"source,target,weight\nfood,{target},5\n")
        files = tmp_path / "flows.csv", tmp_path / "firms.csv", None
        members, known, _ = read_grouped_network(
            *files, "sector", ReadOptions(directed=True, weighted=True)
        )
        reconstruct_groups(
            members, "sector", known.edges, 0, "flows.csv", flows=known.weights, links=links
        )

    with pytest.raises(InputError, match=r"flows\.csv.*'fish'"):
        reconstruct("fish")
    with pytest.raises(InputError, match=r"flows\.csv.*no node of 'ore' has any fitness"):
        reconstruct("ore")
    with pytest.raises(InputError, match=r"flows\.csv.*7 links.*below 2.*`links`"):
        reconstruct("food", links=7)
