"""What a step tells the user while it runs. Outside the workflow it is silent."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# A step of the workflow shows this logger's records at once, whatever their level.
logger = logging.getLogger(__name__)

BAR_DELAY_SECONDS = 2.0
FIRST_LINE_SECONDS = 10.0

# A caller that shows progress itself is told here what is being done, and what share of it is.
LISTENER: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def announce(sentence: str) -> None:
    """Say something that is no warning, such as what was read."""
    logger.info("%s", sentence)


def begin(label: str) -> None:
    """Tell a listener of work that has no items to count."""
    if listener := LISTENER.get():
        listener(label, 0)


def _span(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def time_left(elapsed: float, share: float) -> str:
    """Some loops stop early, and levels grow smaller, so it is a bound.

    >>> time_left(60, 0.25)
    'at this pace, at most 3 min left'
    """
    return f"at this pace, at most {_span(elapsed * (1 - share) / share)} left"


def progress(
    items: Iterable[Item],
    label: str,
    total: int | None = None,
    *,
    size: Callable[[Item], int] | None = None,
    done: int = 0,
) -> Iterator[Item]:
    """Yield the items, with a bar on a terminal and sparse lines in a log, once it takes long.

    With `size`, an item counts as that many bytes. `done` is the count to start from.
    """
    if total is None and size is None and isinstance(items, Sized):
        total = len(items)
    if listener := LISTENER.get():
        for item in items:
            listener(label, done / total if total else 0)
            yield item
            done += size(item) if size else 1
        return
    if not logger.isEnabledFor(logging.INFO):
        yield from items
        return
    on_terminal = sys.stderr.isatty()
    remaining = iter(items)
    start, first = time.monotonic(), done
    due = BAR_DELAY_SECONDS if on_terminal else FIRST_LINE_SECONDS
    for item in remaining:
        yield item
        done += size(item) if size else 1
        elapsed = time.monotonic() - start
        if elapsed < due or done == total:
            continue
        if on_terminal:
            break
        share = f"{done / total:.0%}" if total else f"{done:,}{' bytes' * bool(size)}"
        line = f"{label}: {share} after {_span(elapsed)}"
        if total and done > first:
            line += f"; {time_left(elapsed, (done - first) / (total - first))}"
        announce(line)
        # Each wait is twice the last, so that an hour takes nine lines.
        due = 2 * elapsed
    else:
        return

    from tqdm import tqdm

    unit = "B" if size else "it"
    with tqdm(None, label, total, False, unit=unit, unit_scale=bool(size), initial=done) as bar:
        for item in remaining:
            yield item
            bar.update(size(item) if size else 1)
