"""JSON, the formats of plain lines, and the times, parents and relations in GEXF and Pajek."""

import json

import networkx as nx
import pytest
from inputs.made_up_files import links_of, zipped

from netrenorm.errors import InputError

PATH = {"a-b": 2, "b-c": 3}
ARCS = {"a>b": 2, "b>c": 3}


def d3(nodes, *ends):
    links = [{"source": i, "target": j, "value": w} for (i, j), w in zip(ends, (2, 3), strict=True)]
    return json.dumps({"nodes": nodes, "links": links})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("key", ["links", "edges"])
def test_networkx_s_json_names_ids_also_where_they_could_be_positions(load, kind, key):
    graph = kind()
    graph.add_nodes_from([(2, {"team": "x"}), (0, {"team": "x"}), (1, {"team": "y"}), 3])
    graph.add_weighted_edges_from([(0, 1, 2.5), (1, 2, 4)])
    data = nx.node_link_data(graph)  # whose name for the links depends on NetworkX's version
    data[key] = data.pop("edges" if "edges" in data else "links")
    text = json.dumps(data, indent=1)
    network = load(zipped({"graph.json": text}), weighted=True)
    mark = ">" if graph.is_directed() else "-"
    assert links_of(network) == {f"0{mark}1": 2.5, f"1{mark}2": 4}
    assert network.groups["team"].tolist() == ["x", "x", "y", ""]


@pytest.mark.parametrize(
    ("text", "links"),
    [
        (d3([{"name": n} for n in "cab"], (1, 2), (2, 0)), PATH),
        (d3([{"id": n} for n in "cab"], (1, 2), (2, 0)), PATH),
        (d3([{"name": n} for n in "cab"], "ab", "bc"), PATH),
        (d3([{"id": n} for n in "cab"], ({"id": "a"}, {"id": "b"}), "bc"), PATH),
        ('[{"from": "a", "to": "b", "weight": 2}, {"from": "b", "to": "c", "weight": 3}]', PATH),
        ("# a\nb 2\n# b\nc 3\n# lone\n", PATH),
        ("dl n=3 format=edgelist1\nlabels embedded\ndata:\na b 2\nb c 3\n", ARCS),
        ("DL N = 3\nFORMAT = EDGELIST1\nLABELS:\nc,b,a\nDATA:\n3 2 2\n2 1 3\n", ARCS),
        ("dl n=3\nlabels:\na b\nc\nformat=fullmatrix\ndata:\n0 2 0\n2 0 3\n0 3 0\n", PATH),
        ("dl n 3\nlabels embedded\ndata:\na b c\na 0 2 0\nb 0 0 3\nc 0 0 0\n", ARCS),
        (
            'DL\r\nN=3\r\nFORMAT = FULLMATRIX DIAGONAL PRESENT\r\nROW LABELS:\r\n"a"\r\n"b"\r\n"c"'
            '\r\nCOLUMN LABELS:\r\n"a"\r\n"b"\r\n"c"\r\nLEVEL LABELS:\r\n"n 7"\r\nDATA:\r\n'
            "0 2 0\r\n0 0 3\r\n0 0 0\r\n",
            ARCS,
        ),
        (
            "<NUMBER OF ZONES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n\n"
            "~\tInit node\tTerm node\tCapacity\t;\n\t1\t2\t2\t;\n\t2\t1\t3\t;\n",
            {"1>2": 2, "2>1": 3},
        ),
        (
            "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n 1 : 0.0; 2 : 2;\nOrigin 2\n1 : 3;",
            {"1>2": 2, "2>1": 3},
        ),
    ],
    ids=lambda value: repr(value[:30]) if isinstance(value, str) else "",
)
def test_each_is_known_by_its_content(load, text, links):
    assert links_of(load(text, weighted=True), "names") == links


@pytest.mark.parametrize("delimiter", [" ", "\t"])
def test_sif_may_have_several_partners_lone_nodes_and_relations(load, said, delimiter):
    text = "a pp b c\nb pp c\nlone\nc pd d\nd pp e\ne pd a\ne pp f\nf pp a\n".replace(
        " ", delimiter
    )
    network = load(text)
    assert (len(network), len(network.edges)) == (7, 8)
    assert "--where relation=pp" in said.text
    assert links_of(load(text, where={"relation": "pd"})).keys() == {"c-d", "a-e"}


@pytest.mark.parametrize(
    "text",
    [
        "# edges\n1,2\n2,3\n3,1\n",
        "# 2019\n1 2\n2 3\n# 2020\n3 1\n",
        "# 1\n1 2\n1 3\n# 2\n2 3\n",
        "source type target\n" + "1 pp 2\n2 pp 3\n3 pp 1\n" * 3,
    ],
)
def test_a_list_that_resembles_them_stays_a_list(load, text):
    assert links_of(load(text)).keys() == {"1-2", "2-3", "1-3"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('/* x */ strict digraph "G" {\n a -> b;\n}\n', "DOT.*gv2gml -o network.gml .*first"),
        ("dl nr=2 nc=3\ndata:\n1 0 1\n0 1 1\n", "UCINET DL: only one network"),
        ("dl n=3 format=lowerhalf\ndata:\n0\n1 0\n1 1 0\n", "only fullmatrix"),
        ("dl n=999999999 format=el1\ndata:\n1 2\n", "limit at its size"),
        ("<NUMBER OF LINKS> 3\n<END OF METADATA>\n1 2 5 ;\n", "states 3 links, and has 1"),
        (d3([{"name": "a"}], (0, 1), (1, 2)), "neither the ids nor the positions"),
        (d3([], "ab", "bc")[:-5], "cut short"),
        (json.dumps(nx.adjacency_data(nx.path_graph(3))), "no lists called nodes and links"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_is_not_read_is_refused_under_its_own_name(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_the_weights_that_a_gexf_edge_has_over_time_add_up(load, said):
    graph = nx.Graph(mode="dynamic")
    graph.add_edge("a", "b", Weight=[(2, 0, 1), (0, 1, 2)])
    graph.add_edge("b", "c", Weight=[(1, 0, 1), (2, 1, 2)])
    assert links_of(load("\n".join(nx.generate_gexf(graph)), weighted=True)) == PATH
    assert "different times add up" in said.text


def test_the_parents_in_gexf_are_groupings(load):
    network = load(
        '<gexf><graph><nodes><node id="top"><nodes><node id="G"><nodes><node id="a"/><node id="b"/>'
        '</nodes></node><node id="H"><nodes><node id="c"/></nodes></node></nodes></node>'
        '<node id="d"/></nodes><edges><edge source="a" target="d"/></edges></graph></gexf>'
    )
    groups = {name: labels.tolist() for name, labels in network.groups.items()}
    assert groups == {"parent": ["G", "G", "H", ""], "parent_2": ["top"] * 3 + [""]}


def test_one_of_pajek_s_relations_can_be_chosen(load, said):
    text = '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "fears"\n2 3\n*Arcs\n1: 3 1\n'
    assert len(load(text).edges) == 3
    assert "relations 'likes', 'fears', which are merged" in said.text
    assert links_of(load(text, where={"relation": "likes"})) == {"1>2": 1, "3>1": 1}


def test_the_ends_that_a_config_gives_for_sif_are_kept(load):
    text = "a pp b\nb pp c\nc pp d\nd pp a\n"
    assert "b>a" in links_of(load(text, columns={"source": 3, "target": 1}, directed=True))
