"""Bounded retries, and clean-up that a second Ctrl-C cannot cut short."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from isarlab.core import InstrumentError, RunStoppedError, warn
from isarlab.drivers import UnsafeError

_FIRST_PAUSE_S = 0.05
_LONGEST_PAUSE_S = 30.0


def with_retries(
    work: Callable[[InstrumentError | None], None],
    done: Callable[[], int],
    retries: int,
    note: Callable[[str], None],
    stop: threading.Event,
) -> None:
    """Calls `work` again, with the fault, until it returns or has failed `retries` times more with nothing new done."""
    fault: InstrumentError | None = None
    failures, done_before = 0, done()
    while True:
        try:
            return work(fault)
        except UnsafeError:
            raise
        except InstrumentError as error:
            failures, done_before = failures + 1 if done() == done_before else 1, done()
            if failures > retries:
                raise
            fault = error
        note(str(fault))
        warn(f"after {done_before} sweeps: {str(fault).partition('; ')[0]}; trying again ({failures} of {retries})")
        if stop.wait(min(_FIRST_PAUSE_S * 4 ** (failures - 1), _LONGEST_PAUSE_S)):
            raise RunStoppedError("stopped on request")


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds interrupts back until the end."""
    main = threading.current_thread() is threading.main_thread()
    numbers = [number for number in signal.Signals if main and signal.getsignal(number) is signal.default_int_handler]
    held: list[int] = []
    for number in numbers:
        signal.signal(number, lambda number, _: held.append(number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.default_int_handler)
    if held:
        raise KeyboardInterrupt
