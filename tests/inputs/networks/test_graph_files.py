"""Graph files, as NetworkX and SciPy write them and as real ones depart from their standards."""

import bz2
import gzip
import io
import lzma
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.made_up_files import links_of, tarred, zipped
from scipy.io import mmwrite

from netrenorm.errors import InputError
from netrenorm.inputs.networks.formats import detection


def as_matrix_market(graph):
    buffer = io.BytesIO()
    mmwrite(buffer, nx.to_scipy_sparse_array(graph))
    return buffer.getvalue()


WRITERS = {
    "GraphML": lambda g: "\n".join(nx.generate_graphml(g)),
    "GEXF": lambda g: "\n".join(nx.generate_gexf(g)),
    "GML": lambda g: "\n".join(nx.generate_gml(g)),
    "Pajek": lambda g: "\n".join(nx.generate_pajek(g)),
    "Matrix Market": as_matrix_market,
    "edge list": lambda g: "\n".join(nx.generate_edgelist(g)),
    "matrix": lambda g: nx.to_pandas_adjacency(g).to_csv(),
    "Parquet": lambda g: nx.to_pandas_edgelist(g).to_parquet(),
    "Parquet matrix": lambda g: nx.to_pandas_adjacency(g).to_parquet(),
}
STATE_DIRECTION = ["GraphML", "GEXF", "GML", "Pajek", "Matrix Market"]
PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda content: pa.compress(content, "zstd", asbytes=True),
    "zip": lambda content: zipped({"a/net": content, "a/README.txt": "From a, to b"}),
    "tar.xz": lambda content: tarred({"a/net": content, "a/LICENSE": "from to"}, "xz"),
    "gz in tar": lambda content: tarred({"net.gz": gzip.compress(content)}),
}


def make_graph(pairs, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from("1234567", team="x")
    graph.add_weighted_edges_from((str(i), str(j), w / 8) for i, j, w in [*pairs, (1, 7, 99)])
    return graph


def as_links(graph):
    mark = ">" if graph.is_directed() else "-"
    order = list if graph.is_directed() else sorted
    return {mark.join(order((i, j))): w for i, j, w in graph.edges(data="weight")}


GRAPH = make_graph([(1, 2, 3), (2, 3, 4), (3, 1, 5), (4, 5, 1), (6, 6, 2)], directed=False)


@pytest.mark.slow
@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=12)
@given(st.lists(st.tuples(*[st.integers(1, 6)] * 3), min_size=2, max_size=20), st.booleans())
def test_each_format_gives_back_the_graph_that_was_written(load, kind, pairs, directed):
    graph = make_graph(pairs, directed)
    choice = {} if kind in STATE_DIRECTION else {"directed": directed}
    network = load(WRITERS[kind](graph), weighted=True, **choice)
    assert links_of(network, "names") == as_links(graph)
    assert len(network) == 7 or kind in ("edge list", "Parquet")


@pytest.mark.parametrize("packing", PACKERS)
@pytest.mark.parametrize("kind", ["GML", "GraphML", "edge list", "Parquet"])
def test_a_packed_file_gives_the_same_and_a_cut_one_is_refused(load, kind, packing):
    content = WRITERS[kind](GRAPH)
    packed = PACKERS[packing](content.encode() if isinstance(content, str) else content)
    assert links_of(load(packed, weighted=True), "names") == as_links(GRAPH)
    with pytest.raises(InputError, match="truncated"):
        load(packed[:550] if packing == "gz in tar" else packed[:-20])


