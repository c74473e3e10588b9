"""A step's log file, what it shows at once on the terminal, and how it fails."""

import errno
import logging
import os
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netrenorm.errors import InputError
from netrenorm.records import progress


def say(line: str) -> None:
    """Write a line that cannot steer the terminal. A reader that has gone stops nothing."""
    plain = "".join(letter if letter.isprintable() else " " for letter in line)
    text = textwrap.fill(plain, 390, subsequent_indent="    ", break_on_hyphens=False)
    try:
        # A progress bar may stand on the line.
        sys.stderr.write("\r\033[K" * sys.stderr.isatty() + text + "\n")
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


class _Messages(logging.Handler):
    """Shows what cannot wait for the run's last lines, and keeps the warnings for those."""

    def __init__(self, label: str, warns_at_once: bool) -> None:
        super().__init__()
        self.label, self.warns_at_once = label, warns_at_once
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        is_warning = record.levelno == logging.WARNING and record.name.startswith("netrenorm")
        if is_warning:
            self.warnings.append(" ".join(self.format(record).splitlines()))
        if record.name == progress.logger.name or (is_warning and self.warns_at_once):
            say(f"  {self.label}: {record.getMessage()}")


@contextmanager
def step_log(file: Path, label: str, warns_at_once: bool) -> Iterator[list[str]]:
    """Log to `file`, and give the list of warnings. An error is one line there, and ends the step.

    A download warns at once of its pauses, which would otherwise look like a hang.
    """
    for level in (logging.INFO, logging.WARNING, logging.ERROR):
        logging.addLevelName(level, logging.getLevelName(level).title())
    messages = _Messages(label, warns_at_once or sys.stderr.isatty())
    logging.raiseExceptions = False  # On a full disk, each line would print a traceback.
    logging.captureWarnings(True)
    logging.basicConfig(
        format=f"%(levelname)s ({label.replace('%', '%%')}): %(message)s",
        handlers=[logging.FileHandler(file, "w", "utf-8", errors="replace"), messages],
    )
    log = logging.getLogger("netrenorm")
    log.setLevel(logging.INFO)
    try:
        yield messages.warnings
    except InputError as error:
        log.error("%s", " ".join(str(error).splitlines()))
        sys.exit(1)
    except Exception as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            log.error("The disk is full, or your quota is used up. Free some space, and run again.")
            sys.exit(errno.ENOSPC)  # The log may have no room either, so the status tells too.
        log.exception("The step failed with %r. %s has the traceback.", error, file)
        sys.exit(1)
