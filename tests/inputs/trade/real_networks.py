"""The trade network of 2011, built from the real inputs."""

from functools import cache

from netrenorm.inputs.trade.assembly import build_network
from netrenorm.inputs.trade.flows import read_trade
from netrenorm.inputs.trade.gdp import read_gdp
from netrenorm.inputs.trade.gdp_years import gdp_of_year
from netrenorm.inputs.trade.geodist import read_distances

FILES = {
    "trade": "trade/oec_2011.csv",
    "gdp": "gdp/wdi_2016-07.csv",
    "distances": "distances/dist_cepii.dta",
}


@cache
def _tables(folder):
    trade = read_trade(folder / FILES["trade"], 2011)
    gdp = gdp_of_year(read_gdp(folder / FILES["gdp"]).table, 2011, FILES["gdp"])
    return trade.flows, trade.codes, gdp, read_distances(folder / FILES["distances"], "distwces")


def real_trade(reference_data, directed=False, weighted=False):
    """The `Network` of 183 countries. `reference_data` is the fixture's folder."""
    return build_network(
        *_tables(reference_data), 2011, sources=FILES, directed=directed, weighted=weighted
    )[0]
