import gzip
import hashlib
import io
import json
import random
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.download.server import LAST_MODIFIED, PAGE, Server

from netrenorm.errors import InputError
from netrenorm.inputs.download import content, remote
from netrenorm.inputs.download.fetch import fetch_file

PATH = "/gdp.csv"
DATA = random.Random(0).randbytes(100_000).hex().encode()
NEWER = DATA[::-1]
SHA = hashlib.sha256(DATA).hexdigest()


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("gdp.csv"), data)
    return buffer.getvalue()


@pytest.fixture
def url(server):
    server.files[PATH] = DATA
    return server.url(PATH)


@pytest.fixture
def target(tmp_path):
    return tmp_path / "resources" / "gdp.csv"


def left_beside(target):
    return sorted(path.name for path in target.parent.iterdir() if path.suffix != ".lock")


def interrupt(server, url, target):
    server.drop(PATH, 100_000)
    with pytest.raises(InputError, match="connection broke"):
        fetch_file(url, target, retries=0)
    assert not target.exists()


def test_a_download_leaves_the_file_and_a_true_receipt(server, url, target, caplog):
    caplog.set_level("INFO")
    server.redirect("/latest", PATH)
    receipt = fetch_file(server.url("/latest"), target, sha256=SHA.upper())
    assert target.read_bytes() == DATA
    assert left_beside(target) == ["gdp.csv", "gdp.csv.receipt.json"]
    assert receipt == json.loads(target.with_name("gdp.csv.receipt.json").read_text())
    assert abs(date.fromisoformat(receipt.pop("retrieved")) - date.today()).days <= 1
    assert receipt == {
        "url": server.url("/latest"),
        "final_url": url,
        "last_modified": LAST_MODIFIED,
        "sha256": SHA,
        "bytes": len(DATA),
    }
    assert "gdp.csv: 100%" in caplog.text


def test_a_file_that_is_there_is_never_refreshed(server, url, target):
    receipt = fetch_file(url, target)
    server.files[PATH] = NEWER
    assert fetch_file(url, target) == receipt
    assert target.read_bytes() == DATA
    assert len(server.requests) == 1
    target.unlink()
    assert fetch_file(url, target)["sha256"] == hashlib.sha256(NEWER).hexdigest()


def test_a_file_put_there_by_hand_claims_no_download(url, target):
    fetch_file(url, target)
    target.write_bytes(b"mine")
    receipt = fetch_file(url, target)
    assert (receipt["retrieved"], receipt["final_url"], receipt["bytes"]) == (None, None, 4)


def test_a_file_that_appears_during_the_download_is_not_overwritten(server, url, target):
    server.on_request = lambda _: target.write_bytes(b"mine")
    assert fetch_file(url, target)["bytes"] == 4
    assert target.read_bytes() == b"mine"


def test_a_wrong_checksum_keeps_no_new_file_and_deletes_no_old_one(url, target):
    with pytest.raises(InputError, match=SHA):
        fetch_file(url, target, sha256="0" * 64)
    assert left_beside(target) == []
    fetch_file(url, target)
    with pytest.raises(InputError, match="Delete the file"):
        fetch_file(url, target, sha256="0" * 64)
    assert target.read_bytes() == DATA


def test_a_download_that_advances_outlasts_any_number_of_drops(server, url, target):
    server.drop(PATH, 2**14, times=12)
    fetch_file(url, target, retries=1)
    assert target.read_bytes() == DATA
    assert server.sent == len(DATA)


def test_a_later_run_asks_only_for_the_rest(server, url, target):
    interrupt(server, url, target)
    have = target.with_name("gdp.csv.part").stat().st_size
    fetch_file(url, target)
    assert have > 90_000
    assert server.requests[-1].range == f"bytes={have}-"
    assert target.read_bytes() == DATA


def test_a_part_that_is_already_whole_is_finished_without_a_new_download(server, url, target):
    interrupt(server, url, target)
    target.with_name("gdp.csv.part").write_bytes(DATA)
    fetch_file(url, target)
    assert (server.requests[-1].sent, target.read_bytes()) == (1, DATA)


@pytest.mark.parametrize("newer", [NEWER, NEWER[:500]], ids=["as long", "shorter than the part"])
@pytest.mark.parametrize("marks", ["strong", "weak", "none"])
def test_two_versions_are_never_spliced(server, url, target, marks, newer):
    server.validators = marks == "strong"
    server.headers = {"ETag": 'W/"same"'} if marks == "weak" else {}
    interrupt(server, url, target)
    server.files[PATH] = newer
    fetch_file(url, target)
    assert target.read_bytes() == newer


