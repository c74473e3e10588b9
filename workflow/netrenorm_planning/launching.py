"""What `script:` needs to be told, and what a script's params must be kept from."""

import os
import shlex
import sys
from pathlib import Path
from typing import Any

from netrenorm_config import STATE


def prepare_scripts(uses_conda: bool) -> None:
    if uses_conda:
        os.environ["NETRENORM_CONDA"] = "1"
    if shlex.quote(sys.executable) != sys.executable and os.access(Path(), os.W_OK):
        # Snakemake hands this path to the shell without quotes, so give it one that needs none.
        (alias := STATE / "python").parent.mkdir(parents=True, exist_ok=True)
        draft = alias.with_suffix(f".{os.getpid()}")
        draft.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        draft.chmod(0o755)
        sys.executable = str(draft.replace(alias))


class _Text(str):
    """Snakemake's report prints the params into a script element as they are."""

    def __repr__(self) -> str:
        return super().__repr__().replace("<", r"\x3c")

    def __format__(self, _: str) -> str:
        return repr(self)


def as_text(value: Any) -> Any:
    """A param that holds a user's words, which a report cannot then take for markup."""
    if isinstance(value, dict):
        return {as_text(key): as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(as_text, value))
    return _Text(value) if isinstance(value, str) and "<" in value else value
