"""What the user sees: results on stdout; errors, warnings and progress on stderr."""

import re
import sys
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, closing
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress

_BAR_AFTER_S = 0.3
_LOG_EVERY_S = 10.0


def say(text: str, stream: TextIO | None = None) -> None:
    """One line. Control characters from users' files never reach the terminal, and no code page can refuse it."""
    stream = stream or sys.stdout
    line = "".join(character if character.isprintable() else " " for character in text)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def complain(kind: str, text: str) -> None:
    """The library's messages name its switches as Python spells them."""
    say(f"{kind}: " + re.sub(r"\b(overwrite|resume|raw)=True", r"--\1", text), sys.stderr)


def say_facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts), default=0)
    for name, value in facts.items():
        say(f"{name:<{width}}  {value}")


class ProgressBar:
    """A bar on a terminal, once the work proves long; in a log, a line now and then. Call it with the work done."""

    def __init__(self, description: str) -> None:
        self._description, self._last_s = description, time.monotonic()
        self._bar: Progress | None = None

    def __call__(self, done: int, total: int) -> None:
        if self._bar is None:
            if time.monotonic() - self._last_s < min(_BAR_AFTER_S, _LOG_EVERY_S):
                return
            from rich.console import Console  # Slow to import.
            from rich.progress import MofNCompleteColumn, Progress

            self._bar = Progress(
                *Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True), transient=True
            )
            self._task = self._bar.add_task(self._description, total=None)
        self._bar.update(self._task, completed=done, total=total)
        if self._bar.console.is_terminal and time.monotonic() - self._last_s > _BAR_AFTER_S:
            self._bar.start()
        elif time.monotonic() - self._last_s > _LOG_EVERY_S:
            self._last_s = time.monotonic()
            say(f"{self._description}: {done} of {total}", sys.stderr)

    def say(self, text: str) -> None:
        self.close()
        say(text)

    def ask(self, question: str) -> str:
        """The bar would be drawn over the question."""
        from isarlab.workflows.measuring import ask_at_keyboard

        self.close()
        answer = ask_at_keyboard(question)
        self._last_s = time.monotonic()
        return answer

    def close(self) -> None:
        if self._bar and self._bar.live.is_started:
            self._bar.stop()


def progress_bar(description: str) -> AbstractContextManager[ProgressBar]:
    return closing(ProgressBar(description))
