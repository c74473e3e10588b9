"""What an Analysis shows, tabulates, draws and saves. The network is simulated."""

import inspect
import io
import itertools
import pydoc

import matplotlib as mpl
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import netrenorm
from netrenorm.cli.options import entry_schema
from netrenorm.errors import InputError
from netrenorm.notebook.reporting import reporting
from netrenorm.records import progress
from netrenorm.study import draws, level_graphs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

ODD = '<b>&"$x_{$</b>'
QUICK = {"draws": 19, "samples": 5, "reconstructions": 1, "progress": False}


def simulated_graph():
    rng = np.random.default_rng(0)
    size, graph = rng.lognormal(size=40), nx.DiGraph()
    nodes = [(k // 4, f"n{k}") for k in range(40)]
    for k, node in enumerate(nodes):
        place = {"lon": (178 + k % 4 * 1.5 + 180) % 360 - 180, "lat": k // 4}
        graph.add_node(node, size=size[k], town=f"{ODD}{k // 4}", **{ODD: k // 8}, **place)
    for i, j in itertools.permutations(range(40), 2):
        if rng.random() < -np.expm1(-0.04 * size[i] * size[j] * (1 + 20 * (i // 8 == j // 8))):
            graph.add_edge(nodes[i], nodes[j], weight=rng.exponential())
    return graph


GRAPH = simulated_graph()
KEYS = {"fitness": "size", "weighted": True, "coordinates": ["lon", "lat"], **QUICK}


@pytest.fixture(scope="module")
def result():
    return netrenorm.analyze(GRAPH, **KEYS, figures={"formats": ["png"], "dpi": 50})


def chances(found):
    nodes = found.partitions.index
    return dict(zip(itertools.product(nodes, nodes), found.model.probabilities().flat, strict=True))


def test_the_keys_show_in_help_and_in_the_signature():
    assert {*entry_schema(), "seed"} <= set(inspect.signature(netrenorm.analyze).parameters)
    assert "minimum_weight: A link of smaller weight" in pydoc.render_doc(netrenorm.analyze)


def test_it_writes_no_file_and_draws_ensembles_only_when_asked(tmp_path, monkeypatch):
    nx.write_gml(nx.karate_club_graph(), tmp_path / "club.gml")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("netrenorm_config.fingerprints._SETTLING_SECONDS", -1)
    drawn, sample = [], draws.sample_packed
    monkeypatch.setattr(draws, "sample_packed", lambda *given: drawn.append(1) or sample(*given))
    found = netrenorm.analyze("club.gml", **QUICK)
    assert repr(found).startswith("club: 34 nodes, 78 links")
    assert not drawn
    assert found.levels["nodes"].tolist() == [34, 2]
    assert found.levels["samples"].tolist() == [5, 5]
    assert len(drawn) == 2
    assert [file.name for file in tmp_path.iterdir()] == ["club.gml"]


def test_the_test_is_drawn_where_learned_levels_are_left_out_of_it():
    found = netrenorm.analyze(nx.connected_caveman_graph(4, 8), **QUICK)
    assert found.verdict.levels_verdict == "untested"
    assert found.plot("goodness_of_fit").axes[0].get_ylabel() == "At the nodes"


def test_the_order_of_nodes_and_rows_changes_no_probability():
    nodes = pd.DataFrame([{"id": node, "town": node[0]} for node in GRAPH])
    links = pd.DataFrame(list(GRAPH.edges), columns=["source", "target"])
    first, second = (
        chances(netrenorm.analyze(a, b, directed=True, mixing="groups", **QUICK))
        for a, b in [(links, nodes), (t.sample(frac=1, random_state=0) for t in (links, nodes))]
    )
    assert list(first) != list(second)
    assert second == pytest.approx(first, rel=1e-6)


def test_likely_links_are_the_likeliest_absences(result):
    every = chances(result)
    absent = {pair: every[pair] for pair in nx.non_edges(GRAPH)}
    wanted = sorted(absent.values(), reverse=True)[:150]
    table = result.likely_links(150)
    assert list(table) == ["source", "target", "probability"]
    assert table["probability"].tolist() == pytest.approx(wanted)
    assert [absent[u, v] for u, v, _ in table.values] == pytest.approx(wanted)


def test_graphs_are_the_quotients_by_the_partitions(result):
    assert result.partitions.index.tolist() == list(result.graph()) == list(GRAPH)
    assert dict(result.graph().edges.items()).keys() == dict(GRAPH.edges.items()).keys()
    town, wanted = nx.get_node_attributes(GRAPH, "town"), {}
    for u, v, weight in GRAPH.edges(data="weight"):
        wanted[town[u], town[v]] = wanted.get((town[u], town[v]), 0) + weight
    towns = result.graph("town")
    assert nx.get_edge_attributes(towns, "weight") == pytest.approx(wanted)
    assert result.partitions["level_1"].to_dict() == town
    assert nx.get_node_attributes(result.graph(), "parent") == town
    # Its members lie on both sides of the date line.
    assert towns.nodes[f"{ODD}3"]["longitude"] == pytest.approx(-179.75)
    assert towns.nodes[f"{ODD}3"]["parent"] == "1"
    nodes = [node for node in GRAPH if node[0] == 3], [node for node in GRAPH if node[0] == 2]
    none = np.prod([1 - chances(result)[pair] for pair in itertools.product(*nodes)])
    assert towns.edges[f"{ODD}3", f"{ODD}2"]["probability"] == pytest.approx(1 - none)
    with pytest.raises(InputError, match="Choose from 0 to 2, or 'town'"):
        result.graph(3)


def test_the_answer_keeps_names_as_text(result):
    assert len(repr(result).splitlines()) == 5
    assert result.verdict.verdict in ("rejected", "consistent")
    page = result._repr_html_()
    assert "&lt;b&gt;&amp;" in page
    assert "<b>&" not in page
    assert "$" not in page.replace("<span>$</span>", "")


def test_plots_take_an_axis_and_change_no_style(result):
    with mpl.rc_context({"font.size": 21}):
        before = dict(mpl.rcParams), mpl.colors.to_hex("b")
        assert result.plot("network_levels")._repr_png_().startswith(b"\x89PNG")
        panel = Figure().add_subplot()
        assert result.plot("carried", ax=panel) is panel.figure
        assert panel.has_data()
        assert (dict(mpl.rcParams), mpl.colors.to_hex("b")) == before
    with pytest.raises(InputError, match="Choose one of carried"):
        result.plot("carry")


def test_networkx_and_igraph_read_the_saved_graphs(result, tmp_path):
    igraph = pytest.importorskip("igraph")
    assert result.save(tmp_path) == tmp_path / "index.html"
    for level in range(3):
        file, wanted = tmp_path / f"graphs/level_{level}.graphml", result.graph(level)
        theirs, other = nx.read_graphml(file), igraph.Graph.Read_GraphML(str(file))
        assert theirs.is_directed()
        assert other.is_directed()
        for key in "name", "fitness", "longitude", "latitude":
            values = list(nx.get_node_attributes(wanted, key).values())
            assert list(nx.get_node_attributes(theirs, key).values()) == other.vs[key] == values
        for key in "probability", "weight":
            values = list(nx.get_edge_attributes(wanted, key).values())
            assert list(nx.get_edge_attributes(theirs, key).values()) == other.es[key] == values
    towns = nx.read_graphml(tmp_path / "graphs/level_1.graphml")
    for node, parent in nx.read_graphml(tmp_path / "graphs/level_0.graphml").nodes(data="parent"):
        assert towns.nodes[str(parent)]["name"] == f"{ODD}{node[1]}"
    with pytest.raises(InputError, match="not an empty folder"):
        result.save(tmp_path)


def test_a_level_that_is_too_large_gets_no_file(result, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(level_graphs, "MOST_BLOCKS", 10)
    (tmp_path / "level_0.graphml").touch()
    made = result._results.steps
    level_graphs.save_graphs(tmp_path, made.network, made.hierarchy.cuts, made.levels)
    assert sorted(file.stem for file in tmp_path.iterdir()) == ["level_1", "level_2"]
    assert "links: 0." in caplog.text


def test_a_reconstruction_keeps_its_labels():
    firms = pd.DataFrame(
        {"sector": [7, 7, 8, 8, 9, 9], "sales": [1, 2, 3, 4, 5, 60]}, range(10, 16)
    )
    flows = pd.DataFrame({"source": [7, 8], "target": [8, 9], "weight": [5.0, 9.0]})
    keys = {"fitness": "sales", "directed": True, "weighted": True, "links": 4}
    found = netrenorm.analyze(flows, firms, edges_between="sector", **keys)
    links = found.likely_links(100)
    links = links[links["source"] // 2 != links["target"] // 2]  # Flows inside sectors are unknown.
    assert set(zip(links["source"], links["target"], strict=True)) == {
        *itertools.product([10, 11], [12, 13]),
        *itertools.product([12, 13], [14, 15]),
    }
    assert links["weight"].sum() == pytest.approx(14)
    assert "6 nodes, 3 groups" in found._repr_html_()
    with pytest.raises(InputError, match="Use `likely_links`"):
        found.graph()


@pytest.mark.parametrize("shown", [True, False])
def test_long_work_shows_a_bar_unless_it_is_turned_off(shown, monkeypatch):
    clock = itertools.count(step=5)
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))
    monkeypatch.setattr("sys.stderr", screen := io.StringIO())
    with reporting(shown):
        assert list(progress.progress("ab", "Counting")) == ["a", "b"]
    assert ("Counting  50%" in screen.getvalue()) == shown == bool(screen.getvalue())
