"""Other people's clients against our simulators, and our driver against their server."""

import socket

import numpy as np
import pytest

from isarlab.sim_hardware.instruments._server import lines
from tests.bench import connect, counterpart, free_port, make_bench, running, served

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def read_with_scikit_rf(name, address, band):
    from skrf.vi import vna
    from skrf.vi.vna.cmt.cobalt import Cobalt

    if name == "nanovna-v2":
        client = vna.nanovna.NanoVNAv2(f"ASRL{address}::INSTR")
        client.frequency = band
        return client, client.get_sdata(2, 1).s.ravel()
    if name == "keysight-fieldfox":
        client = vna.keysight.FieldFox(address)
        client.frequency, client.query_format = band, vna.ValuesFormat.BINARY_32
        client.define_measurement(1, "S21")
        client.active_trace = 1
        client.sweep()
        return client, client.active_trace_sdata
    client = {
        "keysight-pna": vna.keysight.PNA,
        "rohde-schwarz": vna.rohde_schwarz.ZNA,
        "copper-mountain": Cobalt,
    }[name](address)
    client.ch1.frequency = band
    if name == "copper-mountain":
        client.query_format = vna.ValuesFormat.BINARY_64
    return client, client.ch1.get_sdata(2, 1).s.ravel()


@pytest.mark.parametrize(
    "name", ["keysight-pna", "rohde-schwarz", "keysight-fieldfox", "copper-mountain", "nanovna-v2"]
)
def test_scikit_rf_reads_right_values(name):
    skrf = pytest.importorskip("skrf")
    for module in ("keysight", "rohde_schwarz", "cmt", "nanovna"):
        pytest.importorskip(f"skrf.vi.vna.{module}")
    bench, band = make_bench(points=((0.4, 0.1, 20),)), skrf.Frequency(1, 2, 41, "GHz")
    with served(name, bench, pty=name == "nanovna-v2") as (instrument, address):
        client, values = read_with_scikit_rf(name, address, band)
        client._resource.close()
    np.testing.assert_allclose(values, bench.scene.transmission(band.f, np.zeros(41)), rtol=0.01)
    assert not getattr(instrument, "errors", [])


def test_our_driver_moves_the_real_rotctld():
    port = free_port()
    with running([counterpart("rotctld", "libhamlib-utils"), "-m", "1", "-T", "127.0.0.1", "-t", str(port)], port):
        with connect("turntable", "rotctld", f"127.0.0.1:{port}") as table:
            for azimuth in (3.25, -1.5):
                table.start(azimuth, 1)
                assert table.wait(0) == azimuth
            table.start(90, 1)
        with socket.create_connection(("127.0.0.1", port)) as connection:
            connection.sendall(b"p\n")
            assert -1.5 <= float(next(lines(connection))) < 10
