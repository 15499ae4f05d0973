"""Running independent jobs in order, here or elsewhere, with a progress bar."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, TypeAlias

from mcvr.inputs import as_count

Workers: TypeAlias = int | Callable[..., Iterable[Any]]

QUIET_SECONDS = 2.0
MAX_THREADS = 1024
WAVE = 64  # jobs handed to a map at once: all of their results are in memory together


def run_jobs(work: Callable[[Any], Any], jobs: Iterator[Any], workers: Workers) -> Iterator[Any]:
    """Yield work(job) for each job, in the order of the jobs, however many workers there are."""
    if callable(workers):
        while wave := list(islice(jobs, WAVE)):
            for result in workers(work, wave):
                # Dask's Client.map gives futures where other maps give results.
                yield result.result() if hasattr(result, "result") else result
        return
    if workers == -1:
        workers = os.cpu_count() or 1
    threads = as_count(workers, "workers (a count, -1 or a map-like function)", most=MAX_THREADS)
    if threads == 1:
        yield from map(work, jobs)
        return
    # Threads suffice, because NumPy releases the interpreter while it works on an array.
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Any]] = deque()
    try:
        for job in jobs:
            waiting.append(pool.submit(work, job))
            if len(waiting) > 4 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """Give a function that counts evaluations, and shows a bar once the run proves long."""
    start, done, bar = time.monotonic(), 0, None
    wanted = not os.environ.get("TQDM_DISABLE")  # tqdm's notebook bar overlooks its own switch

    def advance(evaluations: int) -> None:
        nonlocal done, bar
        done += evaluations
        if bar is not None:
            bar.update(evaluations)
        elif wanted and done < total and time.monotonic() - start > QUIET_SECONDS:
            from tqdm.auto import tqdm  # late, because in a notebook it loads ipywidgets

            options = {"unit": " evaluations", "unit_scale": True, "leave": False}
            bar = cleanup.enter_context(tqdm(total=total, initial=done, **options))

    with ExitStack() as cleanup:
        yield advance
