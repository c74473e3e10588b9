"""One run of Snakemake, from its first ticket to its last lines.

`onstart`, `onsuccess` and `onerror` cannot serve: they are ignored in a module, and skipped after
Ctrl-C or when there is nothing to do.
"""

import atexit
import gc
import sys
import time
from collections.abc import Iterator
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from netrenorm_planning import RESULTS, closing
from netrenorm_planning.job_records import recorded_files
from netrenorm_planning.marks import LISTING, mark_outdated, record_versions
from netrenorm_planning.tickets import Audit, issue_ticket

from netrenorm_config.studies import Study

SUMMARIES = ("results/claims.csv", "results/index.html")


class Run:
    def __init__(
        self, workflow: Any, rules: Any, studies: dict[str, Study], idle: list[str]
    ) -> None:
        self._workflow, self._rules, self._studies = workflow, rules, studies
        self._warnings = [f"Warning (config): {warning}" for warning in idle]
        self._places = {*studies, *(name for one in studies.values() for name in one.networks)}
        self._absent = [study for study in studies.values() if study.missing()]
        self._audit = Audit(rules, self._places)
        self._tickets: dict[str, tuple[str, bool]] = {}
        self._outputs: list[str] = []
        self._refusals: list[str] = []
        self._began: float | None = None
        self.is_bare = False

    @property
    def _is_real(self) -> bool:
        """Not so for --dry-run, --dag or --report, or for the Snakemake around a submitted job."""
        executes = self._workflow.execution_settings and self._workflow.is_main_process
        return bool(executes) and not self._workflow.output_settings.dryrun

    def ticket(self, name: str, wildcards: dict[str, str], study: Study | None) -> tuple[str, bool]:
        """The ticket of one job, and whether its results are current."""
        try:
            self.begin()
            # Snakemake would drop the reading job, and take its old results for raw files.
            if study and (missing := closing.missing_local_files(study)):
                self._refusals.append(f"Error ({study.name}): {missing}")
                sys.exit(1)
            if (recipe := self._audit.recipe(name, wildcards)) not in self._tickets:
                self._tickets[recipe] = self._issue(name, wildcards, recipe)
        except OSError as error:
            self._refusals.append(closing.cannot_write(error))
            sys.exit(1)
        return self._tickets[recipe]

    def _issue(self, name: str, wildcards: dict[str, str], recipe: str) -> tuple[str, bool]:
        outputs = [str(file).format(**wildcards) for file in getattr(self._rules, name).output]
        self._outputs += outputs
        stale = [file for file in outputs if self._audit.current(file).get("recipe") != recipe]
        reports = any(word.partition("=")[0] in ("--report", "--reporter") for word in sys.argv)
        if stale and reports and not self._is_real and Path(stale[0]).exists():
            sys.exit(f"{stale[0]} is out of date. Run the workflow, and then the report.")
        return issue_ticket(name, recipe, outputs, not stale), not stale

    def begin(self) -> None:
        if self._began is not None:
            return
        self._began = time.time()
        if self._workflow.is_main_process:
            # By then Snakemake has left the folder that --directory named.
            atexit.register(self._end, Path.cwd())
        if self._is_real:
            self._mark()

    def _mark(self) -> set[str]:
        files = {file for file in {*recorded_files(), *self._outputs} if Path(file).exists()}
        records = {file: record for file in files if (record := self._audit.current(file))}
        if any(not study.missing() for study in self._absent):
            # This run has fetched an entry that the summaries were planned without.
            records = {file: records[file] for file in records.keys() - SUMMARIES}
        mark_outdated(files, outdated := files - records.keys())
        record_versions(records)
        return outdated

    def _end(self, folder: Path) -> None:
        gc.freeze()  # Collecting Snakemake's objects would delay the exit by half a second.
        with chdir(folder), suppress(BrokenPipeError):
            self._audit = Audit(self._rules, self._places)
            for line in self._last_lines():
                print(closing.wrapped(line), file=sys.stderr)

    def _last_lines(self) -> Iterator[str]:
        studies, outdated, logged = self._studies.values(), set(), []
        if self._is_real:
            logs = sorted(Path("logs").rglob("*.log"))
            logged = [line for log in logs for line in self._new_lines(log)]
            try:
                outdated = self._mark()
            except OSError as error:
                self._refusals.append(closing.cannot_write(error))
        made = {file: self._audit.current(file) for file in sorted(self._outputs)}
        made = {file: record for file, record in made.items() if record and Path(file).exists()}
        recorded = [line for record in made.values() for line in record["warnings"]]
        warnings = list(closing.warning_notes([*self._warnings, *recorded, *logged]))
        yield from closing.abridged(warnings, studies) if self._is_real else warnings
        yield from closing.version_notes(made)
        if outdated:
            listing = RESULTS / LISTING
            yield f"Out of date, and kept: {len(outdated)} of the results. {listing} lists them."
        if self.is_bare:
            yield from closing.skipped_notes(studies, sys.argv[1:])
        if self._is_real:
            yield from closing.answer_notes(studies, made)
        yield from dict.fromkeys(self._refusals + [x for x in logged if x.startswith("Error (")])

    def _new_lines(self, log: Path) -> list[str]:
        """What a job of this run has logged, wherever it ran."""
        is_new = log.is_file() and log.stat().st_mtime >= (self._began or 0)
        return log.read_text(encoding="utf-8", errors="replace").splitlines() if is_new else []
