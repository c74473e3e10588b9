"""Coordinates as distances: planar, in the table of links, and more than a matrix holds."""

import numpy as np
import pytest
from inputs.made_up_files import write

from netrenorm import Coordinates, MultiscaleModel
from netrenorm.errors import InputError
from netrenorm.graphs import from_edges
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.records.network import Network
from netrenorm.study.clustering import dendrogram_of, ultrametric_arrays
from netrenorm.study.model_options import ModelOptions

TRIPS = "from,to,a_lon,a_lat,b_lon,b_lat\nA,B,0,0,90,0\nB,C,90,0,0,90\nC,A,0,90,,\n"
ENDS = ["a_lon", "a_lat", "b_lon", "b_lat"]
QUARTER = 6371.0088 * np.pi / 2


@pytest.fixture
def read(tmp_path):
    def read(edges, nodes=None, **keys):
        files = [
            text and write(tmp_path / f"{k}.csv", text) for k, text in enumerate([edges, nodes])
        ]
        return read_network(*files, None, ReadOptions(distances_from_coordinates=True, **keys))[0]

    return read


@pytest.mark.parametrize(("names", "apart"), [(None, 1300), (["y"], 400), (["x", "y"], 500)])
def test_euclidean_distances_take_one_to_three_columns(read, names, apart):
    nodes = "id,x,y,z\nA,0,0,0\nB,300,400,1200\n"
    network = read("from,to\nA,B\n", nodes, euclidean=True, coordinates=names)
    np.testing.assert_allclose(network.distances, apart * np.array([[0.5, 1], [1, 0.5]]))


def test_a_comma_in_a_length_is_not_guessed(read):
    with pytest.raises(InputError, match="no comma"):
        read("from,to\nA,B\n", 'id,x\nA,"1,200"\nB,3\n', euclidean=True)


def test_coordinates_may_stand_at_the_ends_of_the_links(read, caplog):
    network = read(TRIPS + "A,C,1,0,0,90\n", coordinates=ENDS, directed=True)
    assert network.coordinates.tolist() == [[0, 0], [90, 0], [0, 90]]
    np.testing.assert_allclose(network.distances, QUARTER * (1 - np.eye(3) / 2))
    assert len(network.edges) == 4
    assert "differ between rows: 1, such as 'A'" in caplog.text


@pytest.mark.parametrize(
    ("edges", "nodes", "names", "message"),
    [
        (TRIPS, None, ["a_lat", "a_lon", "b_lat", "b_lon"], "Swap them"),
        (TRIPS + "A,D,0,0,,\n", None, ENDS, "no row with the coordinates of 'D'"),
        (TRIPS + "A,D,0,0,5,120\n", None, ENDS, "is no latitude in degrees"),
        (TRIPS, "id,name\nA,a\nB,b\nC,c\nD,d\n", ENDS, "'D', which no link gives"),
    ],
)
def test_wrong_coordinates_among_the_links_are_refused(read, edges, nodes, names, message):
    with pytest.raises(InputError, match=message):
        read(edges, nodes, coordinates=names)


@pytest.mark.slow
def test_many_nodes_keep_their_points(read, tmp_path, no_matrix):
    ring = "from,to\n" + "".join(f"n{k},n{(k + 1) % 300}\n" for k in range(300))
    nodes = "id,lon,lat\n" + "".join(f"n{k},{k},0\n" for k in range(300))
    read(ring, nodes).save(tmp_path / "network.npz")
    network = Network.load(tmp_path / "network.npz")
    assert isinstance(network.distances, Coordinates)
    assert network.distances[0, 90] == pytest.approx(QUARTER)
    assert "ultrametric" not in ultrametric_arrays(dendrogram_of(network, "single"), network)
    with pytest.raises(InputError, match="`linkage: single`"):
        dendrogram_of(network, "ward")
    with pytest.raises(InputError, match="Drop `mixing`"):
        ModelOptions(mixing="learned").settled(network)


@pytest.mark.slow
def test_rhode_island_has_the_figures_from_all_pairs(reference_data):
    folder = reference_data / "networks/lodes_ri_2019"
    keys = ReadOptions(
        directed=True,
        weighted=True,
        columns={"source": "h_geocode", "target": "w_geocode"},
        coordinates=["blklondd", "blklatdd"],
        distances_from_coordinates=True,
        groups=["bgrp"],
        unlinked="drop",
    )
    files = folder / "ri_od_main_JT00_2019.csv.gz", folder / "ri_xwalk.csv.gz"
    network, _ = read_network(*files, None, keys)
    apart = network.edges[:, 0] != network.edges[:, 1]
    graph = from_edges(network.edges[apart], 18_212, directed=True, weights=network.weights[apart])
    sizes = {"size": (graph.sum(axis=1), graph.sum(axis=0)), "size_exponent": 1}
    for given, exponent, between in [(sizes, 0.71712, 173_988), ({}, 0.9626, 168_049)]:
        model = MultiscaleModel.fit_graph(
            graph, directed=True, distances=network.distances, **given
        )
        assert model.fitted.distance_exponent == pytest.approx(exponent, abs=1e-4)
        blocks = model.coarse_grain(network.groups["bgrp"])
        assert blocks.expected_links(self_loops=False) == pytest.approx(between, rel=1e-4)
