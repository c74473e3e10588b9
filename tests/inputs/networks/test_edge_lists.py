"""Tables of links, with or without a header, and what their rows are taken to mean."""

import io
import re

import networkx as nx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs.made_up_files import links_of, tarred, workbook, zipped

from netrenorm.errors import InputError
from netrenorm.inputs.networks import edges
from netrenorm.inputs.tables import delimited

PATH = {"1>2": 1, "2>3": 1, "3>4": 1}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 4",
        " 1\t 2 \n\n2  3\r\n3 4 # last\n# the end, at last\n",
        "1,2\n2,3\n3,4\n",
        "1;2;0,5\n2;3;1,5\n3;4;2\n",
        "1 2 0,5\n2 3 1,5\n3 4 2,5\n",
        "#tight\n1 2\n2 3\n3 4\n",
        "% source target\n1 2 1\n2 3 1\n3 4 1\n",
        "#target source\n2\t1\n3\t2\n4\t3\n",
        "# from buyer to seller\n1 2 7 7\n2 3 7 7\n3 4 7 7\n",
        "# Directed graph: a.txt\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n",
        "source target weight\n% asym positive\n% 3 4 4\n1 2 1\n2 3 7\n3 4 2\n",
        "% asym positive\n1 2\n2 3\t2 \n3 4 1 1082040961\n",
        "4 3\n1 2 5\n2 3 5\n3 4 5\n",
        "#,source,target\n7,1,2\n8,2,3\n9,3,4\n",
        "flow,destination,origin\n5,2,1\n5,3,2\n5,4,3\n0,1,4\n",
        "year,exporter,importer,value\n2011,1,2,5\n2011,2,3,5\n2011,3,4,5\n",
        "o_name,orig_id,d_name,dest_id\na,1,b,2\nb,2,c,3\nc,3,d,4\n",
        "node_1,node_2\n1,2\n2,3\n3,4\n",
        "mentor,pupil\n1,2\n2,3\n3,4\n",
        '"V1" "V2"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n',
        workbook("Links\n1,2\n2,3\n3,4\n", top=1, left=2),
        ",1,2,3,4\n1,0,1,0,0\n2,,,1,\n3,-,0,NA,1\n4,0,0,0,0\n",
        '"X1" "X2" "X3" "X4"\n"1" 0 1 0 0\n"2" 0 0 1 0\n"3" 0 0 0 1\n"4" 0 0 0 0\n',
        "Places,,Values\norigin,destination,flow\n1,2,1 000\n2,3,5\n3,4,7\n",
        ",1,2,3,4,Final demand\n1,0,1,0,0,5\n2,0,0,1,0,5\n3,0,0,0,1,5\n4,0,0,0,0,5\nSource: us\n",
        "from,2,3,4\n1,1,0,0\n2,0,1,0\n3,0,0,1\n",
        "Use table\ncode,name,1,2,3,4,Exports,Total\n1,Ore,0,5,0,-2,9,12\n2,Iron,0,0,5,0,9,14\n"
        "3,Cars,0,0,0,5,9,14\n4,Taxis,0,0,0,0,9,9\nTotal,,0,5,5,3,36,49\n",
    ],
    # A workbook's first bytes hold the time, and parallel workers must agree on the tests' names.
    ids=lambda text: repr(text[:24]) if isinstance(text, str) else "workbook",
)
def test_each_layout_gives_the_same_path(load, text):
    network = load(text, directed=True)
    assert (links_of(network), network.ids.tolist()) == (PATH, list("1234"))


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("Le Mans,Aix\nAix,Nice\n", {"Aix-Le Mans", "Aix-Nice"}),
        ("#a #b\n#b c\n", {"#a-#b", "#b-c"}),
        ("of\tfrom\nfrom\tto\nto\tof\n", {"from-of", "from-to", "of-to"}),
        ("node1 node2\nnode2 node3\n", {"node1-node2", "node2-node3"}),
        (",from,to,of\nfrom,0,2,0\nto,0,0,3\nof,0,0,0\n", {"from-to", "of-to"}),
        ("11 12\n30 40\n", {"11-12", "30-40"}),
        ("n1 n2\nn3 n4\n", {"n1-n2", "n3-n4"}),
        ("u v\na b\n", {"a-b"}),
        ("# pairs a b\na b\nc d\n", {"a-b", "c-d"}),
        ("0,1\nAnn,Bo\nBo,Cy\n", {"Ann-Bo", "Bo-Cy"}),
        ("% bip unweighted\n1 1\n1 2\n", {"left 1-right 1", "left 1-right 2"}),
    ],
)
def test_ids_are_not_taken_for_headers_comments_or_each_other(load, text, links):
    assert links_of(load(text)).keys() == links


