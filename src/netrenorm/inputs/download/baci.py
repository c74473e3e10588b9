"""Take one year out of BACI's archive of several gigabytes."""

import logging
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from netrenorm.errors import InputError
from netrenorm.inputs.download.content import HEAD, check_archive, check_head
from netrenorm.inputs.download.credentials import public
from netrenorm.inputs.download.excerpt import Archive, base_name
from netrenorm.inputs.download.failures import (
    Damaged,
    Failure,
    Interrupted,
    NotThere,
    explained,
)
from netrenorm.inputs.download.fetch import download
from netrenorm.inputs.download.remote import Remote, Reply
from netrenorm.inputs.download.store import RawFile, Receipt, fetched_today

logger = logging.getLogger(__name__)

_YEAR_MEMBER = re.compile(r"baci.*?_y?(\d{4})(?:_.*)?\.csv", re.IGNORECASE)
_COUNTRY_LIST = re.compile(r"country_code.*\.csv", re.IGNORECASE)


def fetch_year(
    url: str,
    year: int,
    destination: str | Path,
    whole: str | Path,
    *,
    timeout: float = 60,
    retries: int = 5,
    sha256: str | None = None,
) -> Receipt:
    """Make `destination`, a zip of `year` and the country list, and return its receipt.

    The members come from the archive at `whole` if that exists, and otherwise by HTTP Range. Where
    the server refuses ranges, the archive is downloaded to `whole` and kept. Each route gives the
    same bytes, and `sha256` is their checksum.
    """
    raw, archive = RawFile(Path(destination), url, sha256), RawFile(Path(whole), url)
    with explained(url, archive.path), raw.locked():
        if raw.path.exists():
            return raw.adopt()
        if archive.path.exists():
            return _from_disk(archive, year, raw)
        causes: list[str] = []
        for address in addresses(url):
            try:
                return _from_server(Remote(address, timeout, retries), archive, year, raw)
            except NotThere as absence:
                causes.append(f"at {public(address)}, {absence}" if causes else str(absence))
        raise Failure("; ".join(causes))


def addresses(url: str) -> list[str]:
    """`url`, then where CEPII moves that release when the next one comes out.

    >>> addresses("https://example.org/baci/data/BACI_HS92_V202401b.zip")[1:]
    ['https://example.org/baci/legacy/202401b/BACI_HS92_V202401b.zip']
    """
    release = re.fullmatch(r"(.*)/(data|trade_flows)/(BACI_\w+_V(\d{6}[a-z]?)\.zip(?:\?.*)?)", url)
    if release is None or "/legacy/" in url:
        return [url]
    root, _, name, version = release.groups()
    folder = "trade_flows/" if version <= "202001" else ""
    return [url, f"{root}/legacy/{version}/{folder}{name}"]


def _from_server(remote: Remote, whole: RawFile, year: int, raw: RawFile) -> Receipt:
    restarted = False
    while (reply := _probe(remote)) is not None:
        version = reply.version
        assert version.size is not None
        archive = Archive(version.size, partial(remote.read, version=version))
        try:
            _extract(archive, year, raw, list(version), public(remote.url))
            return raw.keep_part(fetched_today(reply.url, version.last_modified))
        except Damaged:
            if restarted:
                raise
            restarted = True
    with whole.locked():
        if not whole.path.exists():
            logger.warning(
                "%s does not serve parts of a file, so all of it goes to %s.",
                *(public(remote.url), whole.path),
            )
            download(remote, whole)
    return _from_disk(whole, year, raw)


def _probe(remote: Remote) -> Reply | None:
    """The closed reply to a request for the first bytes, or None if ranges are refused."""
    while True:
        try:
            reply = remote.get(0, HEAD)
            if reply is None:
                return None
            with closing(reply):
                check_head(next(reply.chunks(), b""), "BACI.zip")
            return reply if reply.is_range else None
        except Interrupted as interruption:
            remote.wait(interruption)


def _from_disk(whole: RawFile, year: int, raw: RawFile) -> Receipt:
    def read(start: int, stop: int) -> Iterator[bytes]:
        with whole.path.open("rb") as file:
            file.seek(start)
            for position in range(start, stop, 2**20):
                yield file.read(min(2**20, stop - position))

    status = whole.path.stat()
    try:
        _extract(Archive(status.st_size, read), year, raw, [status.st_mtime_ns], str(whole.path))
    except Failure as failure:
        raise InputError(
            f"{whole.path} cannot be used: {failure}. Replace it with BACI's whole zip, or delete "
            "it and run again to download."
        ) from None
    return raw.keep_part(whole.origin())


def _extract(archive: Archive, year: int, raw: RawFile, version: list[object], source: str) -> None:
    """Complete and verify the part of `raw`."""
    members = _wanted(archive.members(), year, source)
    pieces = archive.excerpt(members)
    total = sum(map(len, pieces))
    # The CRCs identify the content even where the server names no version.
    label = {"version": version, "crc": [member.CRC for member in members], "bytes": total}
    if raw.part_label() != label or raw.part_size > total:
        raw.start_part(label)
    raw.extend_part(archive.assemble(pieces, raw.part_size), total)
    try:
        if not check_archive(raw.part):
            raise Damaged("the part left by an earlier run is damaged")
    except Failure:
        raw.discard_part()
        raise


def _wanted(members: list[zipfile.ZipInfo], year: int, source: str) -> list[zipfile.ZipInfo]:
    by_year: dict[int, list[zipfile.ZipInfo]] = {}
    for member in members:
        if match := _YEAR_MEMBER.fullmatch(base_name(member)):
            by_year.setdefault(int(match[1]), []).append(member)
    if not by_year:
        raise InputError(
            f"{source} holds no file named like BACI_HS92_Y{year}_V202601.csv, so it is not "
            "BACI's archive. Check `trade` in the config."
        )
    if year not in by_year:
        years = sorted(by_year)
        unbroken = 1 < len(years) == years[-1] - years[0] + 1
        listed = f"{years[0]} to {years[-1]}" if unbroken else ", ".join(map(str, years))
        raise InputError(
            f"{source} has no trade for {year}: its years are {listed}. "
            "Change `years`, or use a release that covers it."
        )
    lists = [member for member in members if _COUNTRY_LIST.fullmatch(base_name(member))]
    for rivals in by_year[year], lists:
        if len(rivals) > 1:
            raise InputError(
                f"{source} holds both {rivals[0].filename} and {rivals[1].filename}. "
                "Use an archive with one release of BACI."
            )
    return by_year[year] + lists
