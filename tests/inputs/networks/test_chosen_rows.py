"""`where`, `exclude`, `minimum_weight`, `sheet` and ids of several columns."""

import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.made_up_files import links_of, write, zipped

from netrenorm.errors import InputError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_grouped_network, read_network
from netrenorm.inputs.tables import delimited
from netrenorm.study.calibration import calibrate
from netrenorm.study.model_options import ModelOptions

PANEL = "year,source,target,weight\n2019.0,a,b,5\n2020.0,a,b,1\n2020.0,b,c,2\n2021.0,c,d,9\n"
NODES = st.sampled_from("abcde")


@pytest.mark.slow
@settings(max_examples=30, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(1, 3), NODES, NODES, st.integers(1, 5)), max_size=40),
    st.sets(NODES),
    st.integers(1, 9),
)
def test_the_choices_and_their_counts_are_those_of_pandas(tmp_path_factory, rows, out, least):
    table = pd.DataFrame([*rows, (1, "x", "y", 9)], columns=["layer", "source", "target", "weight"])
    file = write(tmp_path_factory.mktemp("chosen") / "edges", table.to_csv(index=False))
    choices = ReadOptions(
        directed=True,
        weighted=True,
        where={"layer": [1, "3"]},
        exclude=[*out],
        minimum_weight=least,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK", 80)
        network, notes = read_network(file, choices=choices)
    chosen = table[table.layer != 2]
    kept = chosen[~chosen.source.isin(out) & ~chosen.target.isin(out)]
    sums = kept.groupby(kept.source + ">" + kept.target).weight.sum()
    assert links_of(network) == sums[sums >= least].to_dict()
    assert set(network.ids) == {*chosen.source, *chosen.target} - out
    assert notes["where_rows_dropped"] == len(table) - len(chosen)
    assert notes.get("excluded_rows_dropped", 0) == len(chosen) - len(kept)
    assert notes["light_links_dropped"] == (sums < least).sum()


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"where": {"year": 1999}}, "no row with '1999' .* are '2019.0', '2020.0', '2021.0'"),
        ({"where": {"year": 2021, "source": "a"}}, "meets the rest of `where`. Its values are 'c'"),
        ({"where": {"month": 1}}, "no column 'month'.*`where`"),
        ({"exclude": ["b", "c"]}, "no link that `exclude` leaves"),
        ({"minimum_weight": 10}, "largest weight is 9"),
        ({"sheet": "Flows"}, "Leave `sheet` out"),
        ({"columns": {"source": ["source", "year"], "target": "target"}}, "more columns for one"),
    ],
)
def test_a_choice_that_leaves_nothing_says_what_there_is(load, choices, cause):
    with pytest.raises(InputError, match=cause):
        load(PANEL, **choices)


def test_a_value_or_an_id_that_matches_nothing_is_warned_of(load, said):
    assert len(load(PANEL, where={"year": [2020, 2002]}, exclude=["A"]).edges) == 2
    assert "no row with '2002'" in said.text
    assert "ids that no node has: 'A'" in said.text


def test_a_minimum_needs_no_weighted_model_and_may_leave_nodes_unlinked(load):
    network = load(PANEL + "2020,d,e,-3\n", minimum_weight=6)
    assert (links_of(network), network.weights, len(network)) == ({"a-b": 1, "c-d": 1}, None, 5)
    assert load(PANEL, minimum_weight=7, unlinked="drop").ids.tolist() == ["c", "d"]
    assert links_of(load("a b\nb c\nb a\na b\n", minimum_weight=3)) == {"a-b": 1}


def test_the_minimum_that_is_named_for_a_complete_network_lets_it_be_fitted(load):
    flows = "from,to,flow\n" + "".join(
        f"{i},{j},{i + 10 * j}\n" for i in range(6) for j in range(6) if i != j
    )
    nodes = "id,fitness\n" + "".join(f"{k},{k + 1}\n" for k in range(6))
    keys = {"directed": True, "weighted": True}
    with pytest.raises(InputError, match=r"absent links.*-weight 30.0\) keeps 15 of the 30"):
        calibrate(load(flows, nodes, **keys), ModelOptions(), "flows.csv")
    _, record = calibrate(load(flows, nodes, minimum_weight=30.0, **keys), ModelOptions(), "flows")
    assert record["expected_links"] == pytest.approx(15)


