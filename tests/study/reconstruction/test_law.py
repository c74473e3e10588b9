"""The conditioned model against an enumeration of its events, by both ways of spreading a rate."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from netrenorm import MultiscaleModel
from netrenorm.study.reconstruction import law
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.density import Tally
from netrenorm.study.reconstruction.pair_samples import every_pair

LABELS = np.array([0, 0, 1, 1])
X, Y = np.array([0.4, 1.7, 0.9, 0.2]), np.array([1.1, 0.3, 0.5, 1.6])


def build(model, coarse, self_loops, skip):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(law, "MOST_VISITED_NODES", 0 if skip else 10**9)
        return law.Reconstruction.of(model, coarse, self_loops)


def matrix(found, value):
    i, j = np.indices((len(found),) * 2).reshape(2, -1)
    return value(found.pair_rates(i, j)).reshape(len(found), -1)


def enumerated(one_way, two_way, linked, inside_known):
    """Each link's chance, among all the outcomes of the processes that merge to `linked`.

    Pairs of groups are independent, so each is enumerated on its own.
    """
    chances = np.zeros((4, 4))
    for a, b in [(0, 0), (0, 1), (1, 1)]:
        pairs = [p for p in itertools.product(range(4), repeat=2) if {*LABELS[[*p]]} == {a, b}]
        events = [(one_way[p], [p]) for p in pairs if one_way[p]]
        events += [(two_way[p], [p, p[::-1]]) for p in pairs if two_way[p] and p[0] <= p[1]]
        total, sums = 0, np.zeros((4, 4))
        for fired in itertools.product([False, True], repeat=len(events)):
            graph, chance = np.zeros((4, 4)), 1
            for (rate, links), on in zip(events, fired, strict=True):
                chance *= 1 - np.exp(-rate) if on else np.exp(-rate)
                for link in links * on:
                    graph[link] = 1
            merged = {(LABELS[i], LABELS[j]) for i, j in np.argwhere(graph)}
            if merged == linked & {(a, b), (b, a)} or (a == b and not inside_known):
                total, sums = total + chance, sums + chance * graph
        chances += sums / total
    return chances


MEMBERS = {
    "undirected": (0, 1, [(0, 0), (0, 1)]),
    "directed": (1, 0, [(0, 1), (1, 1)]),
    "returned": (0.6, 0.4, [(0, 0), (0, 1), (1, 0)]),
    "not returned": (0.6, 0.4, [(1, 0), (1, 1)]),
}


def member(name, self_loops, inside_known, flows=None):
    one, two, links = MEMBERS[name]
    links = [(a, b) for a, b in links if inside_known or a != b]
    z = np.sqrt(X * Y)
    parts = [MultiscaleModel(X, one, in_fitness=Y)] if one else []
    parts += [MultiscaleModel(z, two)] if two else []
    rates = one * np.outer(X, Y) * (1 - np.eye(4) * (1 - self_loops))
    mutual = two * np.outer(z, z) * (1 - np.eye(4) * (1 - self_loops / 2))
    flows = None if flows is None else np.array(flows[: len(links)])
    coarse = Coarse(LABELS, np.array(links, dtype=np.int32), flows, bool(one), inside_known)
    linked = set(links) | (set() if one else {link[::-1] for link in links})
    return sum(parts[1:], parts[0]), coarse, rates, mutual, linked


@pytest.mark.slow
@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize(("self_loops", "inside_known"), [(0, 1), (1, 1), (0, 0)])
@pytest.mark.parametrize("name", MEMBERS)
def test_chances_and_draws_follow_the_conditional_law(name, self_loops, inside_known, skip):
    model, coarse, one_way, two_way, linked = member(name, self_loops, bool(inside_known))
    expected = enumerated(0.8 * one_way, 0.8 * two_way, linked, inside_known)
    found = build(model, coarse, bool(self_loops), skip).at(0.8)
    np.testing.assert_allclose(matrix(found, found.chances), expected, atol=1e-12)
    rates = matrix(found, lambda pairs: pairs.spread(pairs.rates(0.8)))
    np.testing.assert_allclose(np.exp(-rates), 1 - expected, atol=1e-12)

    # Many copies of the two groups, side by side, give many draws in one.
    copies = 250 if not skip else 5000
    terms = [
        MultiscaleModel(
            np.tile(term.fitness, copies),
            term.delta,
            in_fitness=None if term.in_fitness is None else np.tile(term.in_fitness, copies),
        )
        for term in model.terms
    ]
    shifts = 2 * np.arange(copies, dtype=np.int32)
    links = (coarse.links + shifts[:, None, None]).reshape(-1, 2)
    many = Coarse(
        (LABELS + shifts[:, None]).ravel(), links, None, coarse.directed, inside_known == 1
    )
    many = build(sum(terms[1:], terms[0]), many, bool(self_loops), skip).at(0.8)
    rng, counts = np.random.default_rng(0), np.zeros((4, 4))
    for _ in range(5000 // copies):
        i, j = many.sample(rng).nonzero()
        assert np.array_equal(i // 4, j // 4)
        np.add.at(counts, (i % 4, j % 4), 1)
    spread = np.sqrt(np.abs(expected * (1 - expected)) / 5000)
    assert np.all(np.abs(counts / 5000 - expected) <= 4.5 * spread + 1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "loops"), [*((name, False) for name in MEMBERS), ("returned", True)]
)
def test_drawn_weights_add_up_to_the_flows_and_average_to_the_expected_ones(name, loops):
    model, coarse, *_ = member(name, loops, True, flows=[3.0, 2.0, 0.7])
    found, rng = build(model, coarse, loops, skip=False).at(0.9), np.random.default_rng(1)
    expected, members = matrix(found, found.weights), np.eye(2)[LABELS]

    def flows(weights):
        merged = members.T @ (weights if coarse.directed else np.triu(weights)) @ members
        return merged[tuple(coarse.links.T)]

    np.testing.assert_allclose(flows(expected), coarse.flows)
    for _ in range(10):
        np.testing.assert_allclose(flows(found.sample(rng, True).toarray()), coarse.flows)
    draws = np.array([found.sample(rng).toarray() for _ in range(400)])
    assert np.all(np.abs(draws.mean(0) - expected) <= 4.5 * draws.std(0) / 20 + 1e-12)


@st.composite
def grouped(draw):
    """Heavy tails, zero fitness and groups of one node."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    nodes, directed = draw(st.integers(6, 60)), draw(st.booleans())
    labels = np.unique(rng.integers(0, draw(st.integers(2, 8)), nodes), return_inverse=True)[1]
    spread = draw(st.sampled_from([0, 1, 4]))
    x, y = rng.lognormal(0, spread, (2, nodes)) * (rng.random((2, nodes)) < 0.9)
    linked = rng.random((labels.max() + 1,) * 2) < 0.7
    links = np.argwhere(linked if directed else np.triu(linked)).astype(np.int32)
    coarse = Coarse(labels, links, rng.lognormal(0, 2, len(links)), directed)
    model = MultiscaleModel(x, 1, in_fitness=y if directed else None)
    return model, coarse, draw(st.booleans()), 10 ** draw(st.floats(-3, 4))


