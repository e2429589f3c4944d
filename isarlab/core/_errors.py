"""What isarlab raises. Each message is one line that names the cause and, where there is one, the mend."""

import difflib
import errno
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class IsarlabError(Exception):
    """Base of every error that isarlab raises on purpose."""


class InputError(IsarlabError, ValueError):
    """A file, array or setting cannot be used as given."""


class InstrumentError(IsarlabError):
    """An instrument is unreachable, refuses a command or misbehaves."""


class RunStoppedError(IsarlabError):
    """A run was asked to stop, and did so between two sweeps. It can be resumed."""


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


def nearest_word(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    return next((by_lower_case[near] for near in difflib.get_close_matches(word.lower(), by_lower_case, n=1)), None)


def suggest(word: str, known: Iterable[str]) -> str:
    """The mend for an unknown word: the nearest known one, or else the whole choice."""
    choices = list(known)
    if near := nearest_word(word, choices):
        return f"did you mean '{near}'?"
    return f"choose from {', '.join(choices) or 'nothing: there is none'}"


def require_choice(what: str, word: str, known: Iterable[str]) -> None:
    choices = list(known)
    if word not in choices:
        raise InputError(f"unknown {what} '{word}'; {suggest(word, choices)}")


# How libraries that raise no MemoryError say that an allocation failed.
_OUT_OF_MEMORY = ("malloc", "bad_alloc", "allocate memory", "memory allocation", "failed to map segment", "new thread")


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether that is what lies behind the error."""
    if error is None or isinstance(error, IsarlabError):
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    return any(sign in str(error).lower() for sign in _OUT_OF_MEMORY) or is_out_of_memory(error.__context__)


def explained(error: Exception) -> str:
    """Any exception, as one line for a user."""
    return "; ".join([_cause(error), *getattr(error, "__notes__", ())])


def _cause(error: Exception) -> str:
    if is_out_of_memory(error):
        return "out of memory; use a smaller grid or a smaller capture, or raise the limit on memory"
    if isinstance(error, IsarlabError | OSError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error}; run again with ISARLAB_TRACEBACK=1 and report what it prints"