def test_a_part_from_another_address_is_not_continued(server, url, target):
    server.validators, server.headers = False, {"Last-Modified": LAST_MODIFIED}
    interrupt(server, url, target)
    server.files["/other.csv"] = NEWER
    fetch_file(server.url("/other.csv"), target)
    assert target.read_bytes() == NEWER


@pytest.mark.parametrize("ranges", [False, 416, 501])
def test_a_server_that_refuses_ranges_starts_again(server, url, target, ranges):
    server.ranges = ranges
    server.drop(PATH, 100_000)
    fetch_file(url, target)
    assert target.read_bytes() == DATA


def test_capped_ranges_are_followed_without_a_pause(server, url, target, pauses):
    interrupt(server, url, target)
    server.longest_range = 30_000
    fetch_file(url, target, retries=0)
    assert (target.read_bytes(), pauses) == (DATA, [])


def test_a_cut_is_noticed_where_the_server_gives_no_length(server, url, target):
    server.lengths = False
    server.drop(PATH, 100_000)
    fetch_file(url, target)
    assert target.read_bytes() == DATA


def test_compression_in_transit_is_undone(server, url, target):
    server.files[PATH], server.headers = gzip.compress(DATA), {"Content-Encoding": "gzip"}
    server.drop(PATH, 50_000)
    fetch_file(url, target)
    assert target.read_bytes() == DATA


@pytest.mark.slow
def test_a_silent_server_times_out_and_is_resumed(server, url, target):
    server.stall(PATH, 100_000)
    fetch_file(url, target, timeout=0.3)
    assert target.read_bytes() == DATA
    assert server.requests[-1].status == 206


def test_pauses_double_and_the_tries_are_counted(server, url, target, pauses):
    server.fail(PATH, 500, times=9)
    with pytest.raises(InputError, match=r"answered 500 \(4 tries\)"):
        fetch_file(url, target, retries=3)
    assert (pauses, left_beside(target)) == ([1, 2, 4], [])


def test_retry_after_is_obeyed_as_seconds_or_as_a_date(server, url, target, pauses):
    server.fail(PATH, 429, retry_after=17)
    server.fail(PATH, 503, retry_after=format_datetime(datetime.now(UTC) + timedelta(minutes=5)))
    server.fail(PATH, 429, retry_after="soon")
    fetch_file(url, target)
    assert pauses == [17, pytest.approx(300, abs=30), 4]


def test_a_wait_of_hours_is_reported_and_not_sat_out(server, url, target, pauses):
    server.fail(PATH, 429, retry_after=7200)
    with pytest.raises(InputError, match="120 minutes"):
        fetch_file(url, target)
    assert pauses == []


@pytest.mark.parametrize("status", [401, 403, 404, 410])
def test_a_final_answer_is_not_asked_for_again(server, url, target, status):
    server.fail(PATH, status)
    with pytest.raises(InputError, match=f"answered {status}"):
        fetch_file(url, target)
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    "body",
    [
        PAGE,
        PAGE.decode().encode("utf-16"),
        b"Warning: no database\n" + PAGE,
        b'\xef\xbb\xbf<?xml version="1.0"?><wb:error/>',
        b'[{"message":[{"id":"120","key":"Invalid value"}]}]',
        b"version https://git-lfs.example/spec/v1\noid sha256:0\n",
        b"",
        zipped(DATA)[:-40],
        zipped(DATA).replace(DATA[500:520], bytes(20)),
        gzip.compress(DATA, mtime=0)[:-40],
    ],
    ids=["html", "utf-16", "php", "xml", "json", "lfs", "empty", "cut zip", "bad crc", "cut gzip"],
)
def test_what_is_not_data_is_never_kept(server, url, target, body):
    server.files[PATH] = body
    with pytest.raises(InputError, match="Could not download"):
        fetch_file(url, target)
    assert left_beside(target) == []


def test_a_stata_file_is_data_although_it_starts_with_a_tag(server, url, target):
    server.files[PATH] = b"<stata_dta><header><release>118</release>"
    assert fetch_file(url, target)["bytes"] == len(server.files[PATH])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_a_graph_in_xml_is_data(kind, encoding):
    text = "".join(getattr(nx, f"generate_{kind}")(nx.path_graph(3)))
    for comment in range(content.HEAD + 10):
        body = f'<?xml version="1.0"?>\n<!--{"c" * comment}-->\n{text}'.encode(encoding)
        content.check_head(body[: content.HEAD], f"network.{kind}")


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_a_graph_in_xml_downloads_and_an_error_in_its_place_does_not(server, tmp_path, kind):
    getattr(nx, f"write_{kind}")(nx.path_graph(3), written := io.BytesIO())
    server.files["/download"] = written.getvalue()
    fetch_file(server.url("/download"), tmp_path / "download")
    assert (tmp_path / "download").read_bytes() == written.getvalue()
    for body in PAGE, b'<?xml version="1.0"?><Error><Key>a.graphml</Key></Error>':
        server.files[f"/a.{kind}"] = body
        with pytest.raises(InputError, match="web page or an XML message"):
            fetch_file(server.url(f"/a.{kind}"), tmp_path / f"a.{kind}")


