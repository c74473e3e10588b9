"""The name of an entry that was given none."""

import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from netrenorm.cli.config_text import entries_of
from netrenorm_config.settings import ConfigError, load_settings
from netrenorm_config.studies import find_studies

_SUFFIXES = r"(?i)(\.(gz|bz2|xz|zst|tar|csv|tsv|txt|gml|graphml|gexf|xml|mtx|net|json))*\.\w{1,7}$"


def is_url(address: str) -> bool:
    return address.lower().startswith(("http://", "https://"))


def free_name(address: str, text: str) -> str:
    """From the file's name, and not that of a rule, a data set or a built-in result."""
    # A malformed address may have its password where the path should be.
    path = re.sub(r"^[^/]*//(.*@)?|[?#].*", "", address) if is_url(address) else address
    stem = re.sub(_SUFFIXES, "", Path(path).name.removeprefix("out."))
    letters = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", letters).strip("_-")[:60] or "network"
    taken = {"paper", *entries_of(text, "datasets")}
    with suppress(ConfigError):
        find_studies(load_settings({"networks": {name: {"edges": "any"}}}))
        if name.casefold() not in map(str.casefold, taken):
            return name
    return f"{name}_network"
