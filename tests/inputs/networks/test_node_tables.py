"""What the columns of a node table are taken for."""

import math

import numpy as np
import pandas as pd
import pytest
from inputs.made_up_files import links_of, write

from netrenorm.errors import InputError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_grouped_network
from netrenorm.inputs.networks.summary import transcript

EDGES = "source,target\na,b\nb,c\n"
PLACES = "code,lat,lon,region\na,0,0,NA\nb,0,90,EU\nc,90,5,EU\nd,,,NA\n"


def groups_of(network):
    return {name: labels.tolist() for name, labels in network.groups.items()}


@pytest.mark.parametrize(
    "nodes",
    [
        "a 1\nb 1\nc 2\n",
        "# made up\na\t1\nb\t1\nc\t2\n",
        "# node class\na 1\nb 1\nc 2\n",
        "node,label\na,1\nb,1\nc,2\n",
        "class,firm\n1,a\n1,b\n2,c\n",
        ",class\na,1\nb,1\nc,2\n",
    ],
)
def test_a_label_file_gives_a_grouping_and_no_fitness(load, nodes):
    network = load(EDGES, nodes)
    assert (network.ids.tolist(), network.fitness) == (list("abc"), None)
    assert list(groups_of(network).values()) == [list("112")]


def test_a_header_may_stand_below_a_wide_title(load):
    network = load(EDGES, "Firms,Accounts\nfirm,sales\na,1\nb,2\nc,3\n", fitness="sales")
    assert network.fitness.tolist() == [1, 2, 3]


def test_a_label_file_may_start_with_a_node_that_has_no_link(load):
    assert len(load("Ann,Bo\nBo,Cy\n", "Zed,red\nAnn,red\nBo,blue\nCy,blue\n")) == 4


def test_a_state_called_id_is_no_header(load):
    assert groups_of(load(EDGES, "a,ID\nb,ID\nc,WA\n")) == {"column 2": ["ID", "ID", "WA"]}


