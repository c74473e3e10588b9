import re

import numpy as np
import pandas as pd
import pytest

from netrenorm import MultiscaleModel, coarse_grain
from netrenorm.study.reconstruction.density import by_density
from netrenorm.study.reconstruction.from_flows import reconstruct_from_flows
from netrenorm.study.reconstruction.sentences import answer
from netrenorm.study.reconstruction.stored import links_table

RNG = np.random.default_rng(0)
X, Y = RNG.lognormal(0, 1, (2, 30))
LABELS = np.array(list("abc"))[np.arange(30) % 3]
MEMBERS = np.eye(3)[np.arange(30) % 3]
DYADIC = RNG.uniform(0.2, 2, (30, 30))
FLOWS = np.array([[50.0, 20, 0], [3, 90, 7], [0.1, 0, 0]])


def directed(flows=FLOWS, links=100, labels=LABELS, fitness=X, **options):
    return reconstruct_from_flows(flows, labels, fitness, links, **{"in_fitness": Y} | options)


@pytest.mark.parametrize("dyadic", [None, DYADIC])
def test_chances_and_weights_are_the_closed_form_and_add_up_to_links(dyadic):
    found = directed(dyadic=dyadic)
    m = np.outer(X, Y) * (1 if dyadic is None else dyadic) * (1 - np.eye(30))
    weights = m * (MEMBERS @ (FLOWS / (MEMBERS.T @ m @ MEMBERS)) @ MEMBERS.T)
    with np.errstate(invalid="ignore"):
        chances = np.expm1(-found.delta * weights) / np.expm1(
            -found.delta * MEMBERS @ FLOWS @ MEMBERS.T
        )
    np.testing.assert_allclose(found.expected_weights(), weights, rtol=1e-10)
    np.testing.assert_allclose(found.probabilities(), np.nan_to_num(chances), rtol=1e-10)
    assert found.probabilities().sum() == pytest.approx(100, rel=1e-9)
    assert not found.density_is_guessed


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [300, 3000])
def test_undirected_samples_merge_to_the_flows(nodes):
    labels, flows = np.arange(nodes) % 3, FLOWS + FLOWS.T
    fitness = np.random.default_rng(1).pareto(1, nodes)
    found = reconstruct_from_flows(flows, labels, fitness, 2 * nodes)
    graph = found.sample(0, exact_flows=True)
    np.testing.assert_allclose(coarse_grain(graph, labels, weighted=True).toarray(), flows)
    assert not graph.diagonal().any()
    counts = [found.sample(seed).nnz / 2 for seed in range(20)]
    assert np.mean([found.interval[0] <= count <= found.interval[1] for count in counts]) >= 0.8


def test_an_empty_diagonal_is_unobserved_unless_said_to_be_absent():
    flows, inside = FLOWS * (1 - np.eye(3)), MEMBERS @ MEMBERS.T - np.eye(30) > 0
    found = directed(flows)
    assert "unobserved" in found.notes[0]
    assert found.probabilities().sum() == pytest.approx(100)
    m = np.outer(X, Y)
    typical = flows.sum() / m[MEMBERS @ MEMBERS.T == 0].sum()
    np.testing.assert_allclose(found.expected_weights()[inside], typical * m[inside])
    assert not directed(flows, inside_observed=True).probabilities()[inside].any()


def test_a_flow_inside_a_group_of_one_is_left_out_aloud_or_is_its_self_loop():
    flows, labels, fitness = [[1, 3], [3, 6]], ["one", "two", "two"], [1, 1, 2]
    found = reconstruct_from_flows(flows, labels, fitness, 2.5)
    assert "'one'" in found.notes[0]
    assert "10.00% of the total" in found.notes[0]
    assert found.expected_weights()[0].tolist() == pytest.approx([0, 1, 2])
    looped = reconstruct_from_flows(flows, labels, fitness, 4, self_loops=True)
    assert (looped.probabilities()[0, 0], looped.notes) == (pytest.approx(1), ())


