"""Files as pandas, NetworkX, R and the collections write them, where a misreading lies near."""

import networkx as nx
import pandas as pd
import pytest
from inputs.made_up_files import links_of, tarred, zipped

from netrenorm.errors import InputError

PATH = {"a-b": 1, "b-c": 1, "c-d": 1}
NUMBERED = {"1-2": 1, "2-3": 1, "3-4": 1}
MATRIX = nx.to_pandas_adjacency(nx.path_graph("abcd"), dtype=int)
MARKET = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n"


@pytest.mark.parametrize(
    "content",
    [
        MATRIX.rename_axis("sector").to_parquet(),
        MATRIX.rename_axis("2017").to_csv(),
        MATRIX.reset_index().to_csv(),
        MATRIX.reset_index().set_axis(["Farms", "Mines", "Mills", "Shops"]).to_csv(),
        MATRIX.stack().loc[lambda cells: cells > 0].reset_index().to_csv(index=False),
    ],
    ids=["named index", "year in the corner", "row numbers", "names first", "stacked"],
)
def test_a_matrix_has_its_labels_found(load, content):
    assert links_of(load(content)) == PATH


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(index=False),
        ",V1,V2,V3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        ",E1,E2,E3\nw,1,1,0\nx,0,1,0\ny,1,0,1\nz,0,1,0\n",
    ],
)
def test_a_matrix_without_row_labels_is_no_list(load, text):
    with pytest.raises(InputError, match="rows lack the labels"):
        load(text)


def test_a_list_that_pandas_numbers_both_ways_is_no_matrix(load, said):
    assert links_of(load(pd.DataFrame([[1, 2], [2, 3], [3, 4]]).to_csv())) == NUMBERED
    load(pd.DataFrame([[k, k + 1] for k in range(5, 15)]).to_csv(index=False))
    assert "pandas' names for the columns" in said.text


@pytest.mark.parametrize(("delimiter", "mentioned"), [(",", True), (" ", False)])
def test_a_first_link_that_may_be_pandas_header_is_mentioned(load, said, delimiter, mentioned):
    rows = pd.DataFrame([[k, k + 2] for k in range(10)]).to_csv(index=False, sep=delimiter)
    assert len(load(rows).edges) == 11
    levels = [one.levelname for one in said.records if "pandas' names" in one.getMessage()]
    assert levels == ["INFO"] * mentioned


@pytest.mark.parametrize(
    "text",
    [
        "x,11,12,13,F01,T01\n11,1,2,0,3,6\n12,0,1,0,1,2\n13,0,0,0,1,1\nV01,1,1,1,0,0\n",
        "x,A_1,B_1,C_1,A_HFCE,OUT\nA_1,1,2,0,3,6\nB_1,0,1,0,1,2\nC_1,0,0,0,1,1\nOUT,1,3,0,5,9\n",
    ],
)
def test_coded_margins_are_no_nodes(load, text):
    network = load(text, directed=True)
    assert (len(network), len(network.edges)) == (3, 3)


def test_parquet_gives_the_ids_that_pandas_stores_as_a_range(load):
    nodes = pd.DataFrame({"team": list("xxyy")}, pd.RangeIndex(1, 5, name="id"))
    network = load("1 2\n2 3\n3 4\n", nodes.to_parquet())
    assert dict(zip(network.ids, network.groups["team"], strict=True))["3"] == "y"
    matrix = pd.DataFrame(MATRIX.to_numpy(), pd.RangeIndex(1, 5), list("1234"))
    assert links_of(load(matrix.to_parquet())) == NUMBERED


def test_an_id_that_matches_by_chance_yields_to_the_column_with_all(load):
    network = load("from,to\n1,2\n2,3\n3,4\n", "id,new_id\n700,4\n2,1\n900,3\n800,2\n")
    assert network.ids.tolist() == list("4132")


def test_an_exponent_names_the_same_node_without_a_node_table(load):
    assert load("from,to\n1e+05,2\n100000,3\n").ids.tolist() == ["2", "3", "100000"]


def test_a_time_of_zero_is_no_weight(load):
    assert links_of(load("1 2 0\n2 3 270\n3 4 330\n2 3 450\n")) == NUMBERED


