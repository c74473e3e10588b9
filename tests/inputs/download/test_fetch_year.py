import hashlib
import io
import random
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from inputs.download.server import LAST_MODIFIED, PAGE

from netrenorm.errors import InputError
from netrenorm.inputs.download import excerpt
from netrenorm.inputs.download.baci import addresses, fetch_year

PATH = "/baci/data/BACI_HS92_V202601.zip"
LEGACY = "/baci/legacy/202601/BACI_HS92_V202601.zip"
YEAR, LIST = "BACI_HS92_Y2011_V202601.csv", "country_codes_V202601.csv"


def release(seed):
    """Made-up members. Their content only has to be hard to compress."""
    rng = random.Random(seed)
    members = {
        f"BACI_HS92_Y{year}_V202601.csv": rng.randbytes(60_000).hex().encode()
        for year in range(2008, 2014)
    }
    return members | {LIST: b"country_code,country_iso3\n4,AFG\n", "Readme.txt": b"Made up."}


class Pipe(io.BytesIO):
    """With no way back, zipfile puts each member's CRC after its data."""

    def seek(self, *_):
        raise OSError


def packed(members, method=zipfile.ZIP_DEFLATED, buffer=io.BytesIO, comment=b""):
    file = buffer()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.comment = comment
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


MEMBERS = release(0)
ARCHIVE = packed(MEMBERS)
WANTED = {name: MEMBERS[name] for name in (YEAR, LIST)}


@pytest.fixture
def fetch(server, tmp_path):
    server.files[PATH] = ARCHIVE

    def fetch(year=2011, url=None, **options):
        target = tmp_path / f"Y{year}.zip"
        fetch.receipt = fetch_year(url or server.url(PATH), year, target, fetch.whole, **options)
        return target

    fetch.whole = tmp_path / "whole.zip"
    return fetch


def test_only_the_year_and_the_country_list_cross_the_network(server, fetch):
    target = fetch()
    assert unpacked(target) == WANTED
    assert server.sent < target.stat().st_size + 3000 < len(ARCHIVE) / 4
    assert not fetch.whole.exists()
    assert fetch.receipt["sha256"] == hashlib.sha256(target.read_bytes()).hexdigest()
    assert fetch.receipt["last_modified"] == LAST_MODIFIED


@pytest.mark.parametrize("form", ["zip64", "streamed", "stored", "comment", "folder"])
def test_each_form_of_archive_gives_the_same_members(server, fetch, monkeypatch, form):
    with monkeypatch.context() as patch:
        if form == "zip64":
            patch.setattr(zipfile, "ZIP64_LIMIT", 1000)
        folder = "BACI/" if form == "folder" else ""
        server.files[PATH] = packed(
            {folder + name: data for name, data in MEMBERS.items()} | {f"__MACOSX/._{YEAR}": b"x"},
            zipfile.ZIP_STORED if form == "stored" else zipfile.ZIP_DEFLATED,
            Pipe if form == "streamed" else io.BytesIO,
            b"A comment." * (form == "comment"),
        )
    assert (b"PK\x06\x06" in server.files[PATH]) == (form == "zip64")
    assert unpacked(fetch()) == WANTED


@pytest.mark.parametrize("ranges", [False, 403, 416])
def test_ranges_and_the_whole_file_give_the_same_bytes(server, fetch, ranges):
    target = fetch()
    checksum = fetch.receipt["sha256"]
    target.unlink()
    server.ranges = ranges
    assert unpacked(fetch(sha256=checksum)) == WANTED
    assert fetch.whole.read_bytes() == ARCHIVE
    assert fetch.receipt["final_url"] == server.url(PATH)


def test_years_share_one_download_of_the_whole_file(server, fetch):
    server.ranges = False
    with ThreadPoolExecutor(3) as pool:
        targets = list(pool.map(fetch, [2009, 2010, 2011]))
    assert [len(unpacked(target)) for target in targets] == [2, 2, 2]
    assert sum(request.range is None for request in server.requests) == 1


def test_the_advice_for_no_network_works_when_followed(fetch, dead_address, pauses):
    with pytest.raises(InputError, match="no network") as refusal:
        fetch(url=dead_address + PATH)
    assert dead_address + PATH in str(refusal.value)
    assert str(refusal.value).endswith(f"{fetch.whole}.")
    assert pauses == []
    fetch.whole.write_bytes(ARCHIVE)
    assert unpacked(fetch(url=dead_address + PATH)) == WANTED
    assert fetch.receipt["retrieved"] is None


@pytest.mark.parametrize("content", [ARCHIVE[:-100], PAGE, b""], ids=["cut", "page", "empty"])
def test_a_bad_archive_on_disk_is_refused_and_left_alone(fetch, content):
    fetch.whole.write_bytes(content)
    with pytest.raises(InputError, match=r"whole\.zip cannot be used"):
        fetch()
    assert fetch.whole.read_bytes() == content


