"""Other people's clients against our simulators, and our driver against their server."""

import re
import socket
from pathlib import Path

import numpy as np
import pytest

import isarlab
from isarlab.instruments import InstrumentError
from isarlab.sim_hardware.instruments._server import lines
from tests.bench import connect, counterpart, free_port, make_bench, running, served
from tests.runs import campaign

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


@pytest.mark.parametrize("name", ["hp-8510", "hp-8720"])
def test_scikit_rfs_hp_clients_read_right_values(name):
    hp = pytest.importorskip("skrf.vi.vna.hp")
    bench = make_bench(points=((0.4, 0.1, 30),), range_m=0.7)
    with served(name, bench) as (instrument, address):
        client = {"hp-8510": hp.HP8510C, "hp-8720": hp.HP8720B}[name](address)
        client.set_frequency_sweep(1e9, 1.2e9, 201)
        if name == "hp-8720":
            client.if_bandwidth = 30  # Or it ramps.
        network = client.get_snp_network((1, 2))
        client._resource.close()
    np.testing.assert_allclose(network.s[:, 1, 0], bench.scene.transmission(network.f, np.zeros(201)), rtol=0.01)
    assert not instrument.errors


def test_pymeasures_hp_8753_reads_right_values():
    hp = pytest.importorskip("pymeasure.instruments.hp")
    bench = make_bench(points=((0.4, 0.1, 20),))
    with served("hp-8753", bench, pty=True, like="socket://") as (instrument, address):
        client = hp.HP8753E(f"ASRL{address}::INSTR", visa_library="@py", read_termination="\n")
        client.center_frequency, client.span_frequency, client.scan_points = 2e9, 1e9, 51
        client.measuring_parameter, client.IFBW, client.power = "B/R", 30, -3
        client.scan()
        values, frequency_hz = client.data_complex, client.frequencies
        assert (client.model, client.measuring_parameter, frequency_hz[0]) == ("8753E", "B/R", 1.5e9)
        client.adapter.close()
    np.testing.assert_allclose(values, bench.scene.transmission(frequency_hz, np.zeros(51)), rtol=0.01)
    assert not instrument.errors


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_pymeasures_anritsu_reads_right_values():
    anritsu = pytest.importorskip("pymeasure.instruments.anritsu")
    bench = make_bench(points=((0.4, 0.1, 20),))
    with served("anritsu", bench) as (_, address):
        ends = {"read_termination": "\n", "write_termination": "\n"}
        client = anritsu.AnritsuMS4644B(address, active_channels=1, traces_per_channel=1, visa_library="@py", **ends)
        client.reset()
        channel = client.ch_1
        channel.frequency_center, channel.frequency_span, channel.number_of_points = 2e9, 1e9, 41
        channel.bandwidth, channel.pt_1.power_level, channel.tr_1.measurement_parameter = 100, -3, "S21"
        channel.hold_function, client.datablock_numeric_format, client.binary_data_byte_order = "HOLD", "8byte", "SWAP"
        client.trigger_single()
        assert (channel.frequency_start, channel.pt_1.power_level, client.check_errors()) == (1.5e9, -3, [])
        values = client.adapter.connection.query_binary_values(":CALC1:PAR1:DATA:SDAT?", "d", container=np.array)
        client.adapter.close()
    expected = bench.scene.transmission(np.linspace(1.5e9, 2.5e9, 41), np.zeros(41))
    np.testing.assert_allclose(values.view(complex), expected, rtol=0.01)


@pytest.mark.parametrize(
    ("limits", "table", "sent"),
    [
        ((0, 360), {"start_deg": -2, "stop_deg": 2}, None),
        ((0, 360), {"start_deg": -2, "stop_deg": 2, "zero_position": 3}, [5, 4, 3, 2, 1]),
        ((-180, 180), {"start_deg": 178, "stop_deg": 182}, None),
        ((-180, 180), {"start_deg": -2, "stop_deg": 2}, [2, 1, 0, -1, -2]),
    ],
)
def test_the_real_rotctld_never_reverses_in_a_sector(here, bench, limits, table, sent):
    port, radar = free_port(), bench().campaign.radar.address
    command = [counterpart("rotctld", "libhamlib-utils"), "-m", "1", "-T", "127.0.0.1", "-t", str(port)]
    table = table | {"driver": "rotctld", "address": f"127.0.0.1:{port}", "step_deg": 1, "settle_s": 0}
    with running([*command, "-C", "min_az={},max_az={}".format(*limits)], port):
        run = lambda: isarlab.acquire(campaign(radar={"address": radar}, turntable=table), "r.h5", transcript="w.jsonl")  # noqa: E731
        if sent:
            assert run().angle_deg == pytest.approx([-2, -1, 0, 1, 2])
        else:
            with pytest.raises(InstrumentError, match="across an end stop"):
                run()
    assert list(map(float, re.findall(r'"P (\S+)', Path("w.jsonl").read_text()))) == (sent or [])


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
