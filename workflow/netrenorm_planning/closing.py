"""What a run says last: the warnings, what it left out, the answers, the pages and the refusals."""

import json
import os
import re
import shlex
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from netrenorm_config import ROOT
from netrenorm_config.studies import Study

Records = Mapping[str, Mapping[str, Any]]

# The options that say which config and folder a run means.
_CONTEXT = re.compile("--config(files?)?|-C|--directory|-d|--snakefile|-s")
_LONGEST_LINE = 390
_MOST_WARNINGS = 10


def wrapped(line: str) -> str:
    """The line within the limit, and without codes that would steer the terminal."""
    plain = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)
    if plain.startswith("  Next"):  # a break would spoil the command that ends it
        return plain
    return textwrap.fill(plain, _LONGEST_LINE, subsequent_indent="  ", break_on_hyphens=False)


def warning_notes(lines: Iterable[str]) -> Iterator[str]:
    """Each warning once, with all the places that gave it."""
    places: dict[str, dict[str, None]] = defaultdict(dict)
    for line in lines:
        if match := re.fullmatch(r"Warning \((.*?)\): (.*)", line):
            places[match[2]][match[1]] = None
    for message, (first, *others) in places.items():
        more = [f"and {len(others)} more"] if len(others) > 2 else others
        yield f"Warning ({', '.join([first, *more])}): {message}"


def abridged(warnings: list[str], studies: Iterable[Study]) -> list[str]:
    """Of a sweep's many warnings, show those of its headline year and put all into a file."""
    years = [name for study in studies for name in study.networks if name != study.headline]
    openings = tuple(f"Warning ({year})" for year in years)
    shown = [line for line in warnings if not line.startswith(openings)]
    if len(warnings) <= _MOST_WARNINGS or shown == warnings:
        return warnings
    (file := Path("logs/warnings.txt")).parent.mkdir(exist_ok=True)
    file.write_text("".join(f"{line}\n" for line in warnings), encoding="utf-8", errors="replace")
    return [*shown, f"Warning: {len(warnings) - len(shown)} more, of other years, are in {file}."]


def version_notes(records: Records) -> Iterator[str]:
    """Say which packages have changed since these results were made."""
    used = {pair for record in records.values() for pair in record["versions"].items()}
    present = {name: _present_version(name) for name in dict(used) if name != "python"}
    changed = [
        f"{name} {version} (now {present[name]})"
        for name, version in sorted(used)
        if present.get(name) not in (None, version)
    ]
    if changed:
        yield (
            f"Warning (versions): some results were made with {', '.join(changed)}. Draws and last "
            "digits may differ between versions. Pass --forceall to make them again."
        )


def _present_version(package: str) -> str | None:
    if "NETRENORM_CONDA" not in os.environ:
        return next((found.version for found in distributions(name=package)), None)
    pins = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("envs/*.yaml"))
    return next(iter(re.findall(rf"- {package}==?(\S+)", pins)), None)


def answer_notes(studies: Iterable[Study], made: Records) -> Iterator[str]:
    """Each entry's answer, and then where to look. `made` has the current results asked for."""
    pages = []
    for study in studies:
        name = "calibration" if study.only_reconstructs else "scale_invariance"
        if (file := f"results/{study.headline}/{name}.json") in made:
            simulated = " (simulated)" * study.settings["simulated"]
            yield from _answer(f"{study.headline}{simulated}", json.loads(Path(file).read_bytes()))
        pages.append(f"results/{study.name}/index.html")
    for page in made.keys() & {"results/index.html"} or [page for page in pages if page in made]:
        yield f"Open {Path(page).absolute()}"


def _answer(name: str, record: Mapping[str, Any]) -> Iterator[str]:
    """Under plain `snakemake` the advice is the config's keys, and not a command."""
    if "lines" not in record:
        yield from [f"{name}: {record.get('answer')}"] * bool(record.get("answer"))
        return
    lines = dict(record["lines"])
    if record["next_command"] and os.environ.get("NETRENORM_COMMAND") != "netrenorm run":
        lines["next"] = record["next_in_config"]
    yield f"{name}:"
    yield from (f"  {line}" for line in lines.values())


def skipped_notes(studies: Iterable[Study], arguments: Sequence[str]) -> Iterator[str]:
    """Say why each data set was left out, and how to get it."""
    program = os.environ.get("NETRENORM_COMMAND", "snakemake")
    if program == "netrenorm run":
        arguments = arguments[2:]  # the --snakefile that it adds by itself
    for study in studies:
        if local := missing_local_files(study):
            yield f"Skipped {study.name}: {local}"
        elif study.missing():
            command = shlex.join([study.name, "--cores", "2", *_context(arguments)])
            cause = "its raw files are not on disk"
            yield f"Skipped {study.name}: {cause}. To fetch them: {program} {command}"


def missing_local_files(study: Study) -> str:
    return " ".join(
        f"{file.path} does not exist. Put it there, or correct `{file.key}` in the config."
        for file in study.missing()
        if not file.is_remote
    )


def cannot_write(error: OSError) -> str:
    return (
        f"Error: cannot write in {Path.cwd()} ({error.strerror}). Free some space, or work in a "
        "folder of your own."
    )


def _context(arguments: Sequence[str]) -> Iterator[str]:
    room: float = 0  # how many more values the last option takes
    for argument in arguments:
        if argument.startswith("-"):
            option, joined, _ = argument.partition("=")
            room = 0
            if _CONTEXT.fullmatch(option):
                room = float("inf") if "config" in option or option == "-C" else not joined
                yield argument
        elif room:
            room -= 1
            yield argument
