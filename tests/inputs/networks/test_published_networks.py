"""Real files, unedited, against the counts of NetworkX, igraph and pandas."""

import pandas as pd
import pytest

from netrenorm.errors import InputError
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edges", "nodes", "count", "directed", "undirected", "groups"),
    [
        ("bea_2017/matrix.csv", None, 398, 43_541, 36_242, []),
        ("bea_2017/edges.csv", "nodes.csv", 398, 43_541, 36_242, [138, 71, 21]),
        ("irs_migration_2006/edges.csv", "nodes.csv", 3098, 83_322, 51_855, [48, 9]),
        ("as_served/flights-airport.csv", None, 305, 5366, 2834, []),
        ("as_served/NY_commuting_flows_2011.csv", None, 62, 1954, 1282, []),
        ("as_served/opsahl-usairport.tar.bz2", None, 1574, 28_236, 17_215, []),
        ("as_served/football.gml", None, 115, None, 613, [12]),
        ("as_served/soc-dolphins.mtx", None, 62, None, 159, []),
        ("as_served/airlines.graphml", None, 235, None, 1297, []),
    ],
)
def test_counts(reference_data, edges, nodes, count, directed, undirected, groups):
    file = reference_data / "networks" / edges
    files = file, nodes and file.with_name(nodes), None
    network, _ = read_network(*files, ReadOptions(directed=False if directed else None))
    assert (len(network), len(network.edges)) == (count, undirected)
    assert [len(set(labels)) for labels in network.groups.values()] == groups
    if directed:
        assert len(read_network(*files, ReadOptions(directed=True))[0].edges) == directed


def test_airports_with_no_flight_are_left_out_and_distances_are_as_flown(reference_data):
    folder = reference_data / "networks/as_served"
    choices = ReadOptions(unlinked="drop", distances_from_coordinates=True)
    network, _ = read_network(
        folder / "flights-airport.csv", folder / "airports.csv", None, choices
    )
    assert (len(network), len(network.edges), list(network.groups)) == (305, 2834, ["state"])
    ids = network.ids.tolist()
    assert network.distances[ids.index("JFK"), ids.index("LAX")] == pytest.approx(3975, abs=10)


@pytest.mark.slow
def test_commuters_go_from_home_to_work_and_not_between_columns_of_ages(reference_data):
    file = reference_data / "networks/lodes_ri_2019/ri_od_main_JT00_2019.csv.gz"
    network, _ = read_network(file, choices=ReadOptions(directed=True, weighted=True))
    table = pd.read_csv(file, dtype={"h_geocode": str})
    assert (len(network), len(network.edges)) == (18_212, 372_191)
    workers = pd.Series(network.weights).groupby(network.ids[network.edges[:, 0]]).sum()
    assert workers.to_dict() == table.groupby("h_geocode")["S000"].sum().to_dict()


def test_countries_and_products_are_offered_first(reference_data):
    first = r"name:\n  --columns source=country target=product \(1,011 nodes, 31,951 links\)"
    with pytest.raises(InputError, match=first):
        read_network(reference_data / "networks/country_product/edges.csv")
