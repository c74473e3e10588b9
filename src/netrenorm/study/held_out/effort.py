"""How much fitting the scores may take. It is counted, not timed, so that a run repeats."""

from dataclasses import replace

from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.split import Split

USUAL_TREES = 16
# In about the work of one link in one tree: for all the folds of one member, and for all levels.
_FOR_A_MEMBER, _FOR_THE_LEVELS = 800_000, 800_000
# Very uneven blocks can need hundreds of folds, since each then hides only a pair or two.
_FOR_THE_COARSEST = 16_000_000
MOST_FOR_MIXING = 1_500_000


def fit_cost(estimator: Estimator, split: Split) -> float:
    """Of one fit at the nodes, in one fold."""
    network, keys = estimator.network, estimator.choices
    links, missing = len(network.edges), split.node_pairs(0) * (1 + network.directed)
    pairs = 0 if keys.distance_exponent == 0 else min(len(network) ** 2, 200 * links + 4e6)
    cost = 300 + (links + missing + pairs) / 100
    cost *= 1 if estimator.parameters == 1 else 6 if keys.communities is None else 30
    trees = {None: 0, "groups": 1}.get(keys.mixing, estimator.trees or USUAL_TREES)
    return cost + trees * (2500 + links + missing / 12 + pairs / 12)


def level_cost(estimator: Estimator, split: Split) -> float:
    """Of one fold at one level: a fit at the nodes, its merging, and a smaller refit."""
    return 1.5 * fit_cost(estimator, split) + len(estimator.network.edges) / 8


def trees_within_reach(estimator: Estimator, split: Split, folds: int) -> int:
    """The trees of learned mixing that one member's share of the work pays for."""
    one = replace(estimator, choices=replace(estimator.choices, mixing="groups"))
    return int(min(max(_FOR_A_MEMBER // (folds * fit_cost(one, split)), 1), USUAL_TREES))


def share_out(wanted: list[int], needed: list[int], costs: list[float]) -> list[int]:
    """The folds to score at each level, given from fine to coarse, or 0 for a level left out.

    The coarsest level within reach gets the folds that it needs. The others follow, spread evenly,
    while the work lasts, and what is then left raises all alike toward the folds that they want.

    >>> share_out([5, 5, 5], [1, 1, 5], [10, 10, 10]), share_out([5, 5, 5], [1, 1, 2], [2.5e5] * 3)
    ([5, 5, 5], [1, 0, 2])
    >>> share_out([5, 9, 450], [1, 3, 200], [1e6] * 3)
    [0, 3, 0]
    """
    count, folds, left = len(costs), [0] * len(costs), float(_FOR_THE_LEVELS)
    within = [k for k in range(count) if (needed[k] - 1) * costs[k] <= _FOR_THE_COARSEST][-1:]
    order = within[:] or [count - 1] * bool(count)
    while len(order) < count:
        order.append(max(range(count), key=lambda k: min(abs(k - taken) for taken in order)))
    for k in order:
        if k in within or needed[k] * costs[k] <= left:
            folds[k], left = needed[k], left - needed[k] * costs[k]
    for _ in range(max(wanted, default=0)):
        for k in order:
            if 0 < folds[k] < wanted[k] and costs[k] <= left:
                folds[k], left = folds[k] + 1, left - costs[k]
    return folds
