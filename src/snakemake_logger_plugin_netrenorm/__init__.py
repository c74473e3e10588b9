"""`snakemake --logger netrenorm`: a line for each step, in place of Snakemake's account of it.

Snakemake's log file keeps all of that, and --dry-run and --verbose show it.
"""

import atexit
import errno
import logging
import re
import sys
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_NEWS = re.compile(
    "Nothing to be done|Creating conda|Downloading and installing|Pulling|Trying to restart|Unlock"
)
# What follows from a step's failure, and says nothing of its cause.
_AFTERMATH = re.compile(
    "Cannot restore|Restored previous|--keep-incomplete mode|Exiting because|Shutting down"
    "|At least one job did not|Removing output files of failed"
)
_FULL = re.compile(
    rf"No space left on device|Disk quota exceeded|non-zero exit status {errno.ENOSPC}\b"
)
_NO_ROOM = "Error: the disk is full, or your quota is used up. Free some space, and run this again."
_FEW_STEPS, _PROGRESS_LINES = 50, 12


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._total = 0
        self._started: dict[int, int] = {}
        self._kinds: set[tuple[str, str]] = set()
        self._is_interrupted = self._is_full = self._is_logged = False
        self._failures: list[str] = []
        atexit.register(self._say_failures)
        logging.raiseExceptions = False  # On a full disk, each line would print a traceback.

    def emit(self, record: logging.LogRecord) -> None:
        asked, event = self.common_settings, getattr(record, "event", None)
        text = self.format(record)
        if asked.dryrun or asked.verbose or asked.debug_dag:
            try:
                print(text, file=sys.stdout if asked.dryrun else sys.stderr)
            except OSError:
                self.setLevel(logging.CRITICAL)
        elif event == LogEvent.RUN_INFO:
            self._total = getattr(record, "stats", {}).get("total", 0)
        elif event == LogEvent.JOB_INFO:
            self._say_step(vars(record))
        elif record.levelno >= logging.WARNING:
            self._say_problem(vars(record), text)
        elif text.startswith("Terminating processes on user request"):
            self._is_interrupted = True
        elif _NEWS.match(text):
            say(text)

    def _say_step(self, job: dict[str, Any]) -> None:
        """Of the many like steps of a sweep or an ensemble, only the first and a few more."""
        number = self._started.setdefault(job["jobid"], len(self._started) + 1)
        place = " ".join(job["wildcards"].values())
        kind = job["rule_name"], re.split("[ /]", place)[0]
        stride = self._total // _PROGRESS_LINES if self._total > _FEW_STEPS else 1
        if job["output"] and (kind not in self._kinds or number % stride == 0):
            say(f"[{number}/{self._total}] {job['rule_name']}" + f" ({place})" * bool(place))
        self._kinds.add(kind)

    def _say_problem(self, fields: dict[str, Any], text: str) -> None:
        """A step's own error is in its log, from which the run's last line gives it."""
        self._is_full |= bool(_FULL.search(text))
        jobs = fields.get("job_error_info", [fields])
        logs = [Path(log) for job in jobs for log in job.get("log") or ()]
        self._is_logged |= (is_logged := any(map(_has_error, logs)))
        if is_logged or self._is_full or self._is_interrupted or _AFTERMATH.search(text):
            return
        if logs:
            self._failures.append(re.sub(r"(?m)^ *(input|message|jobid): .*\n", "", text))
        elif "CalledProcessError" not in text:
            say(text)
        elif killed := re.search(r"died with <Signals\.(SIG(?!INT|TERM)\w+)|status (137)", text):
            say(f"A step was killed ({killed[1] or 'SIGKILL'}), perhaps for want of memory.")

    def _say_failures(self) -> None:
        """Only at the end is it known whether a step ended for Ctrl-C, which needs no account."""
        if not (self._is_logged or self._is_interrupted):
            say(_NO_ROOM if self._is_full else "\n".join(self._failures))


def say(text: str) -> None:
    # Every run of Snakemake imports this module, and must not depend on the library for that.
    from netrenorm.records import step_log

    for line in text.strip().splitlines():
        step_log.say(line)


def _has_error(log: Path) -> bool:
    return log.exists() and bool(re.search(rb"^Error \(", log.read_bytes(), re.M))
