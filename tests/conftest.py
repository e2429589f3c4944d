import os
import socket
from contextlib import ExitStack
from dataclasses import dataclass

# Workers that each spin up threads for every core slow each other many times over.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import pytest
import yaml
from hypothesis import settings

from isarlab.cli._main import main
from isarlab.workflows._simulation import read_for_simulation, simulated
from tests.runs import LOUD, SHORT, campaign

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A skip fails if it is for public data whose folder was named, or under ISARLAB_NO_SKIPS for anything else."""
    report = yield
    for_data = "ISARLAB_DATA" in str(report.longrepr)
    if report.skipped and os.environ.get("ISARLAB_DATA" if for_data else "ISARLAB_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"must not be skipped here: {report.longrepr}"
    return report


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def assert_ok(self):
        assert self.status == 0, self.err
        return self

    def assert_error(self, *words):
        assert self.status != 0
        assert self.err.count("\n") == 1, self.err
        assert self.err.startswith("error: ")
        assert "unexpected" not in self.err
        for word in words:
            assert word in self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ISARLAB_TRACEBACK", raising=False)

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def campaign_file(tmp_path):
    """Writes a small campaign; keyword arguments update its sections, and None drops one."""

    def write(name="campaign.yaml", **changes):
        (tmp_path / name).write_text(yaml.safe_dump(campaign(**changes)))
        return tmp_path / name

    return write


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def bench(tmp_path):
    """Simulators that outlive a run, as instruments do. The campaign is served.yaml."""
    with ExitStack() as stack:

        def serve(turntable=SHORT, whole=None, **simulation):
            whole = whole or campaign(turntable=turntable, simulation={"scatterers": LOUD} | simulation)
            served = stack.enter_context(simulated(read_for_simulation(whole)[0]))
            (tmp_path / "served.yaml").write_bytes(served.campaign_text())
            return served

        yield serve


@pytest.fixture
def refusing_port():
    """A loopback port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def silent_port():
    """A loopback port that accepts and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]
