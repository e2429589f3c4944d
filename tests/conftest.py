import os
import socket
from dataclasses import dataclass

# Workers that each spin up threads for every core slow each other many times over.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import pytest
import yaml
from hypothesis import settings

from isarlab.cli._main import main

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs every counterpart, so there a skip is a failure. Only the public data may be absent."""
    report = yield
    if report.skipped and os.environ.get("ISARLAB_NO_SKIPS") and "ISARLAB_DATA" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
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
        sections = {
            "radar": {
                "driver": "keysight-pna",
                "address": "TCPIP::127.0.0.1::5025::SOCKET",
                "start_hz": "8e9",
                "stop_hz": "12 GHz",
                "points": 61,
                "if_bandwidth_hz": 2000,
                "power_dbm": -5,
            },
            "turntable": {"driver": "grbl", "address": "COM3", "start_deg": -10, "stop_deg": 10, "step_deg": 0.5},
            "geometry": {"range_m": 3},
            "simulation": {
                "ideal": True,
                "seed": 1,
                "scatterers": [{"x_m": 0.2, "y_m": -0.1, "rcs_dbsm": -10}, {"x_m": -0.1, "y_m": 0.25, "rcs_dbsm": -16}],
            },
        }
        for section, change in changes.items():
            sections[section] = sections.get(section, {}) | change if isinstance(change, dict) else change
        path = tmp_path / name
        path.write_text(yaml.safe_dump(sections))
        return path

    return write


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
