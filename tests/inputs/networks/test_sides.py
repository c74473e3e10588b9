"""Every way to give two sides, read as the same small network."""

import networkx as nx
import numpy as np
import pytest

from netrenorm.errors import InputError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.records.network import Network

LINKS = np.array([[1, 0, 1, 1], [0, 1, 1, 0], [1, 1, 0, 1]])
PAIRS = np.argwhere(LINKS) + 1


def lines(pattern):
    return "".join(pattern.format(i=i, j=j, shifted=j + 3) + "\n" for i, j in PAIRS)


TABLE = "source,target\n" + lines("b{i},f{j}")
SHARED = "source,target\n" + lines("{i},{j}")
MATRIX = "bank,w,x,y,z\n" + "".join(f"b{k},{','.join(map(str, r))}\n" for k, r in enumerate(LINKS))
TICKS = MATRIX.replace(",1", ",True").replace(",0", ",False").replace("w,x", "u,v")
STATED = {
    "out.konect": "% bip unweighted\n" + lines("{i} {j}"),
    "two.net": "*Vertices 7 3\n*Edges\n" + lines("{shifted} {i}"),
    "wide.mtx": "%%MatrixMarket matrix coordinate pattern general\n3 4 8\n" + lines("{i} {j}"),
}


@pytest.fixture
def read(tmp_path):
    def reader(text, *tables, name="links.csv", distances=None, **keys):
        files = {name: text} | {f"nodes{k}.csv": table for k, table in enumerate(tables)}
        for file, content in (files | {"far.csv": distances or ""}).items():
            (tmp_path / file).write_text(content)
        edges, nodes, second, *_ = [*(tmp_path / file for file in files), None, None]
        far = distances and tmp_path / "far.csv"
        return read_network(edges, nodes, far, ReadOptions(**keys), second)[0]

    return reader


def rectangle(network):
    first = np.count_nonzero(~network.sides)
    table = np.zeros((first, len(network) - first), dtype=int)
    assert not network.sides[network.edges[:, 0]].any()
    assert network.sides[network.edges[:, 1]].all()
    table[network.edges[:, 0], network.edges[:, 1] - first] = 1
    return table.tolist()


@pytest.mark.parametrize("name", STATED)
def test_a_file_that_states_its_sides_needs_no_key(read, name):
    assert rectangle(read(STATED[name], name=name)) == LINKS.tolist()
    assert read(STATED[name], name=name, two_sided=False).sides is None


@pytest.mark.parametrize("text", [TABLE, SHARED, MATRIX, TICKS])
def test_the_key_gives_two_sides(read, text, tmp_path):
    read(text, two_sided=True).save(tmp_path / "stored.npz")
    network = Network.load(tmp_path / "stored.npz")
    assert rectangle(network) == LINKS.tolist()
    assert len(set(network.ids)) == 7


def test_the_attribute_of_networkx_holds_unless_a_link_belies_it(read, caplog):
    graph = nx.Graph()
    graph.add_nodes_from(["f1", "f2", "f3", "f4", "idle"], bipartite=1)
    graph.add_nodes_from(["b1", "b2", "b3"], bipartite=0)
    graph.add_edges_from((f"b{i}", f"f{j}") for i, j in PAIRS)
    network = read("\n".join(nx.generate_graphml(graph)), name="g.graphml")
    assert rectangle(network) == np.pad(LINKS, [(0, 0), (0, 1)]).tolist()
    assert not network.groups
    graph.add_edge("b1", "b2")
    text = "\n".join(nx.generate_graphml(graph))
    assert read(text, name="g.graphml").sides is None
    assert "links that do not join them: 1" in caplog.text
    with pytest.raises(InputError, match="two_sided: false"):
        read(text, name="g.graphml", two_sided=True)


def test_undirected_links_do_not_tell_the_sides(read):
    with pytest.raises(InputError, match="attribute `bipartite`"):
        read("\n".join(nx.generate_gml(nx.path_graph(5))), name="g.gml", two_sided=True)


def test_the_key_is_named_where_it_is_missing(read, caplog):
    assert read(TABLE).sides is None
    assert "set `two_sided: true`" in caplog.text
    with pytest.raises(InputError, match="two_sided: true"):
        read(MATRIX)


def test_each_side_has_its_own_table(read):
    banks = "id,assets,kind\n3,30,a\n1,10,a\n2,20,b\n"
    firms = "id;sales;sector\n1;1,5;s\n2;2,5;s\n3;3,5;t\n4;4,5;t\n5;5,5;t\n"
    network = read(SHARED, banks, firms, fitness=["assets", "sales"], groups=["kind", "sector"])
    assert rectangle(network) == np.pad(LINKS[[2, 0, 1]], [(0, 0), (0, 1)]).tolist()
    assert network.fitness.tolist() == [30, 10, 20, 1.5, 2.5, 3.5, 4.5, 5.5]
    assert network.groups["kind"].tolist() == ["a", "a", "b", "", "", "", "", ""]
    assert network.ids[[0, 3]].tolist() == ["left 3", "right 1"]
    with pytest.raises(InputError, match="no grouping column 'region'"):
        read(SHARED, banks, firms, groups=["region"])
    fewer = read(SHARED, banks, firms, exclude=["4"], unlinked="drop")
    assert rectangle(fewer) == LINKS[[2, 0, 1], :3].tolist()


def test_one_table_serves_an_id_on_both_sides(read, caplog):
    far = "source,target,distance\n" + "".join(
        f"{i},{j},{abs(i - j) + 1}\n" for i in range(1, 5) for j in range(1, 5)
    )
    table = "id,lent,owed\n1,1,5\n2,2,6\n3,3,7\n4,4,8\n9,1,1\n"
    network = read(SHARED, table, two_sided=True, fitness=["lent", "owed"], distances=far)
    assert network.fitness.tolist() == [1, 2, 3, 5, 6, 7, 8]
    assert network.distances[0, 3:].tolist() == [1, 2, 3, 4]
    assert "side is not known: 1, such as '9'" in caplog.text