def test_a_table_of_flows_is_matched_by_its_names():
    table = pd.DataFrame(FLOWS, list("abc"), list("abc")).iloc[::-1, [1, 0, 2]]
    np.testing.assert_array_equal(directed(table).probabilities(), directed().probabilities())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"links": 6}, "above 6, .* below 580"),
        ({"links": 580}, "no δ gives 580 links"),
        ({"in_fitness": Y * (LABELS != "c")}, "'b' to 'c' .* no node of 'c' .* as a target"),
        ({"fitness": X * (LABELS != "c")}, "'c' to 'a' .* no node of 'c' .* as a source"),
        ({"dyadic": np.kron(np.ones((10, 10)), np.eye(3))}, "dyadic factor is 0"),
        ({"flows": pd.DataFrame(FLOWS, list("abz"), list("abc"))}, "group 'z', which no node"),
        ({"flows": FLOWS[:2, :2]}, "2 rows, but labels has 3 groups"),
        ({"flows": -FLOWS}, "-90"),
        ({"flows": 0 * FLOWS}, "no link between groups"),
        ({"in_fitness": None}, "symmetric"),
        ({"flows": np.ones((3, 3)), "links": None, "weighted": False}, "Give `links`"),
    ],
)
def test_what_cannot_be_reconstructed_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        directed(**options)


def test_without_links_the_density_is_that_of_the_coarse_links_and_is_called_a_guess():
    found, mere = directed(links=None), directed(links=None, weighted=False)
    assert found.expected_links == pytest.approx(mere.probabilities().sum())
    blocks = MultiscaleModel(X, mere.delta, in_fitness=Y).coarse_grain(LABELS)
    assert blocks.expected_links(self_loops=False) == pytest.approx(4)

    table = by_density(found.law)
    assert "density is a guess" in answer(found, table)
    for row in table.itertuples():
        chances = directed(links=row.expected_links).probabilities().ravel()
        top = np.argsort(-found.probabilities().ravel())[: row.top_pairs]
        assert row.top_probability == pytest.approx(chances[top].mean())
        assert row.top_kept == np.isin(top, np.argsort(-chances)[: row.top_pairs]).mean()

    complete = directed(FLOWS + 1, links=None)
    assert complete.interval is None
    assert "says nothing of the density" in complete.notes[0]


@pytest.mark.slow
def test_a_large_network_is_fitted_listed_and_drawn_without_its_ten_billion_pairs(caplog):
    rng = np.random.default_rng(3)
    fitness, labels = rng.lognormal(0, 1.5, 100_000), np.arange(100_000) % 100
    flows = rng.lognormal(0, 2, (100, 100))
    found = reconstruct_from_flows(flows, labels, fitness, 500_000, directed=True)
    graph = found.sample(rng, exact_flows=True)
    assert graph.nnz == pytest.approx(500_000, abs=4 * 500_000**0.5)
    merged = coarse_grain(graph, labels, directed=True, weighted=True)
    np.testing.assert_allclose(merged.toarray(), flows)

    table = links_table(found.law, np.arange(100_000), listed=5000)
    assert "the likeliest 5,000 of the 9,999,900,000 pairs" in caplog.text
    assert table["probability"].is_monotonic_decreasing
    drawn = found.law.chances(found.law.pair_rates(*graph.nonzero()))
    listed = graph[table["source"].to_numpy(), table["target"].to_numpy()] > 0
    assert np.sum(drawn >= table["probability"].min()) == listed.sum()


@pytest.mark.parametrize(
    ("kept", "said"),
    [(1, "is usable: .* all of"), (0.8, "is usable: .* 80% of"), (0.25, "hangs on it too")],
)
def test_the_ranking_is_called_usable_only_if_most_of_it_holds(kept, said):
    found = directed(links=None)
    assert re.search(said, answer(found, by_density(found.law).assign(top_kept=kept)))
