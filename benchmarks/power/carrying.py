"""Print the table of docs/answer.md: how often the held-out comparisons come out each way.

Usage: python -m benchmarks.power.carrying
"""

import numpy as np

from benchmarks.power.__main__ import share
from netrenorm import MultiscaleModel
from netrenorm.graphs import to_edges
from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.four_lines import levels_that_carry
from netrenorm.study.held_out.scoring import score_held_out
from netrenorm.study.model_options import ModelOptions

NODES, BLOCKS, GRAPHS = 150, 50, 50
# The share of the pairs of blocks that may link. Below 1, δ falls from the nodes to the blocks.
CASES = {"The model's own": 1, "A fifth of the pairs of blocks closed": 0.8, "Half closed": 0.5}


def outcome(open_share: float, trial: int) -> tuple[bool, bool]:
    rng, labels = generator(0, "carrying", open_share, trial), np.arange(NODES) % BLOCKS
    fitness, ids = rng.lognormal(0, 1, NODES), np.arange(NODES).astype(str)
    edges = to_edges(MultiscaleModel(fitness, 0.03).without_self_loops().sample(rng))
    is_open = rng.random((BLOCKS, BLOCKS)) < open_share
    network = Network(ids, ids, fitness, edges[is_open[*np.sort(labels[edges]).T]])
    estimator = Estimator.chosen(network, ModelOptions(self_loops=False))
    models, carried = score_held_out(estimator, [Cut(labels)], "groups", trial)
    return not levels_that_carry(carried[1:].to_dict("records")), bool(models["advised"].any())


if __name__ == "__main__":
    print("| Graphs | A refit is clearly better | Another member is advised |\n| --- | --- | --- |")
    for name, open_share in CASES.items():
        refits, advised = zip(*(outcome(open_share, trial) for trial in range(GRAPHS)), strict=True)
        print(f"| {name} | {share(list(refits))} | {share(list(advised))} |")
