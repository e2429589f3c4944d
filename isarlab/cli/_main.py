"""The entry point. Commands import what they need when they run, so that --help answers at once."""

import atexit
import functools
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from isarlab._version import __version__
from isarlab.cli._acquire import acquire
from isarlab.cli._batch import batch
from isarlab.cli._calibrate import calibrate
from isarlab.cli._check import check
from isarlab.cli._compare import compare
from isarlab.cli._console import complain
from isarlab.cli._convert import convert
from isarlab.cli._dechirp import dechirp
from isarlab.cli._demo import demo
from isarlab.cli._focus import focus
from isarlab.cli._help import GroupedCommands
from isarlab.cli._image import image
from isarlab.cli._info import info
from isarlab.cli._init import init
from isarlab.cli._plan import plan
from isarlab.cli._plot import plot
from isarlab.cli._profile import profile
from isarlab.cli._rcs import rcs
from isarlab.cli._scatterers import scatterers
from isarlab.cli._sim import sim
from isarlab.cli._spectrogram import spectrogram
from isarlab.cli._units import CommandWithUnits
from isarlab.cli._view import view
from isarlab.cli._volume import volume
from isarlab.core import IsarlabError, IsarlabWarning, explained

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _reporting_what_is_kept(command: Callable[..., None]) -> Callable[..., None]:
    """Ctrl-C in a run carries a note of what is stored, which Typer would drop."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except KeyboardInterrupt as interrupt:
            if notes := getattr(interrupt, "__notes__", ()):
                raise IsarlabError("; ".join(["interrupted", *notes])) from interrupt
            raise

    return run


app = typer.Typer(
    cls=GroupedCommands,
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_MEASURING = (demo, init, plan, check, sim, acquire, dechirp)
_PROCESSING = (calibrate, focus, image, volume, scatterers, rcs, batch)
for _command in (*_MEASURING, *_PROCESSING, view, plot, profile, spectrogram, compare, info, convert):
    app.command(cls=CommandWithUnits)(_reporting_what_is_kept(_command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"isarlab {__version__}")
        raise typer.Exit


@app.callback()
def _isarlab(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """From a radar and a turntable to a focused ISAR image. Start with 'isarlab demo'."""


def main(words: Sequence[str] | None = None) -> int:
    if words is None:
        # The process is ours. Looking for cycles among the libraries' objects takes a tenth of a short run.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    words = list(sys.argv[1:] if words is None else words) or ["--help"]
    # Idle threads spin by default, which on a busy computer takes the cores from those with work to do.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    try:
        with _one_line_warnings(), _termination_as_interrupt():
            status = typer.main.get_command(app).main(words, "isarlab", standalone_mode=False)
    except typer.TyperException as error:
        complain("error", f"{error.format_message()} See --help.")
        return error.exit_code
    except Exception as error:
        if os.environ.get("ISARLAB_TRACEBACK"):
            raise
        complain("error", "stopped, as there was no answer" if isinstance(error, typer.Abort) else explained(error))
        return 1
    if status == _INTERRUPTED:
        complain("error", "interrupted")
    return status or 0


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("default", IsarlabWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
        yield


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A kill or a closed terminal unwinds as Ctrl-C does, so that instruments are left safe."""
    names = ("SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    # One that is ignored stays so: that is how nohup works.
    numbers = [n for name in names if (n := getattr(signal, name, None)) and signal.getsignal(n) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
