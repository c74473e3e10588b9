"""A rule's params and resources: how it calls its script, and what it asks of a cluster."""

import json
import math
import shlex
from collections.abc import Callable
from typing import Any

from netrenorm_planning import LIBRARY, SCRIPTS
from netrenorm_planning.imports import code_checksum

Amount = float | Callable[[Any], float]


def script_params(
    python: str, script: str, settings: dict[str, Any], untracked: dict[str, Any]
) -> dict[str, Callable[..., Any]]:
    """The params of a rule whose shell line is `{params.command} {log:q}`.

    A setting is a JSON value, or a function of the wildcards that gives one. The job re-runs when
    a setting changes, or the script, or a library file that the script imports.
    """

    def recipe(wildcards: Any) -> str:
        # One value, because Snakemake compares params as a set and would miss a swap.
        return json.dumps([code_checksum(script), _resolve(settings, wildcards)], sort_keys=True)

    # Snakemake does not track a param whose function takes `input` or `output`.
    def command(wildcards: Any, input: Any, output: Any, threads: int) -> str:
        place = "/".join(wildcards)
        job = {
            "label": place or script.rpartition("/")[2],
            "files": {name: _plain(files) for name, files in (*input.items(), *output.items())},
            "settings": _resolve(settings | untracked, wildcards),
            "threads": threads,
            "library": str(LIBRARY),
        }
        launch = shlex.join([python, "-P", str(SCRIPTS / "launch.py"), script])
        return f"<<<{shlex.quote(json.dumps(job))} {launch}"

    return {"recipe": recipe, "command": command}


def needs(mb: Amount = 400, minutes: Amount = 2) -> dict[str, Callable[..., int]]:
    """Memory and run time, as numbers or functions of the wildcards. Each retry doubles them."""

    def growing(amount: Amount) -> Callable[..., int]:
        def resource(wildcards: Any, attempt: int) -> int:
            base = amount(wildcards) if callable(amount) else amount
            return math.ceil(base * 2 ** (attempt - 1))

        return resource

    return {"mem_mb": growing(mb), "runtime": growing(minutes)}


def _resolve(settings: dict[str, Any], wildcards: Any) -> dict[str, Any]:
    return {key: value(wildcards) if callable(value) else value for key, value in settings.items()}


def _plain(files: Any) -> str | list[str]:
    return str(files) if isinstance(files, str) else [str(file) for file in files]
