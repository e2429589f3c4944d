"""The radio driver through the real SoapySDR library, and the tracker driver against the real gpsd."""

import os
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml

from isarlab import load
from isarlab.drivers.sdr import _binding
from isarlab.drivers.tracker._live import LiveTracker
from isarlab.instruments import Connection, InstrumentError
from isarlab.sim_hardware.instruments.tracker._trackers import _framed
from tests.bench import counterpart, free_port, running
from tests.support import C


def test_the_driver_runs_through_the_real_library(tmp_path):
    found = subprocess.run(
        [sys.executable, "-c", f"import {_binding.__name__} as b; b.soapy_module()"], capture_output=True
    )
    if found.returncode or not Path("/usr/include/SoapySDR").exists():
        pytest.skip("SoapySDR is absent or not for this Python; install python3-soapysdr and libsoapysdr-dev")
    source = Path(__file__).with_name("echo_radio.cpp")
    subprocess.run(
        [counterpart("g++", "g++"), "-shared", "-fPIC", source, "-lSoapySDR", "-o", tmp_path / "libecho.so"], check=True
    )
    radar = {
        "driver": "soapysdr",
        "address": "driver=echo",
        "start_hz": 2.4e9,
        "stop_hz": 2.45e9,
        "sample_rate_hz": 20e6,
    }
    radar |= {"waveform": "fmcw", "pulse_s": 2e-4, "swath_m": 600}
    campaign = {"radar": radar, "geometry": {"range_m": 2950}, "schedule": {"prf_hz": 20, "duration_s": 0.3}}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(campaign))
    # With this root, the library loads no module of the system's.
    environment = os.environ | {"SOAPY_SDR_PLUGIN_PATH": str(tmp_path), "SOAPY_SDR_ROOT": str(tmp_path)}
    subprocess.run(
        [sys.executable, "-m", "isarlab", "acquire", "c.yaml", "-o", "run.h5"],
        cwd=tmp_path,
        env=environment,
        check=True,
    )
    capture = load(tmp_path / "run.h5")
    expected = 0.25 * np.exp(-4j * np.pi * capture.frequency_hz * (400 / 20e6 * C / 2 - 2950) / C)
    assert capture.valid.all()
    assert abs(capture.samples - expected).max() < 0.005
    assert capture.provenance.steps[0].settings["tx_gain_db"] == -5


def test_an_absent_binding_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "SoapySDR", None)
    monkeypatch.setattr(Path, "is_file", lambda _: False)
    with pytest.raises(InstrumentError, match="apt install python3-soapysdr"):
        _binding.soapy_module()


def test_the_driver_reads_the_real_gpsd():
    port, fixes = free_port(), []
    with socket.create_server(("127.0.0.1", 0)) as feeder:
        feed = f"tcp://127.0.0.1:{feeder.getsockname()[1]}"
        with running([counterpart("gpsd", "gpsd"), "-N", "-n", "-b", "-S", str(port), feed], port):
            feeder.settimeout(10)
            with (
                feeder.accept()[0] as gps,
                closing(LiveTracker("gpsd", Connection(address=f"127.0.0.1:{port}"), time.time, None)) as tracker,
            ):
                for second in range(50):
                    place = f"1200{second:02d}.00,{{}}4807.{second:02d}80,N,01131.0000,W"
                    for body in (
                        f"GPRMC,{place.format('A,')},19.4,0.0,150625,,,A",
                        f"GPGGA,{place.format('')},1,08,0.9,545.4,M,46.9,M,,",
                    ):
                        gps.sendall(f"{_framed(body)}\r\n".encode())
                    time.sleep(0.03)
                fixes = tracker.new_fixes()
    second = fixes[-1].time_s - 1749988800
    assert len(fixes) > 20
    assert len({fix.time_s for fix in fixes}) == len(fixes)
    assert fixes[-1].place == pytest.approx((48 + (7.008 + second / 100) / 60, -11 - 31 / 60, 592.3), abs=1e-6)
