"""A driver from another package, with our transport, a setting of its own, and its own simulator."""

import textwrap

import pytest

import isarlab
from isarlab.instruments import InstrumentError
from tests.runs import LOUD, SHORT, assert_true_to_the_scene, campaign

PACKAGE = """
    import numpy as np
    from isarlab.instruments import Scpi, SweepSetup, open_link

    class Vna:
        options = {"extra_s": 0.0, "greeting": "hello"}
        most_points = 1000

        def __init__(self, connection):
            self._scpi = Scpi(open_link(connection))
            self.identity = self._scpi.query(f"ECHO {connection.options['greeting']} {connection.options['extra_s']}")

        def configure(self, request):
            self._request = request
            return SweepSetup(np.linspace(request.start_hz, request.stop_hz, request.points), None, None, 0.1)

        def sweep(self):
            band = self._request
            command = f"SWEEP {band.start_hz} {band.stop_hz} {band.points}"
            return self._scpi.array(command, count=2 * band.points).view(complex)[None]

        def close(self):
            self._scpi.link.close()

    class SimulatedVna:
        def __init__(self, bench):
            self._bench = bench

        def answer(self, line):
            word, _, rest = line.partition(" ")
            if word == "ECHO":
                return rest
            low, high, count = rest.split()
            return ",".join(map(str, self._bench.sweep(np.linspace(float(low), float(high), int(count))).view(float)))
"""


@pytest.fixture
def installed(tmp_path, monkeypatch, here):
    (tmp_path / "acme_vna.py").write_text(textwrap.dedent(PACKAGE))
    (info := tmp_path / "acme_vna-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme-vna\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[isarlab.vna]\nacme = acme_vna:Vna\n[isarlab.simulator]\nacme = acme_vna:SimulatedVna\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


def acme(**radar):
    radar = {"driver": "acme", "if_bandwidth_hz": None, "power_dbm": None} | radar
    return campaign(radar=radar, turntable=SHORT, simulation={"scatterers": LOUD})


def test_it_runs_on_its_own_simulator_and_is_in_the_transcript(installed, tmp_path):
    capture = isarlab.acquire(acme(options={"extra_s": "5 ms"}), "run.h5", simulate=True, transcript="wire.jsonl")
    assert_true_to_the_scene()
    assert capture.provenance.instruments["radar"] == "hello 0.005"
    assert "SWEEP 8000000000.0" in (tmp_path / "wire.jsonl").read_text()


def test_it_is_asked_for_nothing_that_it_does_not_know(installed):
    assert "not set up" in isarlab.check(acme(), simulate=True).verdicts[0].detail
    with pytest.raises(InstrumentError, match="takes no dwell_s"):
        isarlab.acquire(acme(dwell_s=0.001), "run.h5", simulate=True)
    with pytest.raises(isarlab.InputError, match="did you mean 'greeting'"):
        isarlab.plan(acme(options={"greting": "x"}))
