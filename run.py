"""Set up isarlab in .venv, then run it.

python run.py demo     a simulated campaign, its image and its report
python run.py test     the test suite; further words go to pytest
python run.py ...      any other isarlab command
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def run_or_exit(command: "list[str]", failure: str) -> None:
    # Set-up talks on stderr, so that the output of `info --json` stays clean.
    if subprocess.call(command, stdout=sys.stderr) != 0:
        sys.exit(f"run.py: {failure}")


def install(extra: str) -> None:
    """Install the checkout, unless that was done for this pyproject.toml in this place."""
    stamp = VENV / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing isarlab into .venv; this takes a minute or two, once.", file=sys.stderr, flush=True)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        run_or_exit(
            [sys.executable, "-m", "venv", str(VENV)],
            "could not make .venv; on Debian or Ubuntu, install python3-venv",
        )
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    run_or_exit(
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target],
        "pip could not install isarlab; mend what it reports above and run this again",
    )
    stamp.write_text(wanted)
    (VENV / "installed-base").write_text(wanted)


def main(words: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"run.py: isarlab needs Python 3.11 or newer, and this is {sys.version.split()[0]}")
    testing = words[:1] == ["test"]
    install("test" if testing else "")
    if testing:
        # Many tests wait on a simulated instrument, so one worker more than the cores keeps them busy.
        workers = f"--numprocesses={min((os.cpu_count() or 1) + 1, 8)}"
        child = subprocess.Popen([str(PYTHON), "-m", "pytest", workers, "--dist=worksteal", *words[1:]], cwd=ROOT)
    elif os.name == "posix":
        # Become the command, so that a signal sent to us reaches it.
        os.execv(PYTHON, [str(PYTHON), "-m", "isarlab", *words])
    else:
        child = subprocess.Popen([str(PYTHON), "-m", "isarlab", *words])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            # The child got the same Ctrl-C, and needs time to stop the table and save.
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
