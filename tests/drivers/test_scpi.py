from contextlib import closing, contextmanager

import pytest

from isarlab.core._errors import InstrumentError
from isarlab.drivers._link import VisaLink
from isarlab.drivers.vna._scpi import Scpi
from isarlab.instruments import Connection
from isarlab.sim_hardware.instruments._replay import Replay
from isarlab.sim_hardware.instruments._server import Server
from tests.bench import visa


@contextmanager
def scripted(*exchanges):
    with Server(Replay(*exchanges)) as server, closing(VisaLink(Connection(address=visa(server)))) as link:
        yield Scpi(link)


@pytest.mark.parametrize("header", [b"#216", b"#0", b"#40016"])
@pytest.mark.parametrize("ending", [b"\n", b"", b"\r\n"])
def test_a_block_is_read_by_count_whatever_it_holds_and_however_it_ends(header, ending):
    payload = b"\n\n#1\r\n\n\n" * 2
    with scripted(*[(b"A?\n", header + payload + ending)] * 2, (b"B?\n", b"next\n")) as scpi:
        assert scpi.array("A?", count=2).tobytes() == scpi.array("A?", count=2).tobytes() == payload
        assert scpi.query("B?") == "next"


@pytest.mark.parametrize(("reply", "words"), [(b"#18" + bytes(8), "8 bytes"), (b"1,2,3\n", "2 numbers")])
def test_a_wrong_block_is_refused(reply, words):
    with scripted((b"A?\n", reply)) as scpi, pytest.raises(InstrumentError, match=words):
        scpi.array("A?", count=2)


def test_the_error_queue_is_emptied_and_reported():
    entries = [b'-113,"Undefined header"\n', b'-222, "Data out of range"\n', b' 0, "No error"\n']
    with (
        scripted((b"X\nSYST:ERR?\n", entries[0]), *[(b"SYST:ERR?\n", entry) for entry in entries[1:]]) as scpi,
        pytest.raises(InstrumentError, match=r"-113.*-222.* after X"),
    ):
        scpi.command("X")
