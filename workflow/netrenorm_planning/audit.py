"""Which results are current: those whose recorded stamp is the one that a run would give them.

Snakemake's own triggers cannot tell. They need .snakemake/, can be switched off, and see only the
jobs of the target at hand.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.exceptions import InputFunctionException

from netrenorm_planning.jobs import step_of
from netrenorm_planning.stamps import RECORDS, RESULTS, read_record, record_path, stamp_from


class _Plan(NamedTuple):
    stamp: str | None  # None for a file of a workflow that imports this one
    inputs: list[str]


class Audit:
    """The results folder against the config, the raw files and the code, at one moment."""

    def __init__(self, rules: Iterable[Any]) -> None:
        self._rules = sorted(rules, reverse=True)
        self._plans: dict[str, _Plan | None] = {}
        self.records: dict[str, dict[str, Any]] = {}
        self.outdated: set[str] = set()
        for file in _files_on_disk():
            plan, record = self._plan(file), read_record(file)
            if record:
                self.records[file] = record
            # A file with neither a plan nor a record is the user's own.
            if plan.stamp != record.get("stamp") if plan else record_path(file).exists():
                self.outdated.add(file)

    def is_current(self, file: str) -> bool:
        return file in self.records and file not in self.outdated

    def work_behind(self, file: str) -> set[str]:
        """The results that would be made, if this one were asked for."""
        work, seen, pending = set(), {file}, [file]
        while pending:
            plan = self._plan(made := pending.pop())
            inputs = plan.inputs if plan else []
            if not self.is_current(made) or any(_is_newer(one, made) for one in inputs):
                work.add(made)
            pending += set(inputs) - seen
            seen.update(inputs)
        return work

    def _plan(self, file: str) -> _Plan | None:
        """How the file is made. None if the config leads to no such file."""
        if file not in self._plans:
            self._plans[file] = None
            for rule in (rule for rule in self._rules if rule.is_producer(file)):
                # A leftover can fit a rule's pattern, though its settings or inputs are gone.
                with suppress(InputFunctionException):
                    if plans := self._plan_job(rule, rule.get_wildcards(file)):
                        self._plans |= plans
                        break
        return self._plans[file]

    def _plan_job(self, rule: Any, wildcards: dict[str, str]) -> dict[str, _Plan]:
        outputs = map(str, rule.expand_output(wildcards)[0])
        if not (step := step_of(rule)):
            return dict.fromkeys(outputs, _Plan(None, []))
        inputs = step.results_among(rule.expand_input(wildcards)[0])
        behind = [plan.stamp for plan in map(self._plan, inputs) if plan]
        if len(behind) < len(inputs):
            return {}
        recipe, _ = rule.apply_input_function(step.recipe, wildcards)
        return dict.fromkeys(outputs, _Plan(stamp_from(recipe, behind), inputs))


def _files_on_disk() -> Iterator[str]:
    for folder, subfolders, names in os.walk(RESULTS, followlinks=True):
        if Path(folder) == RECORDS:
            subfolders.clear()
        else:
            yield from (f"{folder}/{name}" for name in names)


def _is_newer(file: str, than: str) -> bool:
    return Path(file).exists() and Path(file).stat().st_mtime > Path(than).stat().st_mtime
