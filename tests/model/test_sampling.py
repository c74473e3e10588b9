"""The samplers' laws. Each test also shows that it would catch a 1% error in the link rate."""

import numpy as np
import pytest
from model.oracles import every_graph, graph_law, merged, number_of, plain_probabilities, symmetric
from scipy import sparse, stats

from netrenorm import MultiscaleModel, coarse_grain

# A correct sampler fails a check with this chance, whatever the seed.
LEVEL = 1e-5
LIMIT = stats.norm.isf(LEVEL / 2)


def assert_frequencies(counts, trials, chances):
    """`chances(factor)` is each cell's chance if all rates are multiplied by `factor`."""
    p = chances(1)
    assert stats.binom.cdf(counts, trials, p).min() > LEVEL / 2 / p.size
    assert stats.binom.sf(counts - 1, trials, p).min() > LEVEL / 2 / p.size

    # The score test is the most powerful one against an error common to all the rates.
    open_ = (p > 1e-12) & (p < 1 - 1e-12)
    weights = (chances(1.01) - p)[open_] / (p * (1 - p))[open_]
    spread = np.sqrt((weights**2 * (trials * p * (1 - p))[open_]).sum())

    def score(counts, factor):
        return (weights * (counts - trials * chances(factor))[open_]).sum() / spread

    assert abs(score(counts, 1)) < LIMIT
    for factor in (0.99, 1.01):
        power = stats.norm.sf(LIMIT - abs(score(trials * chances(factor), 1)))
        assert power > 0.999
        assert abs(score(counts, factor)) > LIMIT


def simulated(kind, nodes):
    rng = np.random.default_rng(0)
    fitness = {
        "levy": 1 / rng.standard_normal(nodes) ** 2,
        "wild": rng.random(nodes) ** -10,
        "narrow": rng.uniform(1, 1.2, nodes),
        "dyadic": rng.lognormal(0, 1, nodes),
    }[kind]
    fitness[::37] = 0
    dyadic = None
    if kind == "dyadic":
        dyadic = symmetric(rng.random((nodes, nodes)) * (rng.random((nodes, nodes)) < 0.9))
    return fitness, dyadic


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "density", "trials"),
    [
        ("levy", 0.1, 500),
        ("wild", 0.4, 500),
        ("narrow", 0.03, 500),
        ("narrow", 0.9, 40),
        ("dyadic", 0.3, 80),
    ],
)
def test_each_pair_is_linked_with_its_probability(kind, density, trials):
    fitness, dyadic = simulated(kind, nodes := 400)
    model = MultiscaleModel.fit(fitness, density * nodes**2 / 2, dyadic)
    rng, upper = np.random.default_rng(1), np.triu_indices(nodes)
    counts = sum(model.sample(rng).toarray() for _ in range(trials))[upper]
    assert_frequencies(
        counts, trials, lambda c: plain_probabilities(fitness, c * model.delta, dyadic)[upper]
    )