GML = """Creator "Someone" # a comment
graph
[ directed 1
  node [ id 007 label "S&atilde;o [1]" _pos "0, 1" big.city yes graphics [ x 1e-5 ] ]
  node [ id 7 label "twin" big.city no ]
  node [ id 8 label "twin" big.city no ]
  node [ id 9 label "a \\"b\\" é" big.city yes ]
  edge [ source 007 target 7 value 1e1 ]
  edge [ source 007 target 7 value 2 ]
  edge [ source 8 target 9 value 0.5 ]
]"""
GRAPHML = """
<?xml version="1.0" encoding="ISO-8859-2"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<graphml><key id="w" for="edge" attr.name="weight" attr.type="int"><default>4</default></key>
<key id="code" for="node" attr.type="int"><default>02</default></key>
<graph edgedefault="directed">
  <node id="Łódź"><data key="code">01</data></node><node id="b"/>
  <node id="c"><graph edgedefault="undirected"><node id="d"><data key="code">01</data></node>
    <edge source="d" target="c"/></graph></node>
  <edge id="e" source="Łódź" target="b"><data key="w">1.5</data></edge>
  <edge id="e" source="Łódź" target="b"/>
  <edge source="b" target="c" directed="false"><data key="w">2</data></edge>
</graph></graphml>""".encode("iso-8859-2")
GEXF = """<gexf xmlns="http://gephi.org/gexf/1.0" xmlns:viz="v"><graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="team" type="liststring"/></attributes>
<nodes><node id="0" label="p"><attvalues><attvalue id="0" value="x"/></attvalues><viz:color/></node>
<node id="1" label="q"><attvalues><attvalue for="0" value="x"/></attvalues></node>
<node id="2" label="r" start="2001"/></nodes>
<edges><edge source="0" target="1" weight="2.5"/><edge source="1" target="2" type="mutual"/></edges>
</graph></gexf>"""
PAJEK = """% a comment
*Network toy
*vertices 5
 1 "twin"  0.1 0.2 0.5 ic Red
 2 "twin"
 3 O'Hare
*Arcs :1 "likes"
1 2 3 c Blue
*Edges
2 3
*Arcslist
4 1 2
*Partition team.clu
*Vertices 5
1
1
2
2
2
"""


def test_gml_may_repeat_labels_and_edges_and_keeps_each_spelling(load):
    network = load(GML, weighted=True)
    assert links_of(network) == {"007>7": 12, "8>9": 0.5}
    assert network.names.tolist() == ["São [1]", "twin", "twin", 'a "b" é']
    assert network.groups["big.city"].tolist() == ["yes", "no", "no", "yes"]


def test_graphml_may_mix_directions_nest_and_have_defaults(load, said):
    network = load(GRAPHML, weighted=True)
    assert links_of(network) == {"Łódź>b": 5.5, "b>c": 2, "c>b": 2, "c>d": 4, "d>c": 4}
    assert network.groups["code"].tolist() == ["01", "02", "02", "01"]
    assert "each taken in both directions: 2" in said.text
    assert links_of(load(GRAPHML, weighted=True, directed=False))["b-c"] == 2


def test_gexf_of_any_version_may_leave_out_a_weight_of_one(load):
    network = load(GEXF, weighted=True)
    assert links_of(network, "names") == {"p>q": 2.5, "q>r": 1, "r>q": 1}
    assert network.groups["team"].tolist() == ["x", "x", ""]


def test_pajek_may_have_arcs_edges_lists_and_partitions(load):
    network = load(PAJEK, weighted=True)
    assert links_of(network) == {"1>2": 3, "2>3": 1, "3>2": 1, "4>1": 1, "4>2": 1}
    assert network.names.tolist() == ["twin", "twin", "O'Hare", "4", "5"]
    assert network.groups["team"].tolist() == list("11222")


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("*Vertices 3\n*Arcs\n*Edges\n1 2\n", {"1-2": 1}),
        ("*Vertices 2\n*Matrix\n0 1\n0 0\n", {"1>2": 1}),
        ("*Vertices 3 1\n*Matrix\n0 1\n", {"1-3": 1}),
        ("%MatrixMarket matrix coordinate pattern symmetric \n3 3 1\n3 1\n", {"1-3": 1}),
        ("%%MatrixMarket matrix coordinate real general\n% 3 3 1\n3 1", {"3>1": 1}),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2 5\n2 1 5\n", {"1-2": 1}),
        ("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n", {"column 1-row 1": 1}),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n3\n0\n0\n", {"2>1": 1}),
    ],
)
def test_direction_and_sides_are_as_the_file_states(load, text, links):
    assert links_of(load(text)) == links


