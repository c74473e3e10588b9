"""What a run says last, after Snakemake's own output: refusals, warnings and what it skipped."""

import os
import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from netrenorm_planning.studies import Study


def skipped_note(study: Study, options: Sequence[str]) -> str:
    """Say why a data set was left out, and how to get it."""
    missing = study.missing()
    if all(file.is_remote for file in missing):
        program = os.environ.get("NETRENORM_COMMAND", "snakemake")
        command = f"{program} {shlex.join([study.name, '--cores', '2', *options])}"
        return f"Skipped {study.name}: its raw files are not on disk. To fetch them: {command}"
    return f"Skipped {study.name}: {missing_note(study)}"


def missing_note(study: Study) -> str:
    return " ".join(
        f"{file.path} does not exist. Put it there, or correct `{file.key}` in the config."
        for file in study.missing()
        if not file.is_remote
    )


def logged_problems(since: float) -> list[str]:
    """The warnings and then the refusals that this run's jobs logged, wherever they ran."""
    lines = [
        line
        for log in sorted(Path("logs").rglob("*.log"))
        if log.stat().st_mtime >= since
        for line in log.read_text(encoding="utf-8", errors="replace").splitlines()
    ]
    kinds = ("Warning", "Error")
    return [line for kind in kinds for line in dict.fromkeys(lines) if line.startswith(kind)]


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)
