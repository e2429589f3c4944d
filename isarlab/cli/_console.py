"""What the user sees: results on stdout; errors, warnings and progress on stderr."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TextIO

_BAR_AFTER_S = 0.3
_LOG_EVERY_S = 10.0


def say(text: str, stream: TextIO | None = None) -> None:
    """One line. Control characters from users' files never reach the terminal, and no code page can refuse it."""
    stream = stream or sys.stdout
    line = "".join(character if character.isprintable() else " " for character in text)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def complain(kind: str, text: str) -> None:
    say(f"{kind}: {text}", sys.stderr)


def say_facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        say(f"{name:<{width}}  {value}")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, once the work proves long; in a log, a line now and then."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True)
    task = bar.add_task(description, total=None)
    last_s = time.monotonic()

    def update(done: int, total: int) -> None:
        nonlocal last_s
        bar.update(task, completed=done, total=total)
        if console.is_terminal and time.monotonic() - last_s > _BAR_AFTER_S:
            bar.start()
        elif time.monotonic() - last_s > _LOG_EVERY_S:
            last_s = time.monotonic()
            say(f"{description}: {done} of {total}", sys.stderr)

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
