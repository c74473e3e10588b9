"""Run work that releases the GIL on several threads, with the same result however many."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Work is split among threads by giving each its own counter for every node, which costs memory.
_MOST_SHARES = 8
_SMALLEST_SHARE = 1 << 18
_THIS_THREAD = threading.local()


def thread_count() -> int:
    """NUMBA_NUM_THREADS, or else the number of cores that this process may use.

    In a thread of `in_threads` it is 1, as the other cores have their own work.
    """
    if getattr(_THIS_THREAD, "is_worker", False):
        return 1
    setting = os.environ.get("NUMBA_NUM_THREADS", "").strip()
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_count(work: int) -> int:
    """Into how many shares to split integer work, whose result is the same however it is split."""
    return max(1, min(work // _SMALLEST_SHARE, thread_count(), _MOST_SHARES))


def spans(length: int, size: int) -> Iterator[slice]:
    """Consecutive slices. Sums of floats and random draws are split by size, never by thread.

    >>> [(span.start, span.stop) for span in spans(5, 2)]
    [(0, 2), (2, 4), (4, 5)]
    """
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`function` of each item, in order."""
    tasks = list(items)
    workers = min(len(tasks), thread_count()) if len(tasks) > 1 else 1
    if workers == 1:
        return [function(task) for task in tasks]
    # A pool that outlived the call would be left without its threads by a fork.
    with ThreadPoolExecutor(workers, "", setattr, (_THIS_THREAD, "is_worker", True)) as pool:
        return list(pool.map(function, tasks))


def lazily_in_threads(
    function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[Result]:
    """`in_threads` for results that are too large to hold all at once."""
    remaining = iter(items)
    while batch := list(islice(remaining, min(thread_count(), _MOST_SHARES))):
        yield from in_threads(function, batch)
