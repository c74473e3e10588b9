"""`hierarchy: learned`: the cuts, their names, and what is said of them."""

from itertools import permutations

import numpy as np
import pytest
from scipy.stats import entropy

from netrenorm.graphs import from_edges
from netrenorm.records.network import Network
from netrenorm.report.results import Results
from netrenorm.study.cuts import choose_cuts, learning_notes, load_kind, save_cuts
from netrenorm.study.learned_blocks import agreement
from netrenorm.study.views.staging import Stage

IDS = np.array([f"n{node}" for node in range(31)])
CLIQUE = np.arange(30) % 3


def cliques(**groups):
    """Three cliques, interleaved, and a last node with no link."""
    edges = np.argwhere(np.triu(CLIQUE[:, None] == CLIQUE, 1))
    return Network(IDS, IDS, np.arange(1.0, 32), edges, groups=groups)


def cuts_of(network, kind="learned"):
    return choose_cuts(network, kind, list(network.groups), "auto", np.random.default_rng(0), "n")


def test_learned_blocks_are_named_by_their_largest_members():
    (cut,), kind = cuts_of(cliques())
    assert kind == "learned"
    assert cut.names.tolist() == ["n27; n24 +8", "n28; n25 +8", "n29; n26 +8", "n30"]


def test_agreement_with_each_grouping_is_said_and_reaches_the_page(tmp_path):
    network = cliques(same=np.array([*map(str, CLIQUE), ""]))
    cuts, kind = cuts_of(network)
    save_cuts(
        file := tmp_path / "hierarchy.npz",
        cuts,
        kind,
        learning_notes(network, cuts, kind, ["same"]),
    )
    assert load_kind(file) == "learned"
    levels, unlinked, same = Results([file], "general").level_notes
    assert levels == "Learned 1 level from the links: 4 blocks."
    assert unlinked.endswith("no link to another: 1.")
    assert same.endswith(": 1.00 for 'same' (3 groups) and level 1.")


def test_without_structure_the_levels_are_the_random_ones_and_it_is_said(caplog):
    network = Network(IDS, IDS, None, np.argwhere(np.triu(np.ones((31, 31)), 1)))
    cuts, kind = cuts_of(network)
    assert kind == "random"
    assert "No levels were learned" in caplog.text
    assert "merged at random" in learning_notes(network, cuts, kind, [])[0]
    for ours, random in zip(cuts, cuts_of(network, "random")[0], strict=True):
        assert np.array_equal(ours.labels, random.labels)


def test_the_matrices_run_block_by_block():
    network = cliques()
    stage = Stage(network, cuts_of(network)[0])
    stage.add("", np.arange(31), IDS, from_edges(network.edges, 31), None)
    squares = np.pad(np.kron(np.eye(3), 1 - np.eye(10)), (0, 1))
    assert np.array_equal(stage.atlas(False).scenes[0].observed, squares)


def test_agreement_is_adjusted_by_the_mean_over_all_shuffles():
    first, second = np.array([0, 0, 0, 1, 1, 2, 2]), np.array([0, 0, 1, 1, 1, 2, 2])
    both = entropy(np.bincount(first)) + entropy(np.bincount(second))

    def information(labels):
        return both - entropy(np.bincount(3 * first + labels))

    chance = np.mean([information(np.array(row)) for row in permutations(second)])
    expected = (information(second) - chance) / (both / 2 - chance)
    assert agreement(first, second) == pytest.approx(expected, abs=0.03)
