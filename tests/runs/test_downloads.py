"""A data set whose files have addresses, served from loopback."""

import hashlib
import re
import socket
from base64 import b64decode
from pathlib import Path

import pytest
from inputs.download.server import Server
from runs.project import NETWORKS, QUICK, REPOSITORY, SMALL, SUMMARIES
from runs.test_clusters import QSUB, on_path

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


def test_fetching_an_entry_outdates_the_summaries_that_lack_it(done):
    with Server({"/gdp.csv": (done.folder / SMALL["gdp"]).read_bytes()}) as server:
        remote = SMALL | {"gdp": server.url("/gdp.csv")}
        done.config |= {"datasets": {"small": SMALL, "remote": remote}}
        assert "Skipped remote" in done.run()
        assert done.outdated() == set()
        done.run("results/remote/tidy/gdp.csv")
    assert done.outdated() == SUMMARIES


def test_with_no_network_it_says_what_to_fetch_and_where_to_put_it(fresh):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}/gdp.csv"
        fresh.config |= {"datasets": {"small": SMALL | {"gdp": address}}}
        said = fresh.run("results/small/tidy/gdp.csv", succeeds=False)
    assert address in said.splitlines()[-1]
    assert "resources/127.0.0.1" in said.splitlines()[-1]
    assert "Traceback" not in said


def test_secrets_reach_the_server_and_nothing_else_and_a_credit_stays_text(fresh, tmp_path):
    """On a cluster, with one address in the config, one on the command line and one in .netrc."""
    towns = NETWORKS["towns"]
    files = {
        f"/{role}.csv": (fresh.folder / towns[role]).read_bytes() for role in ("edges", "nodes")
    }
    (tmp_path / "netrc").write_text("machine 127.0.0.1 login you password hunter4")
    env = on_path(tmp_path, "qsub", QSUB + '(cat "${@: -1}"; env) >>submitted.txt')
    env["NETRC"] = str(tmp_path / "netrc")
    cluster = "--profile", REPOSITORY / "profiles/generic", "--seconds-between-status-checks", "1"
    with Server(files) as server:
        edges = server.url("/edges.csv?key=hunter2").replace("//", "//me:hunter3@")
        credit = "</script><script>alert(1)</script>"
        fresh.config = QUICK | {"networks": {"towns": towns | {"edges": edges, "credit": credit}}}
        typed = "--config", f"networks={{towns: {{nodes: '{server.url('/nodes.csv?hunter5')}'}}}}"
        server.fail("/edges.csv", 403)
        said = fresh.run("towns", *typed, "--verbose", "-p", env={"NETRC": ""}, succeeds=False)
        assert "Could not download http://127.0.0.1" in said.splitlines()[-1]
        for file in fresh.folder.glob("resources/*/nodes*"):
            file.unlink()
        said += fresh.run("towns", *typed, *cluster, "-p", cores=None, env=env)
    said += fresh.run("towns", *typed, "--report", "report.html", cores=None)

    logins = {b64decode(r.authorization[6:]) for r in server.requests if r.authorization}
    assert logins == {b"me:hunter3", b"you:hunter4"}
    assert {request.query for request in server.requests} == {"key=hunter2", "hunter5"}
    assert "rule download" in said
    assert "hunter" not in said
    (fresh.folder / "config/config.yaml").unlink()
    kept = [tmp_path / "submitted.txt", *filter(Path.is_file, fresh.folder.rglob("*"))]
    assert [file for file in kept if re.search(rb"hunter\d", file.read_bytes())] == []
    scripts = (tmp_path / "submitted.txt").read_text()
    packed = [b64decode(text) for text in re.findall(r"base64//([\w+/=]+)", scripts)]
    assert "nodes.csv?HIDDEN" in scripts
    assert not any(b"hunter" in text for text in packed)
    report = (fresh.folder / "report.html").read_text()
    assert "alert(1)" in report
    assert "<script>alert(1)" not in report
