"""Which results are current, and the input by which a job whose results are not is run again.

Snakemake's own triggers cannot tell: they need .snakemake/ and true dates, can be switched off, and
do not see the library. So each job has one more input, its ticket, which is ancient while the job's
records hold, and is otherwise written anew.
"""

import os
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from netrenorm_planning.imports import code_checksum
from netrenorm_planning.job_records import Record, checksum_of, read_record, stamp

from netrenorm_config import STATE
from netrenorm_config.fingerprints import raw_checksum


class Audit:
    """The jobs' records against the config, the raw files and the code, at one moment.

    `rules` is Snakemake's object of that name, and `places` are the entries and their networks.
    """

    def __init__(self, rules: Any, places: set[str]) -> None:
        self._rules, self._places = rules, places
        self._current: dict[str, Record] = {}
        self._recipes: dict[str, str] = {}

    def recipe(self, name: str, wildcards: dict[str, str]) -> str:
        """A checksum of the job's params, its inputs' names, its script and what that imports."""
        if (job := f"{name} {wildcards}") not in self._recipes:
            rule, given = getattr(self._rules, name), SimpleNamespace(**wildcards)
            params = {key: _value(one, given) for key, one in rule.params.items()}
            inputs = [_value(one, given) for one in rule.input if one is not rule.input.ticket]
            self._recipes[job] = checksum_of(code_checksum(name), params, inputs, wildcards)
        return self._recipes[job]

    def current(self, file: str) -> Record:
        """The file's record if it holds at every step behind it, and otherwise an empty one."""
        if file not in self._current:
            self._current[file] = {}
            if (record := read_record(file)) and self._holds(record):
                self._current[file] = record
        return self._current[file]

    def _holds(self, record: Record) -> bool:
        wildcards = record["wildcards"]
        if not {wildcards.get("study"), wildcards.get("network")} <= {None, *self._places}:
            return False
        try:
            recipe = self.recipe(record["rule"], wildcards)
        except Exception:  # The rule, or the settings that it asks for, are gone.
            return False
        return (
            recipe == record["recipe"]
            and all(raw_checksum(Path(path), year) == then for path, year, then in record["raw"])
            and all(self._stamp(file) == then for file, then in record["inputs"].items())
        )

    def _stamp(self, file: str) -> str | None:
        return self.current(file).get("stamp") or (None if read_record(file) else stamp(file))


def issue_ticket(rule: str, recipe: str, outputs: list[str], is_current: bool) -> str:
    """The name holds the recipe, so a dry run with other settings cannot alter a waiting job's."""
    # Snakemake lists a folder only once, and would miss a later ticket beside an earlier one.
    ticket = STATE / "tickets" / recipe / rule
    if not (is_current and ticket.exists()):
        ticket.parent.mkdir(parents=True, exist_ok=True)
        # New bytes as well as a new date: Snakemake compares the checksums of small inputs.
        ticket.write_text(str(time.time_ns()))
    if not is_current:
        # A result from a machine whose clock is ahead would pass for newer than its ticket.
        issued = ticket.stat().st_mtime
        for file in (file for file in map(Path, outputs) if file.exists()):
            if file.stat().st_mtime >= issued:
                os.utime(file, (issued - 2, issued - 2))
    return str(ticket)


def _value(item: Any, wildcards: SimpleNamespace) -> Any:
    return item(wildcards) if callable(item) else item