@given(grouped(), st.integers(1, 200), st.booleans())
def test_counts_and_the_likeliest_pairs_agree_with_a_visit_to_every_pair(case, count, skip):
    model, coarse, self_loops, delta = case
    found = build(model, coarse, self_loops, skip).at(delta)
    chances = found.chances(found.pair_rates(*every_pair(len(found), coarse.directed, self_loops)))
    tally = Tally(found)
    assert tally.links(delta) == pytest.approx(chances.sum(), rel=1e-8)
    assert tally.most == np.count_nonzero(chances)
    top = found.chances(found.pair_rates(*found.likeliest(count).T))
    np.testing.assert_allclose(top, np.sort(chances[chances > 0])[::-1][:count], rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_draws_keep_the_law_among_hubs_and_many_small_nodes(skip, directed):
    rng = np.random.default_rng(2)
    x, y = rng.pareto(0.7, (2, 60)) + 0.1
    x[0] = y[0] = 1e9
    links = np.array([(0, 0), (0, 1), (1, 1), (1, 2)], dtype=np.int32)
    coarse = Coarse(np.arange(60) % 3, links, np.array([30, 0.3, 200, 60.0]), directed)
    model = MultiscaleModel(x, 1, in_fitness=y if directed else None)
    found = build(model, coarse, False, skip)
    expected = matrix(found, found.chances)
    counts = sum((found.sample(rng) > 0).toarray().astype(int) for _ in range(400))
    tails = np.minimum(binom.cdf(counts, 400, expected), binom.sf(counts - 1, 400, expected))
    assert tails.min() > 1e-6
    assert counts.sum() / 400 == pytest.approx(expected.sum(), rel=0.02)
