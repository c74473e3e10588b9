import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs.made_up_files import EDGES, MATRIX, NODES, PAIRS, workbook, write

from netrenorm.errors import InputError
from netrenorm.inputs.networks import distances as network_distances
from netrenorm.inputs.networks.reading import read_grouped_network, read_network
from netrenorm.inputs.tables import delimited
from netrenorm.records.network import Network

DISTANCES = [[0.5, 2.5, 4], [2.5, 1, 1300.5], [4, 1300.5, 2]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")

    def read(edges=EDGES, nodes=NODES, distances=None):
        files = {"edges": edges, "nodes": nodes, "distances": distances}
        return read_network(**{k: write(folder / f"{k}.csv", v) for k, v in files.items() if v})

    return read


def test_a_clean_network_is_read_in_the_order_of_its_nodes(read, caplog, tmp_path):
    read(distances=MATRIX)[0].save(tmp_path / "network.npz")
    network = Network.load(tmp_path / "network.npz")
    assert network.ids.tolist() == ["b", "007", "NA"]
    assert network.names.tolist() == ["Bôland", "007", "Namibia, Rep."]
    assert network.fitness.tolist() == [1.5, 1200.25, 3]
    assert network.edges.tolist() == [[0, 1], [0, 2]]
    assert network.distances.tolist() == DISTANCES
    assert {k: v.tolist() for k, v in network.groups.items()} == {
        "region": ["north"] * 2 + ["south"]
    }
    assert not caplog.text


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=80))
def test_edges_merge_as_in_networkx(read, pairs):
    nodes = "id,fitness\n" + "".join(f"{k},1\n" for k in range(12))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK", 64)
        network, notes = read("source target\n" + "".join(f"{i} {j}\n" for i, j in pairs), nodes)
    graph = nx.Graph(pairs)
    assert network.edges.tolist() == sorted(map(sorted, graph.edges))
    assert notes["duplicate_edges_merged"] == len(pairs) - graph.number_of_edges()
    assert notes["self_loops"] == nx.number_of_selfloops(graph)
    assert notes["isolated_nodes"] == 12 - len(graph)


def test_a_zero_weight_is_no_link_and_other_weights_are_ignored(read, caplog):
    network, notes = read("source,target,Weight,x\nb,007,0.05,0\nb,NA,0.0,1\nNA,007,-2,1\nb,b,,1\n")
    assert network.edges.tolist() == [[0, 0], [0, 1], [1, 2]]
    assert (notes["zero_weight_edges_dropped"], notes["edge_columns_ignored"]) == (1, 2)
    assert "'Weight', 'x'" in caplog.text
    assert "missing weight, taken as links: 1" in caplog.text


def test_ids_are_text_also_from_a_spreadsheet(read):
    network, _ = read("source,target\n7,a\n007,A\n", workbook("id,fitness\n7,1\n007,1\na,1\nA,0\n"))
    assert network.ids[network.edges].tolist() == [["7", "a"], ["007", "A"]]


def test_row_numbers_from_pandas_are_not_a_grouping(read):
    table = pd.DataFrame({"id": ["b", "007", "NA"], "fitness": 1})
    assert read(nodes=table.to_csv())[0].groups == {}


def test_groups_that_differ_only_in_case_are_reported(read, caplog):
    read(nodes=NODES.replace("south", "North"))
    assert "'north', 'North' are different groups" in caplog.text


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"edges": EDGES + "b,x\n"}, "row 4, column 'target': 'x' is not an id in .*nodes.csv"),
        ({"edges": EDGES + "7.0,b\n"}, "write it as '007'"),
        ({"edges": EDGES + "b,\n"}, "row 4.* empty"),
        (
            {"edges": "p,q,r\nb,NA,1\n"},
            "columns are 'p', 'q', 'r'.*\n  --columns source=p target=q",
        ),
        ({"edges": "source,target,weight\nb,NA,0\n"}, "no links"),
        ({"nodes": NODES + "b,1,,x\n"}, "id 'b' in rows 2 and 5"),
        ({"nodes": NODES + "c,-1,,x\n"}, "row 5.* negative"),
        ({"nodes": NODES + "c,,,x\n"}, "row 5.* missing"),
        ({"nodes": NODES + "Total,1204.75,,\n"}, "sum of the others"),
        ({"nodes": "id,fitness\nb,0\n007,0\nNA,1\n"}, "fewer than two"),
        ({"distances": PAIRS.replace("b,NA,4\n", "")}, "no distance between 'b' and 'NA'"),
        ({"distances": PAIRS.replace(",4", ",0")}, "zero distance between 'b' and 'NA'"),
        ({"distances": PAIRS + "NA,b,4.05\n"}, "4 one way and 4.05 the other"),
        ({"distances": PAIRS + "b,NA,4.01\n"}, "conflicts with another row"),
        ({"distances": MATRIX + "b,4,0.5,2.5\n"}, "row 5.* has a row above"),
        ({"distances": "id,b,NA,NA\nb,1,1,1\n"}, "two columns for the id 'NA'"),
        ({"distances": "b,007,NA\n0,1,1\n1,0,1\n1,1,0\n"}, "no ids for its rows"),
        ({"distances": MATRIX.replace("2.5", "-2.5")}, "negative"),
    ],
)
def test_what_has_no_safe_reading_is_refused(read, files, cause):
    with pytest.raises(InputError, match=cause):
        read(**files)


