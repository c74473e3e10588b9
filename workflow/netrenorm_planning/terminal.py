"""What a run says last, after Snakemake's own output: refusals, warnings and what it skipped."""

import atexit
import os
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import chdir
from pathlib import Path

from netrenorm_planning.studies import Study

# The options that say which config and folder a run means.
_CONTEXT = (
    "--configfile",
    "--configfiles",
    "--config",
    "-C",
    "--directory",
    "-d",
    "--snakefile",
    "-s",
)
_topics: set[str] = set()


def say_last(topic: str, lines: Callable[[], Iterable[str]]) -> None:
    """Print these lines once, as the process ends. The topic given first comes out last."""
    if topic in _topics:
        return
    _topics.add(topic)
    # By then Snakemake has left the folder that --directory named.
    folder = Path.cwd()

    @atexit.register
    def say() -> None:
        with chdir(folder):
            for line in lines():
                print(line, file=sys.stderr)


def skipped_notes(studies: Iterable[Study], arguments: Sequence[str]) -> Iterable[str]:
    """Say why each data set was left out, and how to get it."""
    program = os.environ.get("NETRENORM_COMMAND", "snakemake")
    if program == "netrenorm run":
        arguments = arguments[2:]  # the --snakefile that it adds by itself
    for study in studies:
        if local := _missing_local_files(study):
            yield f"Skipped {study.name}: {' '.join(local)}"
        elif study.missing():
            command = shlex.join([study.name, "--cores", "2", *_context(arguments)])
            cause = "its raw files are not on disk"
            yield f"Skipped {study.name}: {cause}. To fetch them: {program} {command}"


def missing_notes(study: Study) -> list[str]:
    return [f"Error ({study.name}): {note}" for note in _missing_local_files(study)]


def _missing_local_files(study: Study) -> list[str]:
    return [
        f"{file.path} does not exist. Put it there, or correct `{file.key}` in the config."
        for file in study.missing()
        if not file.is_remote
    ]


def _context(arguments: Sequence[str]) -> Iterable[str]:
    room: float = 0  # how many more values the last option takes
    for argument in arguments:
        if argument.startswith("-"):
            option, joined, _ = argument.partition("=")
            room = 0
            if option in _CONTEXT:
                room = float("inf") if "config" in option or option == "-C" else not joined
                yield argument
        elif room:
            room -= 1
            yield argument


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
