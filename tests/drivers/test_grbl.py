import threading
from contextlib import closing

import pytest

from isarlab.core._errors import InstrumentError
from isarlab.drivers.turntable import _grbl
from isarlab.drivers.turntable._grbl import Grbl
from isarlab.sim_hardware._grbl import SimulatedGrbl
from isarlab.sim_hardware._server import Server
from tests.bench import Script, make_bench, url

WAKING = [
    (b"?", b"error:7\r\n\r\nGrbl 1.1h ['$' for help]\r\n<Idle|MPos:0.000,0.000,0.000|FS:0,0>\r\n"),
    (b"$I\n", b"[VER:1.1h.20190825:]\r\nok\r\n"),
    (b"G21 G90 G94\n", b"ok\r\n"),
]
MOVE = (b"G1 X10.0000 F300.000\n", b"ok\r\n")
DWELL = b"G4 P0.050\n"


@pytest.mark.parametrize(
    "reports",
    [
        [b"<Idle|MPos:10.000,0.000,0.000|FS:0,0|Pn:PXYZRHS>"],
        [b"[MSG:]\r\n<Idle|Bf:99,1023|WPos:10.000,0.000,0.000|FS:0,0>"],
        [b"<Idle|MPos:13.000,0.000,0.000|FS:0,0>", b"<Idle|MPos:13.000,0.000,0.000|FS:0,0|WCO:3.000,0.000,0.000>"],
    ],
)
def test_the_exact_conversation(reports):
    script = Script(*WAKING, MOVE, (DWELL, b"ok\r\n"), *[(b"?", report + b"\r\n") for report in reports])
    with Server(script) as server, closing(Grbl(url(server))) as table:
        assert table.identity == "Grbl 1.1h [VER:1.1h.20190825:]"
        assert table.move_to(10, 5, 0.05) == 10
    assert not script.left


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (b"ALARM:1\r\n", "hard limit"),
        (b"\r\nGrblHAL 1.1f ['$' or '$HELP' for help]\r\n", "lost its position"),
        (b"error:9\r\n", "locked"),
    ],
)
def test_trouble_during_a_move_is_named(reply, words):
    script = Script(*WAKING, MOVE, (DWELL, reply), (b"!?", b"<Alarm|MPos:1,0,0>\r\n"))
    with Server(script) as server, closing(Grbl(url(server))) as table, pytest.raises(InstrumentError, match=words):
        table.move_to(10, 5, 0.05)


def test_a_locked_controller_is_not_unlocked_behind_the_users_back():
    with Server(Script((b"?", b"<Alarm|MPos:0,0,0>\r\n"))) as server, pytest.raises(InstrumentError, match="home it"):
        Grbl(url(server))


def test_a_move_longer_than_the_time_out_is_waited_for(monkeypatch):
    monkeypatch.setattr(_grbl, "_REPLY_TIMEOUT_S", 0.8)
    bench = make_bench(speed=1)
    with Server(SimulatedGrbl(bench)) as server, closing(Grbl(url(server))) as table:
        assert table.move_to(-7, 5, 0.05) == -7
        assert bench.clock.now() >= bench.motor.rest_time_s + 0.05


def test_an_interrupted_move_is_stopped_with_its_position_kept(monkeypatch):
    bench, under_way = make_bench(speed=1), threading.Event()
    with Server(SimulatedGrbl(bench)) as server:
        table = Grbl(url(server))
        parse = table._parse_status

        def interrupt_once(line):
            if not under_way.is_set():
                under_way.set()
                raise KeyboardInterrupt
            return parse(line)

        monkeypatch.setattr(table, "_parse_status", interrupt_once)
        with pytest.raises(KeyboardInterrupt), closing(table):
            table.move_to(300, 5, 0)
        assert 0 < bench.motor.rest_position < 30
        with closing(Grbl(url(server))) as again:
            assert again.move_to(1, 20, 0) == 1
