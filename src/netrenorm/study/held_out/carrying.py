"""carried.csv: one fit at the nodes beside a refit at each level, on hidden pairs of blocks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netrenorm.graphs import edge_weights, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.sides import block_sides
from netrenorm.records.network import Floats, Network
from netrenorm.records.progress import progress
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out import effort
from netrenorm.study.held_out.fold_fits import member_rates, of_links
from netrenorm.study.held_out.skill import FEWEST_HIDDEN, HiddenPairs, error
from netrenorm.study.held_out.split import ENOUGH_LINKS, MOST_LISTED, Split
from netrenorm.study.levels import merged_graphs
from netrenorm.study.matrix_form import MOST_EXPANDED_NODES
from netrenorm.study.model_options import FITTED
from netrenorm.study.scales import link_count

Row = dict[str, Any]

COLUMNS = ["level", "blocks", "hidden_links", "skill_carried", "skill_refitted", "error"]
COLUMNS += ["carried_error", "refitted_error", "expected_links", "grouping", "exact", "note"]
LEARNED_WITH_HIDDEN = "learned from the whole graph, hidden pairs too, which favours the refit"
LEFT_OUT = "left out, to save time"
_MOST_TREES = 8


def carried_table(
    estimator: Estimator, cuts: Sequence[Cut], hierarchy: str, seed: int, at_nodes: Row
) -> pd.DataFrame:
    """`error` is that of the difference. `at_nodes` is the member's row of models.csv."""
    estimator = of_links(estimator)
    rows: list[Row] = []
    splits: dict[int, Split] = {}
    kind = {"directed": estimator.directed, "weighted": estimator.weighted}
    graphs = merged_graphs(estimator.graph, [cut.labels for cut in cuts], **kind)
    for level, (cut, graph) in enumerate(zip(cuts, graphs, strict=True), start=1):
        rng = generator(seed, "held out", cut.grouping, graph.shape[0])
        split = Split.of(graph, estimator.directed, cut.labels, rng, estimator.network.sides)
        row = {"level": level, "blocks": graph.shape[0], "grouping": cut.grouping}
        rows.append(row | {"exact": split.listed, "note": _obstacle(estimator, split) or LEFT_OUT})
        if rows[-1]["note"] == LEFT_OUT:
            splits[level] = split

    needed = [min(split.folds_for(4 * FEWEST_HIDDEN), split.count) for split in splits.values()]
    wanted = [min(split.folds_for(ENOUGH_LINKS), split.count) for split in splits.values()]
    if splits:
        trees = effort.trees_within_reach(estimator, splits[max(splits)], 2 * needed[-1])
        estimator = replace(estimator, trees=min(trees, _MOST_TREES))
    notes = [LEARNED_WITH_HIDDEN] * (hierarchy == "learned")
    if estimator.choices.mixing == "learned":
        notes.append(f"scored with {estimator.trees} of its {effort.USUAL_TREES} trees")
    costs = [effort.level_cost(estimator, split) for split in splits.values()]
    planned = zip(splits, effort.share_out(wanted, needed, costs), strict=True)
    for level, folds in progress([one for one in planned if one[1]], "Scoring the levels"):
        found, problems = _scored(estimator, cuts[level - 1].labels, splits[level], folds)
        rows[level - 1] |= found | {
            "note": "; ".join(problems + notes * ("skill_carried" in found))
        }
    table = pd.DataFrame([_nodes_row(estimator, at_nodes), *rows], columns=COLUMNS)
    return table.astype({"hidden_links": "Int64"})


def _nodes_row(estimator: Estimator, own: Row) -> Row:
    """At the nodes the two fits are one."""
    row = {name: own[name] for name in ("hidden_links", "expected_links", "exact", "note")}
    for fit in ("carried", "refitted"):
        row |= {f"skill_{fit}": own["brier_skill"], f"{fit}_error": own["brier_skill_error"]}
    return row | {"level": 0, "blocks": len(estimator.network), "grouping": ""}


