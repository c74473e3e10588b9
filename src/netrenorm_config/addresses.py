"""Passwords and tokens in addresses. They leave the config at once, and reach only the download."""

import atexit
import hashlib
import os
import re
import runpy
import tempfile
import threading
from collections.abc import Callable, MutableMapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from netrenorm_config import LIBRARY
from netrenorm_config.settings import ConfigError

public: Callable[[str], str] = runpy.run_path(str(LIBRARY / "inputs/download/credentials.py"))[
    "public"
]

RAW_ROLES = ("trade", "gdp", "edges", "nodes", "distances", "country_codes")
# What stands in for a query's hidden values, so that two queries still give two files.
_TAG = re.compile(r"#query-([0-9a-f]{12})$")
_secret_addresses: dict[str, str] = {}


def conceal(config: MutableMapping[str, Any], *command_lines: list[str]) -> None:
    """Replace each address that may hold a secret, wherever Snakemake would repeat it."""
    for section in ("datasets", "networks"):
        entries = config.get(section)
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            for role in entry.keys() & RAW_ROLES if isinstance(entry, dict) else ():
                entry[role] = _concealed(f"{section}.{name}.{role}", entry[role], *command_lines)


def _concealed(key: str, address: Any, *command_lines: list[str]) -> Any:
    if isinstance(address, list):
        return [_concealed(key, one, *command_lines) for one in address]
    if not isinstance(address, str) or "://" not in address or _TAG.search(address):
        return address
    shown = _stand_in(key, address)
    for words in command_lines:
        words[:] = [word.replace(address, shown) for word in words]
    return shown


def _stand_in(key: str, address: str) -> str:
    try:
        parts = urlsplit(address)
        _ = parts.port
    except ValueError:
        raise ConfigError(
            f"`{key}` is not a valid address. If its password has / ? # or brackets, put that in "
            "~/.netrc instead."
        ) from None
    shown = public(address)
    if urlsplit(shown).query != parts.query:
        shown += f"#query-{query_tag(address)}"
    elif "@" not in parts.netloc:
        return address
    _secret_addresses[shown] = address
    return shown


def query_tag(address: str) -> str:
    tag = _TAG.search(address)
    return tag[1] if tag else hashlib.sha256(urlsplit(address).query.encode()).hexdigest()[:12]


@cache
def secret_pipe(address: str, reader: Path) -> str | None:
    """A named pipe that gives the job for `reader` the whole address, if a part was concealed.

    Snakemake stores a job's params, and a cluster's scheduler stores the environment.
    """
    if address not in _secret_addresses:
        return None
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    os.mkfifo(pipe := Path(folder.name, "address"), 0o600)

    def serve() -> None:
        while pipe.exists():
            with suppress(OSError), os.fdopen(os.open(pipe, os.O_WRONLY), "w") as stream:
                stream.write(f"{_secret_addresses[address]}\n")

    threading.Thread(target=serve, daemon=True).start()
    return str(pipe)