def test_signs_are_counted(load, said):
    assert links_of(load("# FromNodeId ToNodeId Sign\n1 2 -1\n2 3 1\n3 4 -1\n")) == NUMBERED
    assert "negative weight, taken as links like the others: 2" in said.text


def test_a_line_of_sizes_is_warned_of(load, said):
    load("7 7 6\n" + "".join(f"{k} {k + 1} 1\n" for k in range(1, 7)))
    assert "numbers of nodes and of links" in said.text


def test_names_split_at_their_spaces_are_warned_of(load, said):
    load("North Side x\nSouth Side x\nNorth Side y\n")
    assert "3 columns and no header" in said.text


@pytest.mark.parametrize("write", [nx.write_multiline_adjlist, nx.write_edgelist])
def test_lines_of_networkx_that_start_with_no_ends_are_refused(load, tmp_path, write):
    write(nx.grid_2d_graph(2, 3), tmp_path / "grid")
    with pytest.raises(InputError, match="write_graphml"):
        load((tmp_path / "grid").read_bytes())


def test_matrix_market_keeps_its_values_past_blank_lines(load):
    text = "%%MatrixMarket matrix coordinate real general\n3 3 2\n\n1 2 +2.5E+00\n2 3 5\n% end\n"
    assert links_of(load(text, weighted=True)) == {"1>2": 2.5, "2>3": 5}


def test_suitesparse_gives_names_and_values(load, said):
    members = {
        "m/m.mtx": MARKET,
        "m/m_nodename.txt": "a\nb\nc\nd\n",
        "m/m_nodevalue.mtx": "%%MatrixMarket matrix array integer general\n4 1\n1\n1\n2\n2\n",
        "m/m_b.mtx": "%%MatrixMarket matrix coordinate real general\n4 1 1\n1 1 1\n",
    }
    network = load(tarred(members))
    assert network.names.tolist() == list("abcd")
    assert network.groups["nodevalue"].tolist() == list("1122")
    assert "not read: 'm_b.mtx'" in said.text


def test_pajek_with_relations_and_a_partition_beside_it(load):
    net = '*Vertices 4\n1 "a&#34;"\n*Edges\n1: 1 2\n2: 2 3\n2: 3 4\n'
    network = load(zipped({"town.net": net, "ward.clu": "*Vertices 4\n1\n1\n2\n2\n"}))
    assert (links_of(network), network.names[0]) == (NUMBERED, 'a"')
    assert network.groups["ward"].tolist() == list("1122")


def test_the_attributes_of_links_are_not_the_links(load):
    members = {"x.edges": "1,2\n2,3\n3,4\n", "x.link_attrs": "1,1\n2,1\n3,2\n"}
    assert links_of(load(zipped(members))) == NUMBERED


def test_the_frames_of_yed_s_groups_are_nodes_only_with_an_edge(load, said):
    network = load(
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">'
        '<node id="frame" yfiles.foldertype="group"><graph><node id="a"/><node id="b"/>'
        "</graph></node>"
        '<node id="c" yfiles.foldertype="folder"><graph><node id="d"/></graph></node>'
        '<edge source="a" target="b"/><edge source="b" target="c"/><edge source="c" target="d"/>'
        "</graph></graphml>"
    )
    assert sorted(network.ids) == list("abcd")
    assert links_of(network) == PATH
    assert "not read as nodes: 1." in said.text


def test_a_list_of_labels_without_ids_is_named_as_unread(load, said):
    network = load(zipped({"net.edges": "1 2\n2 3\n3 4\n", "net.node_labels": "5\n5\n6\n6\n"}))
    assert links_of(network) == NUMBERED
    assert "Not read" in said.text
    assert "net.node_labels" in said.text


@pytest.mark.parametrize("stray", ["n/a", "inf", "?", "-1"])
def test_a_word_among_numbered_nodes_is_named(load, said, stray):
    ring = "from,to\n" + "".join(f"{k},{(k + 1) % 20}\n" for k in range(20))
    load(ring)
    assert "read as nodes" not in said.text
    assert len(load(f"{ring}3,{stray}\n")) == 21
    assert f"gaps or rounded ids: {stray!r}" in said.text