def test_a_graph_file_takes_a_node_table_by_its_labels_and_keeps_its_own_attributes(load):
    network = load(GEXF, "name,output\nr,3\nq,2\np,1\n", fitness="output")
    assert (network.ids.tolist(), network.fitness.tolist()) == (["r", "q", "p"], [3, 2, 1])
    assert network.groups["team"].tolist() == ["", "x", "x"]
    assert links_of(network) == {"p>q": 1, "q>r": 1, "r>q": 1}


def test_an_undirected_file_read_as_directed_has_each_link_both_ways(load):
    assert links_of(load("*Vertices 2\n*Edges\n1 2\n", directed=True)) == {"1>2": 1, "2>1": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE graphml [<!ENTITY a "b">]><graphml><graph>&a;</graph></graphml>', "entities"),
        ('<!DOCTYPE gexf [<!ENTITY a SYSTEM "second">]><gexf>&a;</gexf>', "entities"),
        ("<graphml>" + "<graph>" * 200, "nest over 100"),
        ("graph [ " + "a [ " * 200, "nest over 50"),
        (GML[:-20], "ends before"),
        (GML + GML, "more than one graph"),
        (GRAPHML[:-30], "cut short"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ('<graphml><graph><node id="a"/></graph></graphml>', "has no links"),
        ("graph [ node [ id 1 ] node [ id 1 ] edge [ source 1 target 1 ] ]", "the id '1' in rows"),
        ("*Vertices 2\n*Arcs\n0 1\n", "'0' is not the number of a vertex"),
        ("*Vertices 999999999\n", "limit at its size is 100,000"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n9999999 9 1\n1 2\n",
            "limit at its size",
        ),
        (
            pd.DataFrame({"source": pd.Categorical(["a" * 9999] * 2000), "target": 2}).to_parquet(),
            "over 200 times",
        ),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 9\n1 2\n", "fewer than the 9"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n", "as Matrix Market"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 0,5\n", "not a plain number"),
        ("%%MatrixMarket matrix array real general\n99999 99999\n1\n", "too short"),
        (zipped({"a.gml": GML, "b.net": PAJEK}), "more than one graph"),
        (zipped({"a.zip": zipped({"a.gml": GML})}), "packed too deeply"),
        (gzip.compress(gzip.compress(GML.encode())), "packed too deeply"),
        (bz2.compress(GML.encode() + b" " * 20_000_000), "over 200 times"),
        (pd.DataFrame({"source": [1], "target": [2]}).to_parquet()[:-9], "damaged Parquet"),
    ],
    ids=lambda value: value if len(value) < 36 else "",
)
def test_what_is_malformed_or_past_a_limit_is_refused(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


def test_the_size_limit_holds_for_graph_files(load, monkeypatch):
    monkeypatch.setattr(detection, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="more than 1 MB"):
        load(tarred({"a.gml": GML + " " * 10**6}, "gz"))


def test_whole_numbers_in_parquet_are_ids_with_every_digit(load):
    table = pd.DataFrame({"source": [1e10, 2.0], "target": [2, 3], "shape": [[1], [2]]})
    assert links_of(load(table.to_parquet())) == {"10000000000-2": 1, "2-3": 1}


@pytest.mark.slow
@pytest.mark.parametrize("kind", STATE_DIRECTION)
@settings(max_examples=25)
@given(st.floats(0, 1), st.integers(0, 30), st.text('"<>[]*% \n0-a', max_size=3))
def test_damage_gives_a_network_or_an_input_error(load, kind, place, removed, added):
    text = WRITERS[kind](GRAPH)
    text = text if isinstance(text, str) else text.decode()
    cut = int(place * len(text))
    with suppress(InputError):
        network = load(text[:cut] + added + text[cut + removed :])
        assert np.all(network.edges < len(network))