def test_an_excluded_node_leaves_the_node_table_and_a_graph_file_by_its_label(load):
    network = load(PANEL, "id,fitness\na,1\nb,2\nc,3\nTotal,6\n", exclude=["d", "Total"])
    assert network.fitness.tolist() == [1, 2, 3]
    pajek = '*Vertices 3\n1 "Ann"\n2 "Bo"\n3 "Cy"\n*Edges\n1 2\n2 3\n'
    assert load(pajek, exclude=["Ann"]).names.tolist() == ["Bo", "Cy"]
    assert load(pajek, "name,team\nCy,x\nBo,x\nAnn,y\n", exclude=["Ann"]).ids.tolist() == [
        "Cy",
        "Bo",
    ]


def test_an_excluded_group_takes_its_members_along(tmp_path):
    nodes = write(tmp_path / "nodes", "id,team\n1,a\n2,a\n3,b\n4,c\n5,d\n")
    network, links, _ = read_grouped_network(
        write(tmp_path / "edges", PANEL), nodes, None, "team", ReadOptions(exclude=["a"])
    )
    assert (network.ids.tolist(), links.edges.tolist()) == (["3", "4", "5"], [[0, 1], [1, 2]])


def test_a_sheet_is_chosen_by_name_and_the_nodes_beside_it_are_still_read(load):
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        pd.DataFrame({"from": ["a"], "to": ["b"]}).to_excel(book, sheet_name="2019", index=False)
        pd.DataFrame({"from": ["b"], "to": ["c"]}).to_excel(book, sheet_name="2020", index=False)
        pd.DataFrame({"id": [*"abc"], "team": [*"xxy"]}).to_excel(book, sheet_name="N", index=False)
    with pytest.raises(InputError, match=r"'2019', '2020'.*\n  --sheet 2019 \(3 nodes, 1 link\)"):
        load(buffer.getvalue())
    with pytest.raises(InputError, match="no sheet '2021': it has '2019', '2020', 'N'"):
        load(buffer.getvalue(), sheet="2021")
    network = load(buffer.getvalue(), sheet=2020)
    assert (links_of(network), list(network.groups)) == ({"b-c": 1}, ["team"])


def test_a_graph_in_an_archive_is_chosen_by_name(load):
    content = zipped({f"x/{k}.net": f"*Vertices 3\n*Edges\n1 {k}\n" for k in (2, 3)})
    assert links_of(load(content, sheet="3.net")) == {"1-3": 1}


def test_the_parts_of_an_id_never_run_together(load):
    columns = {"source": [1, 2], "target": [3, 4]}
    assert len(load("1,11,11,1\nx_y,z,x,y_z\n", columns=columns)) == 4
    with pytest.raises(InputError, match=r"row 2.* is empty"):
        load("1,11,11,1\n1,,11,1\n", columns=columns)


def test_a_node_table_may_have_the_same_parts_and_one_part_may_serve_both_ends(load):
    columns = {"source": ["state", "home"], "target": ["state", "work"], "id": ["st", "county"]}
    nodes = "st,county,fitness\n1,1,5\n1,2,6\n2,1,7\n2,2,8\n"
    network = load("state,home,work\n1,1,2\n2,2,1\n", nodes, columns=columns, directed=True)
    assert links_of(network) == {"1_1>1_2": 1, "2_2>2_1": 1}
    assert {name: cells.tolist() for name, cells in network.groups.items()} == {"st": [*"1122"]}


def test_parts_that_differ_only_in_their_padding_are_warned_of(load, said):
    load("06,001,6,1.0\n6,3,06,001\n", columns={"source": [1, 2], "target": [3, 4]})
    assert "'06_001', '6_1.0' are different nodes" in said.text