def test_rare_links_in_a_large_graph():
    values, size, delta = np.array([1, 1.05, 1.3, 7, 40]), 60_000, 2e-7
    kind = np.random.default_rng(0).permutation(len(values) * size) % len(values)
    graph = sparse.triu(MultiscaleModel(values[kind], delta).sample(1), 1)
    ends = np.sort([kind[graph.row], kind[graph.col]], axis=0)
    counts = np.bincount(5 * ends[0] + ends[1], minlength=25).reshape(5, 5)
    pairs = np.where(np.eye(5), size * (size - 1) // 2, size**2)
    upper = np.triu_indices(5)
    assert_frequencies(
        counts[upper],
        pairs[upper],
        lambda c: -np.expm1(-c * delta * np.outer(values, values))[upper],
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["levy", "narrow", "dyadic"])
def test_each_pair_is_linked_with_its_probability_given_the_coarse_graph(kind):
    fitness, dyadic = simulated(kind, nodes := 400)
    trials = 700 if kind == "levy" else 150
    model = MultiscaleModel.fit(fitness, 0.15 * nodes**2 / 2, dyadic)
    rng, upper = np.random.default_rng(1), np.triu_indices(nodes)
    labels = np.unique(rng.geometric(1 / 40, nodes), return_inverse=True)[1]
    members = np.eye(labels.max() + 1)[labels]
    coarse = coarse_grain(model.sample(rng), labels).toarray()

    def chances(factor):
        rates = (
            factor * model.delta * np.outer(fitness, fitness) * (1 if dyadic is None else dyadic)
        )
        totals = members.T @ rates @ members / (1 + np.eye(len(coarse)))
        scale = coarse / np.where(coarse, -np.expm1(-totals), 1)
        p = plain_probabilities(fitness, factor * model.delta, dyadic)
        return np.minimum(p * scale[np.ix_(labels, labels)], 1)[upper]

    counts = sum(model.sample_given(coarse, labels, rng).toarray() for _ in range(trials))[upper]
    assert_frequencies(counts, trials, chances)


def assert_joint_law(numbers, law):
    counts, expected = np.bincount(numbers, minlength=len(law)), len(numbers) * law / law.sum()
    assert not counts[law == 0].any()
    common = expected > 10
    cells = [np.append(part[common], part[~common].sum()) for part in (counts, expected)]
    assert stats.chisquare(*(part[cells[1] > 0] for part in cells)).pvalue > LEVEL


@pytest.mark.slow
@pytest.mark.parametrize("with_dyadic", [False, True])
def test_whole_graphs_have_the_law_of_the_enumeration(with_dyadic):
    """Many copies of four nodes make one model, whose links within the copies are independent."""
    fitness, labels, delta = np.array([0.5, 1.5, 1, 0.7]), np.array([0, 0, 1, 1]), 0.45
    f = (
        np.array([[1, 2, 0, 1], [2, 1, 1, 0.5], [0, 1, 3, 1], [1, 0.5, 1, 0]])
        if with_dyadic
        else None
    )
    copies, trials = (40, 1000) if with_dyadic else (200_000, 1)
    dyadic = np.kron(np.eye(copies), f) if with_dyadic else None
    model = MultiscaleModel(np.tile(fitness, copies), delta, dyadic)
    pattern = np.array([[1, 1], [1, 0]])
    coarse = sparse.kron(sparse.eye_array(copies), pattern, format="csr")
    all_labels = (labels + 2 * np.arange(copies)[:, None]).ravel()

    rng, numbers = np.random.default_rng(2), []
    for _ in range(trials):
        i, j = model.sample_given(coarse, all_labels, rng).nonzero()
        assert (i // 4 == j // 4).all()
        graphs = np.zeros((copies, 4, 4), dtype=np.int8)
        graphs[i // 4, i % 4, j % 4] = 1
        numbers.append(number_of(graphs))
    law = graph_law(plain_probabilities(fitness, delta, f))
    law *= (merged(every_graph(4), labels) == pattern).all(axis=(1, 2))
    assert_joint_law(np.concatenate(numbers), law)


@pytest.mark.slow
@pytest.mark.parametrize("with_dyadic", [False, True])
def test_links_are_independent(with_dyadic):
    """Sets of three nodes that share no pair, next to each other in order of fitness."""
    nodes, delta = 1500, 0.6
    model = MultiscaleModel(np.ones(nodes), delta, np.ones((nodes, nodes)) if with_dyadic else None)
    trios, rng = np.arange(nodes).reshape(-1, 3), np.random.default_rng(3)
    graphs = [model.sample(rng).toarray()[trios[:, :, None], trios[:, None]] for _ in range(12)]
    law = graph_law(plain_probabilities(np.ones(3), delta))
    assert_joint_law(number_of(np.concatenate(graphs)), law)


@pytest.mark.usefixtures("either_path")
def test_a_seed_fixes_the_graph_and_a_generator_moves_on():
    model, rng = MultiscaleModel(np.ones(30), 0.5), np.random.default_rng(5)
    first, second = model.sample(rng), model.sample(rng)
    assert (first != model.sample(5)).nnz == 0
    assert (first != second).nnz > 0