@pytest.mark.parametrize(
    "distances",
    [
        PAIRS,
        PAIRS + "b,NA,4\nNA,b,4\nb,stranger,-1\n",
        ",b,007,NA\nb,0.5\n007,2.5,1\nNA,4,1300.5,2\n",
        '"b" "007" "NA"\n"b" 0.5 2.5 4\n"007" NA 1 1300.5\n"NA" NA NA 2\n',
        ",x,b,007,NA\nx,0,0,0,0\nb,0,0.5,2.5,4\n007,0,2.5,1,1300.5\nNA,0,4,1300.5,2\n",
    ],
    ids=["pairs", "repeats", "triangle", "write.table", "another id"],
)
def test_each_layout_gives_the_same_distances(read, distances):
    assert read(distances=distances)[0].distances.tolist() == DISTANCES


def test_directions_are_averaged_and_the_diagonal_is_filled(read, monkeypatch):
    monkeypatch.setattr(network_distances, "_STRIPE", 4)
    rng = np.random.default_rng(0)
    near = rng.uniform(1, 2, (11, 11))
    given = (near + near.T) * rng.uniform(1, 1.009, near.shape)
    np.fill_diagonal(given, [0, np.nan, *range(1, 10)])
    shuffled = pd.DataFrame(given).iloc[rng.permutation(11), rng.permutation(11)]
    nodes = "id,fitness\n" + "".join(f"{k},1\n" for k in range(10))
    network, notes = read("source,target\n0,1\n", nodes, shuffled.to_csv())
    expected = ((given + given.T) / 2)[:10, :10]
    for k in (0, 1):
        expected[k, k] = np.delete(expected[k], k).min() / 2
    assert np.array_equal(network.distances, expected)
    treatments = ["distances_averaged", "self_distances_filled", "distance_ids_ignored"]
    assert [notes[name] for name in treatments] == [45, 2, 1]


def test_too_many_nodes_for_distances_are_refused(read):
    nodes = "id,fitness\n" + "".join(f"{k},1\n" for k in range(10_001))
    with pytest.raises(InputError, match=r"10,001 nodes.* 10,000"):
        read(nodes=nodes, distances=PAIRS)


def read_grouped(folder, edges, nodes=NODES, column="region"):
    files = {"edges": edges, "nodes": nodes, "distances": MATRIX}
    return read_grouped_network(*(write(folder / f"{k}.csv", v) for k, v in files.items()), column)


def test_links_between_groups_index_the_sorted_labels(tmp_path):
    nodes = "id,fitness,region\nb,1,é\n007,2,b\nNA,3,Z\n"
    network, links, notes = read_grouped(tmp_path, "source,target\né,Z\nb,b\nZ,é\n", nodes)
    assert np.unique(network.groups["region"])[links.edges].tolist() == [["Z", "é"], ["b", "b"]]
    assert links.edges.tolist() == [[0, 2], [1, 1]]
    assert network.edges.shape == (0, 2)
    assert network.distances.tolist() == DISTANCES
    assert (notes["duplicate_edges_merged"], notes["self_loops"]) == (1, 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"edges": EDGES}, "'NA' is not a group in the column 'region' of .*nodes.csv"),
        ({"column": "sector"}, "no grouping column 'sector': its groupings are 'region'"),
        ({"nodes": NODES.replace("south", "")}, "no 'region' for 'NA'"),
    ],
)
def test_links_between_groups_need_a_group_for_each_end_and_node(tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        read_grouped(tmp_path, **{"edges": "source,target\nnorth,south\n"} | arguments)
