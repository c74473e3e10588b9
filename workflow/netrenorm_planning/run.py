"""One run of Snakemake, from the moment that it plans its first job to its last lines.

Snakemake's `onstart` and `onerror` cannot serve: they are ignored in a module, and skipped when
there is nothing to do.
"""

import atexit
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any

from netrenorm_planning import LAUNCHER, closing, forking
from netrenorm_planning.audit import Audit
from netrenorm_planning.jobs import step_of
from netrenorm_planning.locking import take_folder
from netrenorm_planning.marks import LISTING, mark_outdated, record_versions
from netrenorm_planning.stamps import RESULTS, read_record
from netrenorm_planning.studies import Study
from netrenorm_planning.terminal import quieten

StudyOf = Callable[[Any], Study | None]

SUMMARIES = ("results/claims.csv", "results/index.html")


class Run:
    # A workflow that imports this one reads it again for each `use rule`, and all share one run.
    _of_workflow: dict[int, "Run"] = {}  # noqa: RUF012

    def __init__(self, workflow: Any, uses_conda: bool) -> None:
        self._workflow, self._uses_conda = workflow, uses_conda
        self._studies: dict[str, Study] = {}
        self._absent: list[Study] = []
        self._warnings: list[str] = []
        self._refusals: list[str] = []
        self._audit: Audit | None = None
        self._began: float | None = None
        self._is_bare = self._is_auditing = False
        self._extras: set[str] = set()

    @classmethod
    def of(cls, workflow: Any, uses_conda: bool) -> "Run":
        return cls._of_workflow.setdefault(id(workflow), cls(workflow, uses_conda))

    def watch(self, studies: Iterable[Study], study_of: StudyOf, warnings: Iterable[str]) -> None:
        """Call this once the rules are defined. A job on a cluster's node is left alone."""
        if not self._workflow.is_main_process:
            return
        self._studies |= {study.name: study for study in studies}
        self._absent = [study for study in self._studies.values() if study.missing()]
        self._warnings += [f"Warning (config): {warning}" for warning in warnings]
        quieten(self._workflow)
        for rule in filter(step_of, self._workflow.rules):
            # An input function is the one hook that Snakemake calls whatever the target.
            rule.set_input(partial(self._plan_job, rule, study_of))
            if _given("--archive") and not self._uses_conda:
                rule.conda_env = None  # Snakemake would call on conda even so
        for folder in (Path(), Path(".snakemake"), Path("logs"), RESULTS):
            if folder.exists() and not os.access(folder, os.W_OK):
                sys.exit(
                    f"Cannot write to {folder.absolute()}. Make it writable, or work in another "
                    "folder with --directory."
                )

    def build_everything(self) -> None:
        self._is_bare = True

    def build_entry(self, study: Study) -> list[str]:
        """The summaries that exist, and can be kept current with no work on any other entry."""
        self._begin()
        if not self._audit or study.missing():
            return []
        own = (f"results/{study.name}/", *SUMMARIES)
        extras = [
            summary
            for summary in SUMMARIES
            if Path(summary).exists()
            and all(file.startswith(own) for file in self._audit.work_behind(summary))
        ]
        self._extras.update(extras)
        return extras

    @property
    def _is_real(self) -> bool:
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    def _plan_job(self, rule: Any, study_of: StudyOf, wildcards: Any) -> list[str]:
        self._begin()
        if self._is_auditing:
            return []
        assert self._audit
        # Snakemake would drop the reading job, and take its old results for raw files.
        study = study_of(wildcards)
        if study and (missing := closing.missing_local_files(study)):
            self._refusals.append(f"Error ({study.name}): {missing}")
            sys.exit(1)
        if _given("--report", "--reporter") and not self._workflow.executor_plugin:
            files = map(str, rule.expand_output(dict(wildcards))[0])
            if outdated := self._audit.outdated.intersection(files):
                sys.exit(f"{min(outdated)} is out of date. Run the workflow, and then the report.")
        return []

    def _begin(self) -> None:
        """Have Snakemake make each outdated result again, if the target needs it."""
        if self._began is not None or not self._workflow.is_main_process:
            return
        self._began = time.time()
        if self._is_real and self._workflow.execution_settings.lock:
            take_folder(self._unlock)
        # As --forcerun does, but without making targets of them.
        self._workflow.dag.forcefiles.update(self._take_stock().outdated)
        if self._is_real:
            self._lift_rate_limit()
            self._offer_forks()
        # By then Snakemake has left the folder that --directory named.
        atexit.register(self._end, Path.cwd())

    def _take_stock(self) -> Audit:
        self._is_auditing = True  # The audit calls the rules' input functions too.
        self._audit = Audit(self._workflow.rules)
        self._is_auditing = False
        if any(not study.missing() for study in self._absent):
            # This run has fetched an entry that the summaries were planned without.
            self._audit.outdated.update(file for file in SUMMARIES if Path(file).exists())
        if self._is_real:
            mark_outdated(self._audit.outdated)
        return self._audit

    def _unlock(self) -> None:
        self._workflow.persistence.cleanup_locks()
        (self._workflow.persistence.path / "locks").mkdir(exist_ok=True)

    def _lift_rate_limit(self) -> None:
        """Snakemake's default spares a cluster, at the price of a repeating timer for each job."""
        settings = self._workflow.scheduling_settings
        limit = settings.max_jobs_per_timespan
        if self._workflow.local_exec and limit and limit.max_jobs >= 100 * limit.timespan:
            settings.max_jobs_per_timespan = None

    def _offer_forks(self) -> None:
        """Only where every step runs in this Python. On macOS a fork is unsafe."""
        is_here = not self._workflow.deployment_settings.deployment_method
        if self._workflow.local_exec and is_here and sys.platform == "linux":
            forking.offer([sys.executable, "-P", str(LAUNCHER), "--serve"])

    def _end(self, folder: Path) -> None:
        with chdir(folder):
            if self._is_real:
                self._restore_interrupted()
                record_versions(self._take_stock().records)
            for line in self._last_lines():
                print(closing.wrapped(line), file=sys.stderr)

    def _restore_interrupted(self) -> None:
        """Snakemake puts a step's old files back after a failure, but not after Ctrl-C."""
        scheduler, persistence = self._workflow.scheduler, self._workflow.persistence
        jobs = scheduler.running if scheduler and self._workflow.local_exec else ()
        for file in (Path(file) for job in jobs for file in job.output):
            if (persistence.path / "backups" / file).exists() and not read_record(file):
                file.parent.mkdir(parents=True, exist_ok=True)
                persistence.restore_output(file)

    def _last_lines(self) -> Iterator[str]:
        assert self._audit
        dag = self._workflow.dag
        # A summary that came along with an entry's target brings the other entries' jobs too.
        extras = set() if self._is_bare else self._extras
        jobs = dag.bfs(dag.dependencies, *dag.targetjobs, stop=lambda job: extras & set(job.output))
        asked = sorted(str(file) for job in jobs for file in job.output)
        made = {file: self._audit.records[file] for file in filter(self._audit.is_current, asked)}
        logs = sorted(Path(log) for job in dag.jobs if step_of(job.rule) for log in job.log)
        logged = [line for log in logs for line in self._new_lines(log)]
        recorded = [line for record in made.values() for line in record["warnings"]]

        warnings = list(closing.warning_notes([*self._warnings, *recorded, *logged]))
        yield from closing.abridged(warnings, self._studies.values()) if self._is_real else warnings
        yield from closing.version_notes(made, self._uses_conda)
        if self._is_real and (count := len(self._audit.outdated)):
            yield f"Out of date, and kept: {count} of the results. {RESULTS / LISTING} lists them."
        if self._is_bare:
            yield from closing.skipped_notes(self._studies.values(), sys.argv[1:])
        if self._is_real:
            yield from closing.answer_notes(self._studies.values(), made, self._is_bare)
        yield from dict.fromkeys(self._refusals + [x for x in logged if x.startswith("Error")])

    def _new_lines(self, log: Path) -> list[str]:
        """What a job of this run has logged, wherever it ran."""
        assert self._began
        if not self._is_real or not log.exists() or log.stat().st_mtime < self._began:
            return []
        return log.read_text(encoding="utf-8", errors="replace").splitlines()


def _given(*options: str) -> bool:
    """The Snakefile is not told what Snakemake is about to do with it."""
    return any(word.partition("=")[0] in options for word in sys.argv)
