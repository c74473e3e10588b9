"""What a step tells the user while it runs. Outside the workflow it is silent."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")

# The workflow's launcher shows this logger's records at once, whatever their level.
logger = logging.getLogger(__name__)

BAR_DELAY_SECONDS = 2.0
FIRST_LINE_SECONDS = 20.0


def announce(sentence: str) -> None:
    """Say something that is no warning, such as what was read."""
    logger.info("%s", sentence)


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items, with a bar on a terminal and sparse lines in a log, once it takes long."""
    if not logger.isEnabledFor(logging.INFO):
        yield from items
        return
    if total is None and isinstance(items, Sized):
        total = len(items)
    on_terminal = sys.stderr.isatty()
    remaining = iter(items)
    start = time.monotonic()
    due = BAR_DELAY_SECONDS if on_terminal else FIRST_LINE_SECONDS
    for done, item in enumerate(remaining, start=1):
        yield item
        elapsed = time.monotonic() - start
        if elapsed < due or done == total:
            continue
        if on_terminal:
            from tqdm import tqdm

            yield from tqdm(remaining, label, total, leave=False, initial=done, unit="")
            return
        share = f"{done / total:.0%}" if total else f"{done:,} done"
        announce(f"{label}: {share} after {elapsed:.0f} s")
        # Each wait is twice the last, so that an hour takes eight lines.
        due = 2 * elapsed
