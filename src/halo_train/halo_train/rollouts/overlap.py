"""Runs jobs on this machine, two at a time.

A simulation takes every core for its physics, but only one for its policy and its detector. A
second job fills those pauses, which saves about a fifth of the time.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from typing import TypeVar

T = TypeVar("T")
_worker = threading.local()


def run_overlapped(works: Mapping[int, Callable[[], T]]) -> Iterator[tuple[int, T]]:
    """Yield each key with its result, as they finish. If the caller gives up, so do the jobs."""
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(2, initializer=setattr, initargs=(_worker, "abandoned", abandoned))
    try:
        keys = {pool.submit(work): key for key, work in works.items()}
        for future in as_completed(keys):
            yield keys[future], future.result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def stop_if_abandoned() -> None:
    """Raise if nobody waits for this job any more. Long jobs call it, since Ctrl-C cannot."""
    if hasattr(_worker, "abandoned") and _worker.abandoned.is_set():
        raise CancelledError