def _obstacle(estimator: Estimator, split: Split) -> str:
    if split.fewer < FEWEST_HIDDEN:
        absent = split.fewer < link_count(split.graph, False, split.directed)
        return f"too few {'absent ' * absent}links ({split.fewer})"
    folds = split.folds_for(FEWEST_HIDDEN)
    if max(map(split.node_pairs, range(folds))) > 3 * MOST_LISTED or (
        split.listed and folds * split.node_pairs(0) > 5 * MOST_LISTED
    ):
        return "enough hidden pairs of blocks would hold too many pairs of nodes"
    if estimator.choices.distance_exponent != 0 and len(split.sizes) > MOST_EXPANDED_NODES:
        return "too many blocks for a matrix of their distances"
    return ""


def _scored(estimator: Estimator, labels: Labels, split: Split, most: int) -> tuple[Row, list[str]]:
    folds = [f for f in split.folds(most) if split.node_pairs(f.number) <= 3 * MOST_LISTED]
    hidden = HiddenPairs(folds)
    row: Row = {"hidden_links": hidden.links}
    if shortage := hidden.shortage():
        return row, [shortage]
    try:
        rates = np.concatenate([member_rates(estimator, fold, labels) for fold in folds])
    except ValueError as reason:
        return row, [f"no fit at the nodes without the hidden pairs: {reason}"]
    carried = hidden.scores(rates).brier_skill
    row |= {"skill_carried": carried[0], "carried_error": error(carried)}
    row["expected_links"] = hidden.expected_links(rates)
    try:
        own = on_blocks(estimator, labels, split.graph)
        rates = np.concatenate([member_rates(own, fold) for fold in folds])
    except ValueError as reason:
        return row, [f"no refit at this level: {reason}"]
    refitted = hidden.scores(rates).brier_skill
    row |= {"skill_refitted": refitted[0], "refitted_error": error(refitted)}
    return row | {"error": error(carried - refitted)}, []


def on_blocks(estimator: Estimator, labels: Labels, graph: sparse.csr_array) -> Estimator:
    """The same member, for the blocks as its nodes. Only `graph` comes from the links.

    Sizes add up, and distances are renormalized as the model does it, with 1 for an exponent that
    is to be fitted. A block has the community and the groups of its first member.
    """
    network, keys, directed = estimator.network, estimator.choices, estimator.directed
    power = 1.0 if keys.fitness_exponent == FITTED else float(keys.fitness_exponent)
    x, y = (
        None if size is None else np.power(size, power, out=np.zeros(len(size)), where=size > 0)
        for size in (network.fitness, network.in_fitness)
    )
    first = np.unique(labels, return_index=True)[1]
    names, communities = np.arange(len(first)).astype(str), estimator.communities
    blocks = Network(
        *(names, names, None if x is None else np.bincount(labels, x) / 1.0),
        to_edges(graph, directed=directed),
        _block_distances(estimator, labels, x, y),
        {} if communities is None else {"community": communities[first].astype(str)},
        directed,
        edge_weights(graph, directed=directed) if estimator.weighted else None,
        None if y is None else np.bincount(labels, y) / 1.0,
        sides=block_sides(network.sides, labels),
    )
    keys = replace(
        keys,
        fitness_exponent=FITTED if keys.fitness_exponent == FITTED else 1,
        ultrametric=False,
        communities=None if communities is None else "community",
    )
    above = [own[first] for own in estimator.groups or () if own.max() < labels.max()]
    groups = [np.unique(own, return_inverse=True)[1] for own in above]
    return replace(estimator, network=blocks, choices=keys, self_loops=False, groups=groups)


def _block_distances(
    estimator: Estimator, labels: Labels, x: Floats | None, y: Floats | None
) -> Floats | None:
    given = estimator.choices.distance_exponent
    if given == 0:
        return None
    exponent = 1.0 if given == FITTED else float(given)
    dyadic = replace(
        estimator, choices=replace(estimator.choices, distance_exponent=exponent)
    ).distance_factor
    # A block whose members have no size still lies somewhere.
    x, y = (None if one is None else np.maximum(one, 1e-12 * one.max()) for one in (x, y))
    x = np.ones(len(labels)) if x is None else x
    merged = MultiscaleModel(x, 1, dyadic, in_fitness=y).coarse_grain(labels)
    factor = np.array(merged.terms[0].factor.matrix())
    np.fill_diagonal(factor, 1)
    return factor ** (-1 / exponent)
