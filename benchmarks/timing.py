"""Timing and memory, measured the same way in every benchmark."""

import multiprocessing
import platform
import statistics
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parent.parent
# The benchmarks use the scenes of the tests.
sys.path.insert(0, str(ROOT))


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(*works: Callable[[], Any], rounds: int = 7) -> list[float]:
    """Takes the works in turn, so that a busy spell on the computer slows them all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, its_times in zip(works, times, strict=True):
            time.sleep(0.05)  # The last work's threads spin for a while before they sleep.
            its_times.append(seconds(work))
    return [statistics.median(its_times) for its_times in times]


def peak_bytes(work: Callable[[], Any]) -> int:
    """How far the resident set rises, sampled every millisecond. Use it in a fresh process."""
    process, done = psutil.Process(), threading.Event()
    readings = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.001):
            readings.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        work()
    finally:
        done.set()
        watcher.join()
    return max(readings) - readings[0]


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def print_computer() -> None:
    print(f"{platform.machine()}, {psutil.cpu_count()} cores, Python {platform.python_version()}\n")


def print_table(header: list[str], rows: list[list[str]]) -> None:
    print(table(header, rows))


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
