"""How a rule calls its script."""

import hashlib
import json
import shlex
from dataclasses import dataclass
from typing import Any

from netrenorm_planning import LAUNCHER
from netrenorm_planning.imports import code_checksum
from netrenorm_planning.stamps import is_result

RAW_ROLES = ("trade", "gdp", "edges", "nodes", "distances", "country_codes")


@dataclass(eq=False)
class Step:
    """The param `command` of a rule whose shell line is `{params.command} {log:q}`.

    A setting is a JSON value, or a function of the wildcards that gives one. The setting `sources`
    describes the raw files, by the names that they have as inputs.
    """

    python: list[str]
    script: str
    settings: dict[str, Any]

    def recipe(self, wildcards: Any) -> str:
        """A checksum of the settings, the script and the library files that it imports."""
        parts = [code_checksum(self.script), _resolve(self.settings, wildcards)]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()

    def results_among(self, inputs: Any) -> list[str]:
        """The inputs that count by their stamps. Raw files count by their checksums."""
        roles = RAW_ROLES if "sources" in self.settings else ()
        raw = {str(file) for name, file in inputs.items() if name in roles}
        return sorted({str(file) for file in inputs if is_result(file)} - raw)

    def __call__(
        self, wildcards: Any, input: Any, output: Any, threads: int, resources: Any
    ) -> str:
        settings = _resolve(self.settings, wildcards)
        sources = settings.get("sources", {})
        files = {role: sources[role]["path"] for role in RAW_ROLES if role in sources}
        files |= {name: _plain(named) for name, named in (*input.items(), *output.items())}
        place = (value for name, value in wildcards.items() if name != "chunk")
        job = {
            "label": "/".join(place) or self.script.rpartition("/")[2],
            "files": files,
            "settings": settings,
            "threads": threads,
            "declared_mb": resources.get("mem_mb"),
            "recipe": self.recipe(wildcards),
            "made_from": self.results_among(input),
            "makes": list(filter(is_result, output)),
        }
        # Snakemake's report puts the params into a script element as they are.
        text = json.dumps(job).replace("<", r"\u003c")
        launch = shlex.join([*self.python, str(LAUNCHER), self.script])
        return f"exec <<<{shlex.quote(text)} {launch}"


def step_of(rule: Any) -> Step | None:
    """None for a target, and for a rule of a workflow that imports this one."""
    command = rule.params.get("command")
    return command if isinstance(command, Step) else None


def _resolve(settings: dict[str, Any], wildcards: Any) -> dict[str, Any]:
    return {key: value(wildcards) if callable(value) else value for key, value in settings.items()}


def _plain(files: Any) -> str | list[str]:
    return str(files) if isinstance(files, str) else [str(file) for file in files]