@pytest.mark.parametrize(
    ("text", "cause", "columns"),
    [
        ("Ann,Bo\nCy,Dee\n", "may be a header or a link", {"source": 1, "target": 2}),
        ("x,p,q\n1,Ann,Bo\n2,Cy,Dee\n", "'x', 'p', 'q'", {"source": "p", "target": "q"}),
        (
            "origin,destination,exporter,importer\nw,x,Ann,Bo\ny,z,Cy,Dee\n",
            "several pairs",
            {"source": "exporter", "target": "importer"},
        ),
        ("Ann -> Bo\nCy -> Dee\nCy -> Dee\n", "first two columns", {"source": 1, "target": 3}),
        ("x,y,n1,n2\nAnn,Bo,1,2\nCy,Dee,3,4\n", "no columns known", {"source": 1, "target": 2}),
        ("1082040961 Ann Bo\n1082040999 Cy Dee\n", "first two columns", {"source": 2, "target": 3}),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_option_that_reads_it(load, text, cause, columns):
    with pytest.raises(InputError, match=f"(?s){cause}.*--columns source="):
        load(text)
    assert links_of(load(text, columns=columns)).keys() == {"Ann-Bo", "Cy-Dee"}


@pytest.mark.parametrize(
    ("text", "choices", "cause"),
    [
        ("1 2\n2 3\n3 4 5 6\n", {}, "row 3.* more cells"),
        ("1 2 3 4\n2 3\n3 4\n", {}, "row 2.* 2 of the header's 4"),
        ("1 2\n2 3 5\n3 4 5\n4 1 5\n", {}, "row 2.* more cells"),
        ("0,1,2,3\n1,0,4,0\n2,4,0,1\n3,0,1,0\n", {}, "matrix without labels"),
        ("1 1 2 1\n1 2 3 1\n1 3 4 1\n1 4 1 1\n2 1 3 1\n", {}, "first two columns"),
        (",x,y\na,0,1\nb,1,1\n", {}, "A matrix needs the same ids"),
        ("origin,flow\na,5\nb,7\n", {}, "no columns known to be the ends"),
        ("source,target\n", {}, "has no links"),
        ("# nothing\n", {}, "edge list"),
        ("source,target\na,b\nsource,target\nb,c\n", {}, "row 3.* repeats the header"),
        (",a,b,b\na,0,1,1\nb,1,0,0\n", {}, "more than one column for 'b'"),
        ("source,target\na,b\n", {"columns": {"weight": "w"}}, "no column 'w': its columns"),
        ("source,target\na,b\n", {"columns": {"source": "x", "target": "y"}}, "no column 'x'"),
        ("source,target,weight\na,b,-1\n", {"weighted": True}, "row 2.* negative weight"),
        ("source,target,weight\na,b,\n", {"weighted": True}, "row 2.* missing weight"),
        ("source,target,weight\na,b,:\n", {"weighted": True}, "row 2.* missing weight"),
        (",a,b\na,0,-1\nb,1,0\n", {"weighted": True}, "negative weights.* from 'a' to 'b'"),
        ("source,target,flow,count\na,b,1,2\n", {"weighted": True}, "several .* 'flow', 'count'"),
        ("1 2 1082040961\n2 3 1082040999\n", {"weighted": True}, "no column known to hold weights"),
    ],
)
def test_what_has_no_safe_reading_is_refused(load, text, choices, cause):
    with pytest.raises(InputError, match=cause):
        load(text, **choices)


@pytest.mark.slow
@given(st.lists(st.tuples(*[st.integers(1, 5)] * 3), min_size=1, max_size=40))
def test_directed_weights_add_up_as_in_networkx_however_the_file_is_cut(load, rows):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK", 80)
        patch.setattr(edges, "_PENDING_BYTES", 150)
        text = "from to n\n9 8 0\n" + "".join(f"{i} {j} {w}\n" for i, j, w in rows)
        network = load(text, directed=True, weighted=True)
    sums = {f"{i}>{j}": sum(d["weight"] for d in graph[i][j].values()) for i, j in graph.edges()}
    assert links_of(network) == sums
    assert network.edges.tolist() == sorted(network.edges.tolist())


@pytest.mark.parametrize(
    ("rows", "weights", "notice"),
    [
        ("a,b,2\nb,a,2\nb,c,3\nc,b,3\n", [2, 3], "equal weights, which count once: 2"),
        ("a,b,2\nb,a,5\nb,c,3\nc,b,3\n", [7, 6], "two weights are added: 2"),
        ("a,b,2\na,b,2\nb,c,3\n", [4, 3], "repeat a link, whose weights are added: 1"),
    ],
)
def test_undirected_weights_are_never_doubled_in_silence(load, said, rows, weights, notice):
    assert load("source,target,weight\n" + rows, weighted=True).weights.tolist() == weights
    assert notice in said.text


def test_rows_are_counted_where_nothing_else_weighs(load, said):
    assert load("1 2 2001\n1 2 2002\n2 3 2001\n", weighted=True).weights.tolist() == [2, 1]
    assert "each row weighs 1" in said.text


@pytest.mark.parametrize(
    ("text", "count", "notice"),
    [
        ("source,target,weight\na,b,4\nb,c,-\nc,d,...\nd,e,:\n", 1, "missing weights, with .*: 3"),
        ("source,target,weight\na,b,1\nb,c,-1\nc,d,-2\n", 3, "negative weight.*: 2"),
        ("source,target,weight\na,b,2\n", 1, "'weight' are dropped. Set `weighted: true`"),
        ("source,target,usd\na,b,2\nb,c,0\n", 2, "some have 0 in 'usd'"),
        ("Source,Target,Type\na,b,Directed\n", 1, "looks directed .*`directed: true`"),
        ("source,target\na,b\nb,a\nb,c\n", 2, "looks directed .*both ways: 1, and one way: 1"),
        ("4 6\n0 1\n0 2\n0 3\n1 2\n1 3\n2 3\n", 7, "numbers of nodes and of links"),
        ("origin,destination\na,b\n", 1, "looks directed"),
        ("source,target\n7,a\n007,a\n", 2, "'007', '7' are different nodes"),
        ("source,target\nNA,a\nb,Total\n", 2, "read as nodes.*'NA', 'Total'"),
    ],
)
def test_what_is_doubtful_is_said(load, caplog, text, count, notice):
    assert len(load(text).edges) == count
    assert any(re.search(notice, message) for message in caplog.messages)


def test_a_list_that_mirrors_itself_does_not_look_directed(load, caplog):
    load("# Directed graph (each pair is saved twice)\n1 2\n2 1\n")
    assert "looks directed" not in caplog.text


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(31, 60)), min_size=1, max_size=5))
@pytest.mark.parametrize("prefix", ["", "n"])
def test_no_first_link_is_lost_as_a_header(load, prefix, pairs):
    pairs = [(i, i + 1) for i, _ in pairs[:1]] + pairs
    text = "".join(f"{prefix}{i},{prefix}{j}\n" for i, j in pairs)
    assert len(load(text, directed=True).edges) == len(set(pairs))