def test_an_error_page_does_not_cost_the_part(server, url, target):
    interrupt(server, url, target)
    server.page(PATH)
    with pytest.raises(InputError, match="web page"):
        fetch_file(url, target)
    fetch_file(url, target)
    assert (server.requests[-1].status, target.read_bytes()) == (206, DATA)


@pytest.mark.parametrize("announced", [True, False])
def test_a_file_over_the_limit_is_refused(server, url, target, monkeypatch, announced):
    monkeypatch.setattr(remote, "MAX_BYTES", 50_000)
    server.lengths = announced
    with pytest.raises(InputError, match="limit"):
        fetch_file(url, target)
    assert left_beside(target) == []


@pytest.mark.parametrize("pack", [zipped, gzip.compress])
def test_an_archive_that_unpacks_past_the_limit_is_refused(server, url, target, monkeypatch, pack):
    monkeypatch.setattr(content, "MAX_UNPACKED", 50_000)
    server.files[PATH] = pack(DATA)
    with pytest.raises(InputError, match="unpacks to more than"):
        fetch_file(url, target)
    assert left_beside(target) == []


@pytest.mark.parametrize("names_resolve", [True, False])
def test_with_no_network_the_advice_comes_at_once(
    dead_address, target, pauses, monkeypatch, names_resolve
):
    def unknown_host(*_):
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    if not names_resolve:
        monkeypatch.setattr(socket, "getaddrinfo", unknown_host)
    with pytest.raises(InputError, match="no network") as refusal:
        fetch_file(dead_address + PATH, target)
    assert dead_address + PATH in str(refusal.value)
    assert str(target) in str(refusal.value)
    assert pauses == []


def test_a_circle_of_redirects_is_refused(server, target):
    server.redirect(PATH, PATH)
    with pytest.raises(InputError, match="redirects without end"):
        fetch_file(server.url(PATH), target)


@pytest.mark.parametrize("address", ["gdp.csv", "http://", "http://[", "ftp://127.0.0.1/gdp.csv"])
def test_an_address_that_is_not_http_is_refused(address, target):
    with pytest.raises(InputError, match="valid http"):
        fetch_file(address, target)


def test_a_folder_that_cannot_be_made_is_explained(url, target):
    target.parent.write_text("a file")
    with pytest.raises(InputError, match="Could not save"):
        fetch_file(url, target)


def test_credentials_reach_no_file_and_no_message(server, url, target, caplog):
    secret = url.replace("//", "//me:hunter2@") + "?format=csv&key=hunter2"
    server.drop(PATH, 100_000)
    server.fail(PATH, 404)
    with pytest.raises(InputError) as refusal:
        fetch_file(secret, target)
    written = [path.read_text() for path in target.parent.glob("*.json")]
    receipt = fetch_file(secret, target)
    assert receipt["url"] == url + "?format=csv&key=HIDDEN"
    assert "Trying again" in caplog.text
    assert "hunter2" not in f"{refusal.value}{written}{receipt}{caplog.text}"


def test_jobs_that_want_one_file_download_it_once(server, url, target):
    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(lambda _: fetch_file(url, target), range(3)))
    assert [receipt["sha256"] for receipt in receipts] == [SHA] * 3
    assert len(server.requests) == 1


@pytest.mark.slow
@settings(max_examples=25)
@given(
    faults=st.lists(st.sampled_from([429, 500, "hang up"]) | st.integers(1000, 90_000), max_size=5),
    ranges=st.booleans(),
    validators=st.booleans(),
    updated_at=st.integers(1, 6),
)
def test_any_run_of_faults_ends_in_one_whole_version(
    tmp_path_factory, faults, ranges, validators, updated_at
):
    target = tmp_path_factory.mktemp("faults") / "gdp.csv"
    with Server({PATH: DATA}, ranges=ranges, validators=validators) as server:
        server.on_request = lambda _: server.files.update(
            {PATH: DATA if len(server.requests) < updated_at else NEWER}
        )
        for fault in faults:
            if fault == "hang up":
                server.hang_up(PATH)
            elif fault < 1000:
                server.fail(PATH, fault)
            else:
                server.drop(PATH, fault)
        fetch_file(server.url(PATH), target)
        assert target.read_bytes() == server.files[PATH]
