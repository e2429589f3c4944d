"""How much of this computer we may use."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import psutil
from threadpoolctl import ThreadpoolController, threadpool_limits

from isarlab.core._errors import InputError

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def require_memory(byte_count: float, what: str, mend: str) -> None:
    """Refuse at once what would otherwise end in swapping or a kill."""
    free = _free_bytes()
    if not byte_count <= free:
        raise InputError(f"{what} needs {byte_count / 1e9:.3g} GB of memory and {free / 1e9:.3g} GB is free; {mend}")


def _free_bytes() -> int:
    """The least of what the computer, a container and a ulimit leave."""
    limits = [psutil.virtual_memory().available]
    if _CONTAINER_LIMIT.is_file() and (limit := _CONTAINER_LIMIT.read_text().strip()).isdigit():
        limits.append(int(limit))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (most := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                limits.append(max(most - taken, 0))
    return min(limits)


def thread_count() -> int:
    """The cores open to this process, or OMP_NUM_THREADS where that is set."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def limited_threads(count: int) -> Iterator[None]:
    """For the whole process: our own threads, and those of BLAS and OpenMP."""
    before = os.environ.get("OMP_NUM_THREADS")
    os.environ["OMP_NUM_THREADS"] = str(count)
    try:
        with threadpool_limits(count):
            yield
    finally:
        del os.environ["OMP_NUM_THREADS"]
        os.environ.update({} if before is None else {"OMP_NUM_THREADS": before})


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """For small products between other threaded work: idle BLAS threads spin, and would halve its speed."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