def test_a_column_can_be_declared_no_weight(load):
    assert len(load("1 2 0\n2 3 1\n", columns={"weight": "none"}).edges) == 2


def gephi_workbook():
    book = openpyxl.Workbook()
    for name, rows in {
        "Blatt1": [["Id", "Label", "team"], [0, "p", 1], [1, "q", 1], [2, "r", 2]],
        "Blatt2": [["Source", "Target", "Id"], [0, 1, 0], [1, 2, 1]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        zipped(
            {
                "edges.csv": "# source, target\n0,1\n1,2\n",
                "nodes.csv": '# index, id, name, team, _pos\n0,2,p,1,"a \\"b\\", c"\n'
                '1,0,q,1,"array([1, 2])"\n2,1,r,2,"array([3, 4])"\n',
                "gprops.csv": "# prop_name, value\nname,toy\nurl,none\n",
            }
        ),
        tarred(
            {"a/x_edges.txt": "0 1\n1 2\n", "a/x_nodes.csv": "id,name,team\n0,p,1\n1,q,1\n2,r,2"}
        ),
        gephi_workbook(),
    ],
    ids=["Netzschleuder", "tar", "workbook"],
)
@pytest.mark.parametrize("twice", [False, True])
def test_the_node_table_may_come_with_the_links(load, content, twice):
    network = load(content, content if twice else None)
    assert links_of(network, "names").keys() == {"p-q", "q-r"}
    assert {name: cells.tolist() for name, cells in network.groups.items()} == {"team": list("112")}


def test_konect_states_its_direction(load):
    archive = {"x/meta.x": "name: x\n", "x/out.x": "% asym posweighted\n% 2 3 3\n1 2 4\n3 2 5\n"}
    assert links_of(load(tarred(archive, "bz2"), weighted=True)) == {"1>2": 4, "3>2": 5}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "São_Tomé Conceição Ålesund Köln Cádiz"),
        ("cp1250", "Łódź Kraków Gdańsk Białystok Wrocław"),
        ("cp1251", "Москва Казань Новосибирск Самара Омск"),
        ("cp932", "東京都 大阪府 北海道 さいたま市 神奈川県"),
    ],
)
def test_a_legacy_code_page_is_found_and_named(load, caplog, encoding, names):
    text = "source,target\n" + "".join(f"{name},hub\n" for name in names.split())
    assert set(load(text.encode(encoding)).ids) == {"hub", *names.split()}
    assert f"read as {encoding.replace('cp1252', 'Windows-1252')}" in caplog.text


def test_a_given_encoding_overrides_the_guess_but_not_plain_utf_8(load, caplog):
    links = "source,target\nKöln,Gießen\n".encode("cp850")
    network = load(links, "id,fitness\nKöln,1\nGießen,2\n", encoding="cp850")
    assert (links_of(network), caplog.text) == ({"Gießen-Köln": 1}, "")
    with pytest.raises(InputError, match="no known encoding"):
        load(links, encoding="zlib")
