import zipfile

import numpy as np
import pytest

from netrenorm.inputs.trade.assembly import build_network
from netrenorm.inputs.trade.example import PLANTED_DELTA, write_example
from netrenorm.inputs.trade.flows import read_trade
from netrenorm.inputs.trade.gdp import read_gdp
from netrenorm.inputs.trade.gdp_years import gdp_of_year
from netrenorm.inputs.trade.geodist import read_distances
from netrenorm.model import MultiscaleModel


def write(folder, seed, year=2011, delta=PLANTED_DELTA):
    folder.mkdir(exist_ok=True)
    paths = [folder / name for name in ("trade.zip", "gdp.csv", "distances.csv")]
    return paths, write_example(*paths, year=year, rng=np.random.default_rng(seed), delta=delta)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "year", "delta"),
    [(0, 2011, PLANTED_DELTA), (1, 1995, PLANTED_DELTA), (2, 2020, 1e-16)],
)
def test_the_planted_delta_comes_back_through_the_readers(tmp_path, caplog, seed, year, delta):
    paths, planted = write(tmp_path, seed, year, delta)
    trade = read_trade(paths[0], year)
    network, _, notes = build_network(
        trade.flows,
        trade.codes,
        gdp_of_year(read_gdp(paths[1]).table, year, "gdp"),
        read_distances(paths[2], "distwces"),
        year,
        sources=dict.fromkeys(["trade", "gdp", "distances"], "example"),
    )
    assert (len(network), len(network.edges)) == (planted["nodes"], planted["links"])
    assert (notes["dropped"], notes["unions"], caplog.text) == ({}, {}, "")

    def fit(links):
        return MultiscaleModel.fit(network.fitness, links, network.dyadic(1), self_loops=False)

    # Without the draw's noise the recovery is exact; with it, within four standard deviations.
    assert fit(planted["expected_links"]).delta == pytest.approx(delta, rel=1e-9, abs=0)
    spread = 4 * planted["links_standard_deviation"]
    assert fit(planted["links"] - spread).delta < delta < fit(planted["links"] + spread).delta


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 7))
def test_the_density_is_near_the_real_one_for_any_seed(tmp_path, seed):
    assert write(tmp_path, seed)[1]["density"] == pytest.approx(0.73, abs=0.04)


@pytest.mark.slow
def test_the_seed_fixes_every_byte_and_the_files_say_simulated(tmp_path):
    first, again, other = (
        [path.read_bytes() for path in write(tmp_path / name, seed)[0]]
        for name, seed in [("first", 0), ("again", 0), ("other", 1)]
    )
    assert first == again
    assert [a == b for a, b in zip(first, other, strict=True)] == [False, False, True]
    assert b"Simulated" in first[1].splitlines()[0]
    with zipfile.ZipFile(tmp_path / "first" / "trade.zip") as archive:
        assert b"Simulated" in archive.read("Readme.txt")
