import itertools
from dataclasses import replace

import numpy as np
import pytest
from simulated import levels_of, simulated_network

from netrenorm import InputError, coarse_grain
from netrenorm.study.reconstruction.from_links import links_table, reconstruct_groups
from netrenorm.study.reconstruction.trials import reconstruct_from_levels

LABELS = np.array([0, 0, 1, 1, 2])
MEMBERS = replace(simulated_network(5, seed=3), groups={"town": np.array(list("aabbc"))})
PAIRS = list(itertools.combinations(range(5), 2))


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
    found = reconstruct_groups(MEMBERS, "town", np.array(links), 1, "edges.csv")
    expected = enumerated(found.fine.delta, links, inside_known=(0, 0) in links)
    np.testing.assert_allclose(links_table(found, MEMBERS.ids)["probability"], expected, atol=1e-12)

    graphs = list(found.sample([np.random.default_rng(0)] * 1000))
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
    truth, *above = levels_of(simulated_network(80, seed=0), [60, 40, 2])
    scores, chosen = reconstruct_from_levels(truth, above, 40, [0])
    usable = scores.dropna()
    assert usable["nodes"].tolist() == [60, 40]
    assert (usable["brier"] < usable["brier_prior"]).all()
    assert chosen.coarse.shape == (40, 40)
    with pytest.raises(InputError, match=r"reconstruct_from.*\[60, 40\]"):
        reconstruct_from_levels(truth, above, 2, [0])
