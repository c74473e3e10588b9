from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulated import simulated_network

from netrenorm import Dendrogram, InputError
from netrenorm.study.cuts import (
    block_counts,
    choose_cuts,
    grouping_cuts,
    height_cuts,
    load_cuts,
    random_cuts,
    save_cuts,
)


@st.composite
def tied_distances(draw):
    """Small whole numbers, so that many merge heights tie."""
    nodes, seed = draw(st.integers(2, 12)), draw(st.integers(0, 2**32))
    upper = np.triu(np.random.default_rng(seed).integers(1, 6, (nodes, nodes)), 1)
    return upper + upper.T + 9 * np.eye(nodes)


def blocks_of(labels):
    return {frozenset(np.flatnonzero(labels == block).tolist()) for block in set(labels)}


def nests(fine, coarse):
    return all(any(a <= b for b in blocks_of(coarse)) for a in blocks_of(fine))


@given(tied_distances(), st.sampled_from(["single", "complete", "average", "weighted", "ward"]))
def test_each_cut_has_its_count_and_nests_in_the_next(distances, linkage):
    tree = Dendrogram.from_distances(distances, linkage)
    cuts = [tree.cut(count) for count in range(len(distances), 0, -1)]
    assert [len(set(cut)) for cut in cuts] == list(range(len(distances), 0, -1))
    assert all(map(nests, cuts, cuts[1:]))


@given(tied_distances())
def test_the_ultrametric_is_the_longest_step_on_the_minimum_spanning_tree(distances):
    spanning = nx.minimum_spanning_tree(nx.from_numpy_array(distances))
    ultrametric = Dendrogram.from_distances(distances).ultrametric()
    for i, paths in nx.all_pairs_shortest_path(spanning):
        for j, path in paths.items():
            assert ultrametric[i, j] == distances[path[:-1], path[1:]].max(initial=0)


@given(tied_distances(), st.integers(0, 6))
def test_a_cut_by_height_gives_the_components_of_the_short_distances(distances, height):
    components = nx.connected_components(nx.from_numpy_array(distances <= height))
    labels = Dendrogram.from_distances(distances).cut_at_height(height)
    assert blocks_of(labels) == set(map(frozenset, components))


def test_a_cut_at_several_heights_merges_only_where_they_allow():
    line = np.array([0, 1, 3, 100, 101, 103])
    tree = Dendrogram.from_distances(np.abs(line[:, None] - line))
    assert tree.cut_at_heights([2, 2, 2, 1, 1, 1]).tolist() == [0, 0, 0, 1, 1, 2]
    assert tree.cut_at_heights([500, 0, 500, 500, 500, 500]).tolist() == [0, 1, 2, 3, 3, 3]


@pytest.mark.parametrize("distances", [[[0, 1], [2, 0]], [[0, np.nan], [np.nan, 0]], [0, 1]])
def test_unusable_distances_are_refused(distances):
    with pytest.raises(ValueError, match="distances must be"):
        Dendrogram.from_distances(distances)


@given(st.integers(3, 10**7))
def test_new_entries_suit_any_size(nodes):
    counts = block_counts(nodes, "auto")
    assert 1 <= len(counts) <= 12
    assert np.all(np.diff([nodes, *counts, 1]) < 0)


def test_trade_takes_the_paper_s_levels():
    assert block_counts(183, "auto", by_tens=True) == [180 - 10 * k for k in range(1, 18)]


def test_random_cuts_nest_and_have_their_counts():
    cuts = [cut.labels for cut in random_cuts(50, [20, 7, 2], np.random.default_rng(0))]
    assert [len(set(labels)) for labels in cuts] == [20, 7, 2]
    assert all(map(nests, cuts, cuts[1:]))


def grouped(**groups):
    groups = {name: np.array(list(labels)) for name, labels in groups.items()}
    return replace(simulated_network(6, seed=0), groups=groups)


def test_groupings_that_do_not_nest_are_kept_with_a_warning(caplog, tmp_path):
    groups = {"sector": "xyxyxy", "town": "aabbcc", "code": "123456"}
    cuts = grouping_cuts(grouped(**groups), list(groups), "nodes.csv")
    save_cuts(tmp_path / "cuts.npz", cuts, "groups")
    town, sector = load_cuts(tmp_path / "cuts.npz")
    assert "".join(town.names[town.labels]) == "aabbcc"
    assert "".join(sector.names[sector.labels]) == "xyxyxy"
    assert "'town' does not nest in 'sector'" in caplog.text
    assert "'code' merges all nodes or none" in caplog.text


def test_an_unknown_grouping_is_refused():
    with pytest.raises(InputError, match=r"nodes\.csv has no grouping column"):
        grouping_cuts(grouped(town="aabbcc"), ["twon"], "nodes.csv")


def test_each_node_with_no_group_is_a_block_of_its_own():
    [cut] = grouping_cuts(grouped(town=["b", "", "a", "b", "", "a"]), ["town"], "nodes.csv")
    assert cut.names[cut.labels].tolist() == ["b", "n1 (no group)", "a", "b", "n4 (no group)", "a"]


@pytest.mark.parametrize(
    ("columns", "kind", "warning"),
    [([], "random", "merged at random"), (["town"], "groups", "`levels` has no effect")],
)
def test_what_auto_chose_is_said(columns, kind, warning, caplog):
    rng = np.random.default_rng(0)
    assert choose_cuts(grouped(town="aabbcc"), "auto", columns, [3], rng, "n.csv")[1] == kind
    assert warning in caplog.text


def test_levels_from_heights_resolve_one_region_and_merge_the_rest():
    places = np.array([0, 1, 10, 11, 30, 32])
    tree = Dendrogram.from_distances(np.abs(places[:, None] - places))
    network = grouped(region="wwwwee")
    heights = [1.5, {"default": 9, "e": 0}, {"default": 0, "w": 9, "n0": 0}]
    found = [cut.labels.tolist() for cut in height_cuts(tree, heights, network)]
    assert found == [[0, 1, 2, 2, 3, 4], [0, 0, 1, 1, 2, 3], [0, 0, 0, 0, 1, 2]]
    with pytest.raises(InputError, match="neither a node's id nor"):
        height_cuts(tree, [{"default": 1, "north": 2}], network)
    with pytest.raises(InputError, match="between 1 and 19"):
        height_cuts(tree, [50], network)
