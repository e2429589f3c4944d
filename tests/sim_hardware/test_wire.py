import time

import numpy as np
import pytest

from isarlab.sim_hardware.instruments._registry import simulator_for
from isarlab.sim_hardware.instruments.turntable._grbl import SimulatedGrbl
from isarlab.sim_hardware.instruments.vna._keysight_pna import SimulatedPna
from tests.bench import make_bench, talking_to


@pytest.mark.parametrize(
    ("message", "reply", "code"),
    [
        ("sense:frequency:start 8 GHz;STAR?", b"+8.00000000000E+09\n", 0),
        ("SENS1:SWE:POIN 201.0000000;:SENS:SWE:POIN?;*OPC?", b"+201;+1\n", 0),
        ("SENS:FREQ:STOP 1e12;STOP?", b"+6.70000000000E+10\n", 0),
        ("SENS:FREQ:BEGIN?", b"", -113),
        ("SENS:FREQU:STAR?", b"", -113),
        ("SENS:FREQ:STAR 1e9;SENS:FREQ:STAR?", b"", -113),
        ("SENS:FREQ:STAR", b"", -109),
        ("SENS:FREQ:STAR soon", b"", -104),
        ("CALC:PAR:SEL 'a;b'", b"", -224),
    ],
)
def test_scpi_is_strict(message, reply, code):
    pna = SimulatedPna(make_bench())
    assert pna.answer(message) == reply
    assert int(pna.answer("SYST:ERR?").split(b",")[0]) == code


def test_blocks_follow_format_and_byte_order():
    pna = SimulatedPna(make_bench())
    pna.answer("SENS:FREQ:STAR 1e9;STOP 2e9;:SENS:SWE:POIN 2")
    assert pna.answer("FORM REAL,32;:CALC:X?") == b"#18" + np.array([1e9, 2e9], ">f4").tobytes() + b"\n"
    assert (
        pna.answer("FORM REAL,64;:FORM:BORD SWAP;:CALC:X?") == b"#216" + np.array([1e9, 2e9], "<f8").tobytes() + b"\n"
    )


@pytest.mark.parametrize("speed", [None, 5])
@pytest.mark.parametrize("waits", [True, False])
def test_a_client_that_takes_ok_for_arrival_gets_a_smeared_sweep(speed, waits):
    bench = make_bench(speed)
    with talking_to(SimulatedGrbl(bench)) as table, talking_to(SimulatedPna(bench)) as vna:
        vna.ask("SENS:FREQ:STAR 8e9;STOP 12e9;:SENS:BWID 100;:SENS:SWE:POIN 101;*OPC?")
        assert table.ask("G1 X15 F600") == "ok"
        if waits:
            assert table.ask("G4 P0.01") == "ok"
        vna.ask("SENS:SWE:MODE SING;*OPC?")
        trace = np.array(vna.ask("CALC:DATA? SDATA").split(","), float).view(complex)
    still = bench.scene.transmission(np.linspace(8e9, 12e9, 101), np.full(101, 15))
    likeness = abs(np.vdot(still, trace)) / np.linalg.norm(still) / np.linalg.norm(trace)
    assert likeness > 0.999 if waits else likeness < 0.7


def test_grbl_answers_as_the_firmware_does():
    with talking_to(SimulatedGrbl(make_bench(speed=1))) as table:
        table.send("\x18")
        assert table.read() == "Grbl 1.1h ['$' for help]"
        table.send("G21 G90\r\n")
        assert [table.read(), table.read()] == ["ok", "ok"]
        assert [table.ask(line) for line in ("G1 X1", "G21", "G1 A10")] == ["error:22", "ok", "error:20"]
        assert table.ask("G1 X1000 F1200") == "ok"
        time.sleep(1)
        assert table.ask("?").startswith("<Run|MPos:")
        table.send("!")
        assert table.ask("?").startswith("<Hold:1|")
        table.send("~\x18")
        assert [table.read() for _ in range(3)] == ["ALARM:3", "Grbl 1.1h ['$' for help]", "[MSG:'$H'|'$X' to unlock]"]
        assert table.ask("?").startswith("<Alarm|")
        assert table.ask("G1 X0 F100") == "error:9"


@pytest.mark.parametrize(
    "name", ["keysight-pna", "keysight-ena", "keysight-fieldfox", "copper-mountain", "rohde-schwarz", "anritsu"]
)
def test_what_ordinary_clients_send_first_is_taken(name):
    vna = simulator_for(name, make_bench(quirks=("left-misconfigured",)))[0]
    for message in ("SENS:SWE:POIN 11", "*RST", "*CLS", "SYST:PRES", "SENS:FREQ:CENT 5 GHz", "SENS:FREQ:SPAN 2e9"):
        vna.answer(message)
    vna.answer("SENS:AVER:COUN 8;CLE")
    replies = vna.answer("SENS:FREQ:STAR?;STOP?;:SENS:SWE:POIN?;:SENS:AVER:COUN?").split(b";")
    assert list(map(float, replies)) == [4e9, 6e9, 201, 8]
    assert not vna.errors
