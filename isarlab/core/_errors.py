"""What isarlab raises. Each message is one line that names the cause and, where there is one, the mend."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class IsarlabError(Exception):
    """Base of every error that isarlab raises on purpose."""


class InputError(IsarlabError, ValueError):
    """A file, array or setting cannot be used as given."""


class InstrumentError(IsarlabError):
    """An instrument is unreachable, refuses a command or misbehaves."""


class DamagedBurstError(Exception):
    """This burst of an SDR is lost; the next may be good."""


class IsarlabWarning(UserWarning):
    """A result was made, but may mislead."""


def warn(message: str) -> None:
    warnings.warn(message, IsarlabWarning, stacklevel=3)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Starts the message of any InputError from inside with the file that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """The mend for an unknown word: the nearest known one, or else the whole choice."""
    by_lower_case = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if near:
        return f"did you mean '{by_lower_case[near[0]]}'?"
    return f"choose from {', '.join(by_lower_case.values()) or 'nothing: there is none'}"


def require_choice(what: str, word: str, known: Iterable[str]) -> None:
    choices = list(known)
    if word not in choices:
        raise InputError(f"unknown {what} '{word}'; {suggest(word, choices)}")


def explained(error: Exception) -> str:
    """Any exception, as one line for a user."""
    if isinstance(error, IsarlabError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; use a smaller grid or a smaller capture"
    return f"unexpected {type(error).__name__}: {error}; run again with ISARLAB_TRACEBACK=1 and report what it prints"
