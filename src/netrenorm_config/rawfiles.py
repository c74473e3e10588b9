"""A raw input: its address in the config, and where it is, or will be, on disk."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

from netrenorm_config.addresses import public, query_tag

RESOURCES = Path("resources")


@dataclass(frozen=True)
class RawInput:
    key: str  # where the config names it, such as datasets.paper.gdp
    address: str
    path: Path
    required_checksum: str | None = None
    year: int | None = None  # set where only that year's part of the source counts
    archive: Path | None = None  # set where `path` is one year cut from this BACI zip

    @property
    def is_remote(self) -> bool:
        return _is_url(self.address)

    @property
    def public_address(self) -> str:
        """The address without what may be secret, as the results record it."""
        return public(self.address) if self.is_remote else self.address

    def describe(self) -> dict[str, str | int | None]:
        """What a reading rule is told of the file. The step adds its `sha256`."""
        return {
            "key": self.key,
            "address": self.public_address,
            "path": str(self.path),
            "year": self.year,
            "required_sha256": self.required_checksum,
        }


def locate(
    key: str, address: str, checksum: str | dict[str, str] | None, year: int | None = None
) -> RawInput:
    """Find the file for an address. A checksum by year is that of the year's part of BACI."""
    required = checksum.get(str(year)) if isinstance(checksum, dict) else checksum
    required = required and required.lower()
    if not _is_url(address):
        return RawInput(key, address, Path(address).expanduser(), required, year)

    whole = _download_path(address)
    # A checksum of the whole archive can only be checked on the whole archive.
    if year and re.fullmatch(r"BACI_.*\.zip", whole.name, re.I) and not isinstance(checksum, str):
        part = whole.with_name(f"{whole.stem}.Y{year}.zip")
        if part.exists() or required or not whole.exists():
            return RawInput(key, address, part, required, year, archive=whole)
    return RawInput(key, address, whole, required, year)


def _is_url(address: str) -> bool:
    return address.lower().startswith(("http://", "https://"))


def _download_path(url: str) -> Path:
    """Mirror the address under resources/, so that two addresses never share a file."""
    parts = urlsplit(url)
    *folders, name = [parts.netloc.rpartition("@")[2], *(parts.path or "/").split("/")[1:]]
    name = _safe(name) or "index"
    if parts.query:
        plain = re.fullmatch(r"downloadformat=\w+", parts.query)
        # Any other query may be long, or hold a secret.
        name += "@" + (parts.query if plain else query_tag(url))
    return RESOURCES.joinpath(*map(_safe, folders), name)


def _safe(segment: str) -> str:
    return quote(segment, safe="") if segment.strip(".") else "%2E" * len(segment)
