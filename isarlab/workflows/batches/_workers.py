"""Where a batch's jobs run. Both places are executors of the same function, and share out the cores."""

import multiprocessing
import signal
import sys
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from types import ModuleType

from isarlab.core import InputError, explained, thread_count
from isarlab.workflows.batches._jobs import Job, Outcome, run_job

_CONNECT_S, _FIRST_WORKER_S = 10, 120
# Windows waits on at most 63 handles, and the pool needs three for itself.
_MOST_ON_WINDOWS = 60

Results = Iterator[tuple[Job, Outcome]]


def on_processes(jobs: Sequence[Job], workers: int | None) -> Results:
    """A process that dies takes its pool with it. The jobs that were running are then tried alone, to find which."""
    waiting = list(jobs)
    while waiting:
        count = pool_size(workers, len(waiting))
        lost = yield from _in_pool(waiting, count)
        waiting = lost[count:]
        for job in lost[:count]:
            if (yield from _in_pool([job], 1)):
                yield job, Outcome(error="its process died, perhaps for want of memory")


def pool_size(workers: int | None, jobs: int) -> int:
    count = min(workers or thread_count(), jobs)
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count


def on_cluster(jobs: Sequence[Job], address: str) -> Results:
    """Dask itself gives a dead worker's jobs to the others."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; pip install 'isarlab[dask]'") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address} ({error}); check the address") from None
    with closing(client):
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no worker; start one") from None
        offered = client.nthreads()
        neighbours = Counter(worker.rpartition(":")[0] for worker in offered)
        cores = client.run(thread_count, on_error="ignore")
        shares = (
            min(offered[worker], cores.get(worker, 1) // neighbours[worker.rpartition(":")[0]]) for worker in offered
        )
        for job, result in _results(client.get_executor(pure=False), jobs, max(1, min(shares, default=1))):
            yield (
                job,
                Outcome(error=f"its worker failed: {explained(result)}") if isinstance(result, Exception) else result,
            )


def _in_pool(jobs: Sequence[Job], count: int) -> Generator[tuple[Job, Outcome], None, list[Job]]:
    """Returns the jobs that were lost, in their order."""
    lost = set()
    # Spawned, because a forked copy of a process with threads may hang.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_ignore_interrupts)
    try:
        for job, result in _results(pool, jobs, max(1, thread_count() // count)):
            if isinstance(result, BrokenProcessPool):
                lost.add(job.name)
            else:
                yield job, Outcome(error=explained(result)) if isinstance(result, Exception) else result
    finally:
        pool.shutdown()
    return [job for job in jobs if job.name in lost]


def _results(executor: Executor, jobs: Sequence[Job], threads: int) -> Iterator[tuple[Job, Outcome | Exception]]:
    with _script_hidden():
        futures = {executor.submit(run_job, job, threads): job for job in jobs}
    try:
        for future in as_completed(futures):
            try:
                result: Outcome | Exception = future.result()
            except Exception as error:
                result = error
            yield futures[future], result
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned process would run the user's script again, measurements and all. The jobs need nothing from it."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _ignore_interrupts() -> None:
    """Ctrl-C lets the images in hand finish."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
