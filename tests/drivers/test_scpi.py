from contextlib import closing, contextmanager

import numpy as np
import pytest

from isarlab.core._errors import InstrumentError
from isarlab.drivers._link import VisaLink
from isarlab.drivers.vna._keysight_pna import KeysightPna
from isarlab.drivers.vna._protocol import SweepRequest
from isarlab.drivers.vna._scpi import Scpi
from isarlab.sim_hardware._keysight_pna import SimulatedPna
from isarlab.sim_hardware._server import Server
from tests.bench import Script, make_bench, visa

REQUEST = SweepRequest(("S21", "S11"), 8e9, 12e9, 101, 90, -3)


@contextmanager
def scripted(*exchanges):
    with Server(Script(*exchanges)) as server, closing(VisaLink(visa(server))) as link:
        yield Scpi(link)


@pytest.mark.parametrize("header", [b"#216", b"#0", b"#40016"])
@pytest.mark.parametrize("ending", [b"\n", b"", b"\r\n"])
def test_a_block_is_read_by_count_whatever_it_holds_and_however_it_ends(header, ending):
    payload = b"\n\n#1\r\n\n\n" * 2
    with scripted(*[(b"A?\n", header + payload + ending)] * 2, (b"B?\n", b"next\n")) as scpi:
        assert scpi.block("A?", count=2).tobytes() == scpi.block("A?", count=2).tobytes() == payload
        assert scpi.query("B?") == "next"


@pytest.mark.parametrize(("reply", "words"), [(b"#18" + bytes(8), "8 bytes"), (b"1,2\n", "binary")])
def test_a_wrong_block_is_refused(reply, words):
    with scripted((b"A?\n", reply)) as scpi, pytest.raises(InstrumentError, match=words):
        scpi.block("A?", count=2)


def test_the_error_queue_is_emptied_and_reported():
    entries = [b'-113,"Undefined header"\n', b'-222, "Data out of range"\n', b' 0, "No error"\n']
    with (
        scripted((b"X\nSYST:ERR?\n", entries[0]), *[(b"SYST:ERR?\n", entry) for entry in entries[1:]]) as scpi,
        pytest.raises(InstrumentError, match=r"-113.*-222.* after X"),
    ):
        scpi.command("X")


def test_the_pna_measures_the_scene_and_is_left_safe():
    bench = make_bench()
    pna = SimulatedPna(bench)
    with Server(pna) as server:
        for _ in range(2):  # The second time, its traces are already there.
            with closing(KeysightPna(visa(server))) as vna:
                setup = vna.configure(REQUEST)
                traces = vna.sweep()
            assert not pna.sweeper.source_on
    assert (setup.if_bandwidth_hz, setup.power_dbm) == (100, -3)
    expected = bench.scene.transmission(np.linspace(8e9, 12e9, 101), np.zeros(101))
    np.testing.assert_allclose(traces, [expected, expected], rtol=0.03)
    assert not np.array_equal(*traces)


@pytest.mark.parametrize(
    ("request_", "words"),
    [(SweepRequest(("S21",), 8e9, 90e9, 11), "instead of the sweep"), (SweepRequest(("S43",), 8e9, 9e9, 11), "S43")],
)
def test_the_pna_never_measures_something_else(request_, words):
    with (
        Server(SimulatedPna(make_bench())) as server,
        closing(KeysightPna(visa(server))) as vna,
        pytest.raises(InstrumentError, match=words),
    ):
        vna.configure(request_)