def test_only_what_can_group_the_nodes_is_a_grouping(load, said):
    k = np.arange(40)
    table = pd.DataFrame({"id": k, "size": k % 4 * 110, "pair": k // 1.5, "height": k % 5 + 0.5})
    table = table.assign(staff=(k // 1.2) ** 2, age=k % 15, mail=k.astype(str) + "@", land="x")
    table["nace"] = np.array(["01.1", "10.2"])[k % 2]
    network = load("0 1\n1 2\n", table.to_csv(index=False))
    assert list(network.groups) == ["size", "pair", "nace"]
    assert "'height', 'staff', 'age' (a measurement); 'mail' (different for each node)" in said.text
    assert "age" in load("0 1\n1 2\n", table.to_csv(index=False), groups=["age"]).groups


def test_a_missing_group_is_empty_unless_its_mark_is_a_label(load, said):
    assert groups_of(load(EDGES, PLACES.replace("0,0,NA", "0,0,")))["region"] == [
        "",
        "EU",
        "EU",
        "",
    ]
    assert "no 'region': 2. Each stays a block of its own. If 'NA' is a real label" in said.text
    assert "Levels: 'region' (3 blocks)" in said.text
    assert groups_of(load(EDGES, PLACES, missing_labels=[]))["region"] == ["NA", "EU", "EU", "NA"]


def test_prefixes_of_a_code_are_groupings(load, said):
    network = load("1001 1003\n1003 10005\n", prefixes={"id": [2, -3]})
    assert groups_of(network) == {"id_2": ["10"] * 3, "id_less_3": ["1", "1", "10"]}
    assert "have 4 to 5 digits. If they have lost leading zeros" in said.text
    nodes = "id,nuts\na,DE11\nb,DE21\nc,NA\n"
    assert groups_of(load(EDGES, nodes, prefixes={"nuts": [2]})) == {"nuts_2": ["DE", "DE", ""]}


def test_unlinked_nodes_are_counted_and_may_be_left_out_with_their_gaps(load, said):
    assert len(load(EDGES, PLACES)) == 4
    assert "no link: 1 of 4. They are kept. To leave them out, set `unlinked: drop`" in said.text
    network = load(EDGES, "id,fitness\nz,\nc,3\ny,1\nb,2\na,1\n", unlinked="drop")
    assert (network.fitness.tolist(), links_of(network).keys()) == ([3, 2, 1], {"a-b", "b-c"})


def test_coordinates_give_great_circles_on_request_only(load, said):
    assert load(EDGES, PLACES).distances is None
    assert "has coordinates in 'lon', 'lat', which the model does not use" in said.text
    network = load(EDGES, PLACES, distances_from_coordinates=True, unlinked="drop")
    quarter = math.pi / 2 * 6371.0088
    np.testing.assert_allclose(network.distances, quarter * (1 - np.eye(3) / 2), rtol=1e-12)
    assert network.coordinates.tolist() == [[0, 0], [90, 0], [5, 90]]


def test_nodes_at_one_place_get_a_stated_floor(load, said):
    network = load(EDGES, distances="id,a,b,c\na,0,0,8\nb,0,0,8\nc,8,8,1\n")
    assert network.distances.tolist() == [[4, 4, 8], [4, 4, 8], [8, 8, 1]]
    assert "at distance 0, where 1/d is infinite: 1. Each is given a floor of half" in said.text


def test_any_columns_can_be_the_id_and_the_two_fitnesses(load):
    nodes = "id,key,Sales,costs\nb,a,1,4\nc,b,2,5\na,c,3,6\n"
    network = load(EDGES, nodes, directed=True, fitness=["sales", "costs"], columns={"id": "key"})
    assert network.ids.tolist() == list("abc")
    assert (network.fitness.tolist(), network.in_fitness.tolist()) == ([1, 2, 3], [4, 5, 6])


def test_an_id_that_r_wrote_with_an_exponent_is_matched(load):
    network = load("source,target\n7,1e+05\n", "id,fitness\n7,1\n100000,2\n")
    assert links_of(network) == {"100000-7": 1}


def test_a_table_without_fitness_may_lack_a_few_nodes(load, said):
    assert groups_of(load(EDGES, "id,team\na,x\nb,x\n")) == {"team": ["x", "x", ""]}
    assert "lacks nodes that have links: 1, such as 'c'" in said.text


@pytest.mark.parametrize(
    ("edges", "nodes", "choices", "cause"),
    [
        (
            EDGES,
            "one,two\na,b\nb,c\nc,a\n",
            {},
            "ids in each of 'one', 'two'.*\n  --columns id=one",
        ),
        (EDGES, "id,team\nx,1\ny,1\n", {}, "'a' is not an id in .*like 2 more"),
        (
            "from,to\n7,1.23457E+11\n",
            "id,fitness\n7,1\n123456789012,2\n",
            {},
            "scientific notation",
        ),
        (EDGES, PLACES, {"fitness": "gdp"}, "no column 'gdp': its columns are 'code'"),
        (EDGES, None, {"groups": ["team"]}, "no grouping column 'team'"),
        (EDGES, "id,x,y\na,1,1\nb,1,1\nc,1,1\n", {"fitness": ["x", "y"]}, "read as undirected"),
        (EDGES, PLACES, {"distances_from_coordinates": True}, "row 5.* `unlinked: drop`"),
        (EDGES, None, {"distances_from_coordinates": True}, "no columns known to be coordinates"),
        (
            EDGES,
            PLACES,
            {"distances_from_coordinates": True, "coordinates": ["lat", "lon"]},
            "longitude comes first",
        ),
    ],
)
def test_what_has_no_safe_reading_is_refused(load, edges, nodes, choices, cause):
    with pytest.raises(InputError, match=cause):
        load(edges, nodes, **choices)


def test_flows_between_groups_keep_direction_and_weight_and_are_on_record(tmp_path):
    flows = write(tmp_path / "flows", "origin,destination,flow\nNA,EU,2\nEU,NA,3\nEU,EU,4\n")
    nodes = write(tmp_path / "nodes", PLACES.replace("code", "id"))
    with transcript() as said:
        choices = ReadOptions(directed=True, weighted=True)
        _, links, _ = read_grouped_network(flows, nodes, None, "region", choices)
    assert (links.edges.tolist(), links.weights.tolist()) == ([[0, 0], [0, 1], [1, 0]], [4, 3, 2])
    assert "4 nodes and 3 links between the 2 groups of 'region': directed" in " ".join(
        said["read"]
    )
    assert any("has coordinates" in notice for notice in said["notices"])
