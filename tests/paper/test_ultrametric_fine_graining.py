"""Fine-graining with a dyadic factor gives the annealed model of the finer level."""

import numpy as np
import pytest
from scipy import stats

from netrenorm import annealed, stable
from netrenorm.graphs import coarse_grain

ALPHA, DELTA, CHILD = 0.7, 0.02, 2 ** (-1 / 0.7)
LABELS = np.repeat(np.arange(3), 2)
PARENTS = np.array([[3, 1, 0.2], [1, 2, 0.2], [0.2, 0.2, 5]])
INHERITED = PARENTS[np.ix_(LABELS, LABELS)]
DEEPER = INHERITED + np.diag([9, 9, 20, 0, 1, 30])


def drawn(fitness, dyadic, rng):
    """Graphs straight from the formula. The last axis of `fitness` runs over the nodes."""
    rates = DELTA * fitness[..., None] * fitness[..., None, :] * dyadic
    upper = np.triu(rng.standard_exponential(rates.shape) < rates / (1 + np.eye(len(dyadic))))
    return upper | np.swapaxes(upper, -1, -2)


def test_coarse_graining_gives_back_the_graph():
    rng = np.random.default_rng(0)
    for _ in range(10):
        fitness = stable.sample(ALPHA, 1, 3, rng)
        graph = drawn(fitness, PARENTS, rng)
        for dyadic in INHERITED, DEEPER:
            fine = annealed.fine_grain(
                graph, fitness, ALPHA, [CHILD] * 2, DELTA, rng, dyadic=dyadic
            )
            changed = coarse_grain(fine.adjacency, fine.labels).toarray() - graph
            assert not np.triu(changed, 1).any()
            assert set(changed.diagonal()) <= ({0, 1} if dyadic is DEEPER else {0})


@pytest.mark.slow
def test_the_finer_graph_has_the_law_of_one_drawn_at_its_own_level():
    rng, copies, calls = np.random.default_rng(0), 40, 100
    # Many triples at once: f = 0 between them.
    parents, children = (np.kron(np.eye(copies), f) for f in (PARENTS, DEEPER))
    split = []
    for _ in range(calls):
        fitness = stable.sample(ALPHA, 1, 3 * copies, rng)
        graph = drawn(fitness, parents, rng)
        fine = annealed.fine_grain(graph, fitness, ALPHA, [CHILD] * 2, DELTA, rng, dyadic=children)
        split += [*np.einsum("aiaj->aij", fine.adjacency.toarray().reshape(copies, 6, copies, 6))]
    split = np.array(split)
    assert split.max() == 1

    # Each pair's chance in closed form, then the joint law of six pairs against direct draws.
    i, j = np.triu_indices(6, 1)
    chances = annealed.expected_density(ALPHA, CHILD, DELTA * DEEPER[i, j])
    error = np.sqrt(chances * (1 - chances) / len(split))
    assert (abs(split[:, i, j].mean(axis=0) - chances) / error).max() < 4

    def p_value(dyadic):
        direct = drawn(stable.sample(ALPHA, CHILD, (20_000, 6), rng), dyadic, rng)
        rows, columns = [0, 0, 0, 1, 2, 1], [0, 1, 2, 2, 2, 4]
        codes = (graphs[:, rows, columns] @ 2 ** np.arange(6) for graphs in (split, direct))
        counts = np.array([np.bincount(code, minlength=64) for code in codes])
        return stats.chi2_contingency(counts[:, counts.sum(axis=0) >= 30]).pvalue

    assert p_value(DEEPER) > 1e-3
    assert p_value(INHERITED) < 1e-6


def test_a_factor_that_is_not_ultrametric_is_refused():
    dyadic = INHERITED.copy()
    dyadic[1, 4] = dyadic[4, 1] = 0.3
    with pytest.raises(ValueError, match="children of nodes 0 and 2"):
        annealed.fine_grain(np.eye(3), [1, 2, 3], ALPHA, [CHILD] * 2, DELTA, 0, dyadic=dyadic)
