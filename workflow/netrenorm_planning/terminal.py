"""A line for each step, in place of Snakemake's account of it. Its log file keeps all of that."""

import logging
import re
import sys
from collections.abc import Callable
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from netrenorm_planning.closing import wrapped
from netrenorm_planning.jobs import step_of

_NEWS = re.compile(
    "Nothing to be done|Creating conda|Downloading and installing|Pulling|Trying to restart"
    "|Terminating|Will exit|Unlock"
)
# Said of each output that a failed job was making for the first time.
_NOISE = re.compile("Cannot restore|Restored previous version|--keep-incomplete mode")
_FEW_STEPS, _PROGRESS_LINES = 50, 12
_COMMAND = re.compile(r"Command '.*' (?=returned non-zero|died with)", re.S)


class Terminal(logging.Formatter):
    """The filter and the formatter of Snakemake's handler for the terminal, once a run starts."""

    def __init__(self, workflow: Any, theirs: Callable[[logging.LogRecord], str]) -> None:
        self._workflow, self._theirs = workflow, theirs
        self._quiet = self._failed = False
        self._started: dict[int, int] = {}
        self._kinds: set[tuple[str, str]] = set()
        self._total = 0

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = getattr(record, "event", None), str(record.msg)
        if event == LogEvent.WORKFLOW_STARTED:
            # A workflow with jobs of its own keeps the terminal that its author chose.
            self._quiet = all(step_of(rule) or rule.norun for rule in self._workflow.rules)
        self._failed |= record.levelno >= logging.ERROR
        if not self._quiet:
            return True
        if event == LogEvent.SHELLCMD:
            return not text.endswith(": None")  # a target's
        if event == LogEvent.JOB_INFO:
            return bool(vars(record)["output"]) and self._counts_as_news(vars(record))
        if record.levelno >= logging.WARNING:
            return not _NOISE.match(text)
        return bool(_NEWS.match(text)) or (self._failed and text.startswith("Complete log"))

    def format(self, record: logging.LogRecord) -> str:
        event, fields = getattr(record, "event", None), vars(record)
        if not self._quiet or event == LogEvent.SHELLCMD:
            return self._theirs(record)
        if event == LogEvent.JOB_INFO:
            text = self._step_line(fields)
        else:
            shorter = logging.makeLogRecord(fields | {"shellcmd": None, "input": []})
            text = _COMMAND.sub("The step ", self._theirs(shorter))
        # A step's progress bar may stand on the line.
        return "\r\033[K" * sys.stderr.isatty() + "\n".join(map(wrapped, text.splitlines()))

    def _counts_as_news(self, job: dict[str, Any]) -> bool:
        """Of the many like steps of a sweep or an ensemble, only the first and a few more do."""
        jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
        self._total = self._total or sum(bool(one.output) for one in jobs)
        number = self._started.setdefault(job["jobid"], len(self._started) + 1)
        kind = job["rule_name"], next(iter(job["wildcards"].values()), "").partition("/")[0]
        is_first = kind not in self._kinds
        self._kinds.add(kind)
        stride = self._total // _PROGRESS_LINES if self._total > _FEW_STEPS else 1
        return is_first or number % stride == 0 or self._workflow.output_settings.printshellcmds

    def _step_line(self, job: dict[str, Any]) -> str:
        number = self._started[job["jobid"]]
        place = " ".join(job["wildcards"].values())
        purpose = self._workflow.get_rule(job["rule_name"]).docstring or ""
        words = [f"[{number}/{self._total}]", job["rule_name"], f"({place})" * bool(place)]
        return " ".join(filter(None, words)) + ": " + purpose.partition("\n")[0]


def quieten(workflow: Any) -> None:
    """Take over the terminal, unless the user has asked Snakemake for more than a plain run."""
    asked = workflow.output_settings
    if asked.verbose or asked.dryrun or asked.debug_dag:
        return
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler" and not isinstance(handler.formatter, Terminal):
            terminal = Terminal(workflow, handler.formatter.format)
            handler.addFilter(terminal)
            handler.setFormatter(terminal)