@pytest.mark.parametrize("ranges", [True, False, 416])
@pytest.mark.parametrize("old_address", ["404", "page", "redirect to a page"])
def test_a_moved_release_is_followed(server, fetch, old_address, ranges):
    server.files, server.ranges = {LEGACY: ARCHIVE, "/home": PAGE}, ranges
    if old_address == "page":
        server.files[PATH] = PAGE
    elif old_address == "redirect to a page":
        server.redirect(PATH, "/home")
    assert unpacked(fetch()) == WANTED
    assert fetch.receipt["url"] == server.url(PATH)
    assert fetch.receipt["final_url"] == server.url(LEGACY)


def test_the_oldest_releases_move_to_a_folder_of_their_own():
    moved = "http://127.0.0.1/baci/legacy/202001/trade_flows/BACI_HS92_V202001.zip"
    assert addresses("http://127.0.0.1/baci/data/BACI_HS92_V202001.zip")[1:] == [moved]
    assert addresses(moved) == [moved]


def test_a_release_that_is_nowhere_names_both_addresses(server, fetch):
    server.files.clear()
    with pytest.raises(InputError, match=f"{PATH}.*404.*{LEGACY}.*404"):
        fetch()


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({k: v for k, v in MEMBERS.items() if k != YEAR}, "2008, 2009, 2010, 2012, 2013"),
        (dict(list(MEMBERS.items())[:3]), "no trade for 2011: its years are 2008 to 2010"),
        ({"gdp.csv": b"1"}, "not BACI's archive"),
        (MEMBERS | {YEAR.replace("92", "07"): b"1"}, "holds both"),
    ],
)
def test_an_archive_without_one_member_for_the_year_is_refused_early(
    server, fetch, members, message
):
    server.files[PATH] = packed(members)
    with pytest.raises(InputError, match=message):
        fetch()
    assert server.sent < 3000


def test_a_member_over_the_limit_is_refused_early(server, fetch, monkeypatch):
    monkeypatch.setattr(excerpt, "MAX_MEMBER", 100_000)
    with pytest.raises(InputError, match="over the limit"):
        fetch()
    assert server.sent < 3000


def test_a_member_that_fails_its_crc_is_never_kept(server, fetch, tmp_path):
    stored = packed(MEMBERS, zipfile.ZIP_STORED)
    server.files[PATH] = stored.replace(MEMBERS[YEAR][500:520], bytes(20))
    with pytest.raises(InputError, match="CRC"):
        fetch()
    assert [path for path in tmp_path.iterdir() if path.suffix != ".lock"] == []


def test_faults_at_every_stage_are_outlasted(server, fetch):
    server.fail(PATH, 429)
    server.hang_up(PATH)
    server.drop(PATH, 10, times=2)
    server.fail(PATH, 500)
    server.drop(PATH, 10_000, times=7)
    server.longest_range = 20_000
    assert unpacked(fetch()) == WANTED


@pytest.mark.parametrize("validators", [True, False])
@pytest.mark.parametrize("updated", [False, True])
def test_a_later_run_continues_only_the_same_version(server, fetch, updated, validators):
    server.validators = validators
    server.drop(PATH, 50_000)
    with pytest.raises(InputError, match="connection broke"):
        fetch(retries=0)
    members = release(1) if updated else MEMBERS
    server.files[PATH] = packed(members) if updated else ARCHIVE
    server.requests.clear()
    assert unpacked(fetch())[YEAR] == members[YEAR]
    assert (server.sent > 50_000) == updated


@pytest.mark.slow
@pytest.mark.parametrize("validators", [True, False])
@pytest.mark.parametrize("moment", range(2, 9))
def test_an_update_between_any_two_requests_gives_the_new_version(
    server, fetch, moment, validators
):
    # Stored members keep the size the same, so that without validators only the CRC can tell.
    old, new = (packed(release(seed), zipfile.ZIP_STORED) for seed in (0, 1))
    server.validators = validators
    server.on_request = lambda _: server.files.update(
        {PATH: old if len(server.requests) < moment else new}
    )
    server.drop(PATH, 50_000)
    assert unpacked(fetch())[YEAR] == release(1)[YEAR]


def test_a_server_that_stops_serving_ranges_falls_back_to_the_whole_file(server, fetch):
    server.on_request = lambda _: setattr(server, "ranges", len(server.requests) < 4)
    assert unpacked(fetch()) == WANTED
    assert fetch.whole.exists()


def test_a_year_that_is_there_needs_no_request_but_must_fit_its_checksum(server, fetch):
    target = fetch()
    server.requests.clear()
    with pytest.raises(InputError, match="SHA-256"):
        fetch(sha256="0" * 64)
    assert (unpacked(fetch()), server.requests) == (WANTED, [])
    assert target.exists()
