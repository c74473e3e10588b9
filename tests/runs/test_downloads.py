"""A data set whose files have addresses, served from loopback."""

import hashlib
import socket

import pytest
from inputs.download.server import Server
from runs.project import SMALL

from netrenorm.records.json_files import load_record

PATHS = {"trade": "/baci/data/BACI_HS92_V202601.zip", "gdp": "/gdp", "distances": "/dist.csv"}
NETWORK = "results/small/2011/network.npz"


@pytest.fixture
def server(fresh):
    files = {path: (fresh.folder / SMALL[role]).read_bytes() for role, path in PATHS.items()}
    with Server(files) as server:
        addresses = {role: server.url(path) for role, path in PATHS.items()}
        addresses["gdp"] += "?downloadformat=csv"
        fresh.config |= {"datasets": {"small": SMALL | addresses}, "networks": {}}
        yield server


def test_a_bare_run_asks_no_server_and_names_what_it_skipped(fresh, server):
    said = fresh.run("--dry-run")
    assert "Skipped small" in said.splitlines()[-1]
    assert "snakemake small --cores 2" in said.splitlines()[-1]
    assert "results/small" not in said
    assert server.requests == []


def test_files_are_fetched_once_and_again_only_when_deleted(fresh, finished, server):
    server.drop("/dist.csv", after=200_000)
    fresh.run(NETWORK)
    assert (fresh.folder / NETWORK).read_bytes() == (finished.folder / NETWORK).read_bytes()
    sources = load_record(fresh.results / "small/2011/provenance.json")["sources"]
    assert sources["gdp"]["address"] == server.url("/gdp?downloadformat=csv")
    assert sources["gdp"]["sha256"] == hashlib.sha256(server.files["/gdp"]).hexdigest()

    server.requests.clear()
    server.files["/gdp"] += b"ZWE,2011,5e9\n"
    assert "Nothing to be done" in fresh.run(NETWORK)
    fresh.run("results/small/tidy/gdp.csv", "--forceall")
    assert server.requests == []

    [gdp] = fresh.folder.glob("resources/*/gdp@downloadformat=csv")
    gdp.unlink()
    assert "small/2011/tidy/trade.csv" not in fresh.rebuilt(NETWORK)
    assert "ZWE" in (fresh.results / "small/2011/countries.csv").read_text()
    assert "Nothing to be done" in fresh.run(NETWORK)


def test_with_no_network_it_says_what_to_fetch_and_where_to_put_it(fresh):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}/gdp.csv"
        fresh.config |= {"datasets": {"small": SMALL | {"gdp": address}}}
        said = fresh.run("results/small/tidy/gdp.csv", succeeds=False)
    assert address in said.splitlines()[-1]
    assert "resources/127.0.0.1" in said.splitlines()[-1]
    assert "Traceback" not in said
