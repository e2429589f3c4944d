"""A full disk, too little memory, and Windows."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath

import h5py
import numpy as np
import pytest

import isarlab
from isarlab.drivers.sdr import _binding
from isarlab.formats.native._journal import database_uri, discard_journal
from isarlab.workflows.batches._workers import pool_size
from tests.runs import campaign, files_here, posix_only
from tests.support import point_capture

pytestmark = pytest.mark.usefixtures("here")


def limited(kind, size, *commands):
    """Runs the commands in one process under that limit. Returns the lines of error, and the exit statuses."""
    code = (
        "import resource, sys\nfrom isarlab.cli import main\nimport matplotlib.font_manager\n"
        f"resource.setrlimit(resource.RLIMIT_{kind}, ({size},) * 2)\n"
        "print('statuses', *[main(command.split()) for command in sys.argv[1:]])"
    )
    ended = subprocess.run([sys.executable, "-B", "-c", code, *commands], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stderr.splitlines(), [int(word) for word in ended.stdout.partition("statuses")[2].split()]


@posix_only
@pytest.mark.parametrize("size", [0, 700, 9000])
def test_a_full_disk_gives_one_line_for_every_format_and_keeps_the_old_file(cli, size):
    capture = point_capture()
    isarlab.save(
        isarlab.Capture(capture.samples, capture.frequency_hz, angle_deg=capture.angle_deg, scale="relative"), "a.h5"
    )
    cli("image", "a.h5", "-o", "old.h5").assert_ok()
    commands = [f"convert a.h5 -o b.{suffix}" for suffix in ("h5", "npz", "mat")]
    commands += [f"image a.h5 -o {name}" for name in ("old.h5", "b.png", "b.html")] + ["rcs a.h5 -o b.csv"]
    before = files_here()
    lines, statuses = limited("FSIZE", size, *commands)
    assert statuses == [1] * len(commands)
    assert [line[:19] for line in lines] == ["error: cannot write"] * len(commands)
    assert files_here() == before


@posix_only
def test_a_disk_that_fills_as_the_capture_is_written_leaves_the_run_to_resume(campaign_file):
    path = campaign_file()
    with pytest.raises(isarlab.InputError, match="41 of 41"):
        isarlab.acquire(path, "run.h5", simulate=True, progress=lambda *_: Path("run.h5").write_text("?"))
    Path("run.h5").unlink()
    (line,), statuses = limited("FSIZE", 20_000, f"acquire {path.name} -o run.h5 --simulate --resume")
    assert statuses == [1]
    assert all(words in line for words in ("cannot write run.h5", "41 of 41 sweeps are kept", "--resume"))
    assert isarlab.acquire(campaign(), "run.h5", simulate=True, resume=True).valid.all()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not hold a process to this limit")
def test_running_out_of_memory_under_a_ulimit_says_so():
    isarlab.save(point_capture(), "a.h5")
    with h5py.File("big.h5", "w") as file:
        file.create_dataset("samples", (20_000, 20_000), complex, chunks=(1, 20_000))
        file["frequency_hz"] = np.linspace(1e9, 2e9, 20_000)
    huge = [f"image a.h5 -o b.h5 --extent-m -0.7 0.7 -0.7 0.7 --pixel-m {pixel_m}" for pixel_m in (1.4e-4, 1e-4)]
    lines, statuses = limited("AS", 2 << 30, "convert big.h5 -o b.h5", *huge)
    assert statuses == [1, 1, 1]
    assert ["memory" in line and "unexpected" not in line for line in lines] == [True] * 3


@pytest.mark.parametrize("error", [RuntimeError("FINUFFT general malloc failure"), MemoryError(), OSError(12, "?")])
def test_an_allocation_that_fails_in_a_library_is_called_that(cli, monkeypatch, error):
    def fail(*_):
        raise error

    isarlab.save(point_capture(), "a.h5")
    monkeypatch.setattr(h5py.File, "visititems", fail)
    cli("info", "a.h5").assert_error("out of memory")
    monkeypatch.setattr(isarlab, "load", fail)
    cli("image", "a.h5", "-o", "b.png").assert_error("out of memory")


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\night 1.h5"), "file:////server/share/night%201.h5"),
        (PureWindowsPath(r"Z:\runs\50%?.h5"), "file:///Z:/runs/50%25%3F.h5"),
        (PurePosixPath("/runs/#é.h5"), "file:///runs/%23%C3%A9.h5"),
    ],
)
def test_a_journals_address_has_no_host_in_it(path, uri):
    assert database_uri(path) == uri


@posix_only
def test_sqlite_takes_the_address_of_a_share(tmp_path):
    """Here //tmp/... is /tmp/..., which lets a folder stand for the share."""
    share = PureWindowsPath(f"/{tmp_path}/run.db")
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(share.as_uri(), uri=True)
    with closing(sqlite3.connect(database_uri(share), uri=True)) as database:
        database.execute("CREATE TABLE t (x)")
    assert (tmp_path / "run.db").exists()


def test_a_journal_that_the_live_page_holds_is_deleted_when_it_lets_go(monkeypatch):
    unlink, refusals = Path.unlink, [PermissionError()] * 2

    def as_on_windows(path, missing_ok=False):
        if refusals:
            raise refusals.pop()
        unlink(path, missing_ok)

    Path("run.h5.unfinished").touch()
    monkeypatch.setattr(Path, "unlink", as_on_windows)
    discard_journal(Path("run.h5.unfinished"))
    assert not files_here()


def test_a_pool_on_windows_keeps_within_its_handles(monkeypatch):
    assert pool_size(128, 500) == 128
    monkeypatch.setattr(sys, "platform", "win32")
    assert pool_size(128, 500) <= 61


def test_condas_soapysdr_is_found_from_a_virtual_environment_on_windows(tmp_path, monkeypatch):
    packages, libraries, allowed = tmp_path / "Lib" / "site-packages", tmp_path / "Library" / "bin", []
    for folder in (packages, libraries):
        folder.mkdir(parents=True)
    (packages / "SoapySDR.py").write_text("FROM = 'conda'")
    (packages / "_SoapySDR.py").touch()
    get_path = _binding.sysconfig.get_path
    monkeypatch.setattr(_binding.sysconfig, "get_path", lambda name, vars: get_path(name, "nt", vars))
    monkeypatch.setattr(_binding.os, "add_dll_directory", allowed.append, raising=False)
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    for name in ("SoapySDR", "_SoapySDR"):
        monkeypatch.setitem(sys.modules, name, None)
    assert _binding.soapy_module().FROM == "conda"
    assert str(libraries) in allowed
