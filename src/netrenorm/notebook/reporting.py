"""What the steps say while a call runs: Python's warnings, and one progress bar."""

import logging
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from netrenorm.records import progress

_PACKAGE = str(Path(__file__).parents[1])


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.messages[record.getMessage()] = None


@contextmanager
def reporting(show_bar: bool) -> Iterator[None]:
    """The warnings come at the end, and point to the user's own line."""
    logger, collector = logging.getLogger("netrenorm"), _Collector()
    before = logger.level, logger.propagate
    shape = "{desc} {percentage:3.0f}%|{bar:20}| {elapsed}{postfix}"
    timing: dict[str, Any] = {"delay": progress.BAR_DELAY_SECONDS, "miniters": 0}
    bar = tqdm(total=1, bar_format=shape, leave=False, disable=not show_bar, **timing)

    began: dict[str, float] = {}

    def show(label: str, share: float) -> None:
        elapsed = time.monotonic() - began.setdefault(label, time.monotonic())
        bar.set_postfix_str(progress.time_left(elapsed, share) if share else "", refresh=False)
        bar.set_description_str(label, refresh=False)
        bar.n = bar.last_print_n = min(share, 1)
        bar.update(0)

    logger.addHandler(collector)
    logger.setLevel(logging.WARNING)
    logger.propagate = False
    token = progress.LISTENER.set(show)
    try:
        yield
    finally:
        progress.LISTENER.reset(token)
        bar.close()
        logger.removeHandler(collector)
        logger.setLevel(before[0])
        logger.propagate = before[1]
        for message in collector.messages:
            warnings.warn(message, stacklevel=_users_level())


def _users_level() -> int:
    frame, level = sys._getframe(1), 1
    while frame.f_back and (
        frame.f_code.co_filename.startswith(_PACKAGE)
        or frame.f_globals.get("__name__") in ("contextlib", "functools")
    ):
        frame, level = frame.f_back, level + 1
    return level
