"""The driver against what real Grbl 1.1h and grblHAL 1.1f firmware was seen to send."""

from contextlib import contextmanager

import pytest

from isarlab.instruments import InstrumentError, PositionLostError, UnsafeError
from isarlab.sim_hardware.instruments._replay import Replay
from isarlab.sim_hardware.instruments._server import Server
from tests.bench import connect, make_bench, served, url

IDLE = b"<Idle|MPos:0.000,0.000,0.000|FS:0,0>\r\n"
ASKING = [
    (b"$I\n", b"[VER:1.1h.20190825:]\r\nok\r\n"),
    (b"$$\n", b"$10=1\r\n$13=0\r\n$22=1\r\nok\r\n"),
    (
        b"$#\n",
        b"[G54:0.000,0.000,0.000]\r\n[G55:9.000,0.000,0.000]\r\n[G92:0.000,0.000,0.000]\r\n[TLO:0.000]\r\nok\r\n",
    ),
    (b"$G\n", b"[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]\r\nok\r\n"),
]
WAKING = [(b"?", b"error:7\r\n\r\nGrbl 1.1h ['$' for help]\r\n" + IDLE), *ASKING, (b"?", IDLE)]
MOVE = b"G21 G90 G94 G1 X10.0000 F300.000\n"
DWELL = b"G4 P0.050\n"
STOPPING = [(b"!?", b"<Alarm|MPos:1,0,0>\r\n"), (b"\x18?", b"<Alarm|MPos:1,0,0>\r\n")]


@contextmanager
def replaying(*exchanges):
    replay = Replay(*exchanges)
    with Server(replay) as server, connect("turntable", "grbl", url(server)) as table:
        yield table
    assert not replay.left


@pytest.mark.parametrize(
    "reports",
    [
        [b"<Idle|MPos:10.000,0.000,0.000|FS:0,0|Pn:PXYZRHS>"],
        [b"[MSG:]\r\n<Idle|Bf:99,1023|WPos:10.000,0.000,0.000|FS:0,0>"],
        [b"<Idle|MPos:13.000,0.000,0.000|FS:0,0|WCO:3.000,0.000,0.000>"],
    ],
)
def test_an_idle_report_just_after_the_move_is_not_arrival(reports):
    under_way = [
        (b"?", b"<Run|MPos:0.032,0.000,0.000|FS:78,0|Pn:PXYZRHS>\r\n"),
        (b"?", b"<Run|MPos:0.512,0.000,0.000|Bf:99,1023|FS:240,0>\r\nok\r\n"),
    ]
    read_back = [(b"?", report + b"\r\n") for report in reports]
    with replaying(*WAKING, (MOVE, IDLE + b"ok\r\n"), (DWELL, b""), *under_way, *read_back) as table:
        assert table.identity == "GRBL 1.1h.20190825"
        table.start(10, 5)
        assert table.wait(0.05) == 10


@pytest.mark.parametrize(
    ("reply", "kind", "words"),
    [
        (b"ALARM:9\r\n", UnsafeError, "homes Z first"),
        (b"ALARM:1\r\n", UnsafeError, "hard limit"),
        (b"ALARM:3\r\n\r\nGrbl 1.1h ['$' for help]\r\n[MSG:'$H'|'$X' to unlock]\r\n", PositionLostError, "reset while"),
        (b"\r\nGrblHAL 1.1f ['$' or '$HELP' for help]\r\n", PositionLostError, "lost its position"),
    ],
)
def test_trouble_during_a_move_is_named(reply, kind, words):
    with replaying(*WAKING, (MOVE, b"ok\r\n"), (DWELL, reply), *STOPPING) as table:
        table.start(10, 5)
        with pytest.raises(kind, match=words):
            table.wait(0.05)


def test_an_error_is_cleared_with_the_blank_line_that_grblhal_needs():
    with (
        replaying(*WAKING, (MOVE, b"error:36\r\n"), (b"\n", b"ok\r\n"), *STOPPING) as table,
        pytest.raises(InstrumentError, match="error:36"),
    ):
        table.start(10, 5)


def test_a_hold_is_left_to_finish_before_the_reset_that_clears_the_move():
    holding = [
        (b"!?", b"<Hold:1|MPos:1,0,0>\r\n"),
        (b"?", b"<Hold:0|MPos:2,0,0>\r\n"),
        (b"\x18?", b"<Idle|MPos:2,0,0>\r\n"),
    ]
    with replaying(*WAKING, (MOVE, b"ok\r\n"), *holding) as table:
        table.start(10, 5)


def test_a_locked_controller_is_not_unlocked_behind_the_users_back():
    locked = (b"?", b"<Alarm|MPos:0,0,0>\r\n")
    with replaying(locked, *ASKING, locked) as table, pytest.raises(PositionLostError, match="home it"):
        table.position()


@pytest.mark.parametrize("quirk", ["grblhal", "fluidnc", "reset-on-connect"])
def test_each_firmware_moves_for_longer_than_the_time_out(quirk):
    bench = make_bench(speed=1, quirks=(quirk,))
    with (
        served("grbl", bench) as (_, address),
        connect("turntable", "grbl", address, timeout_s=0.2, dtr=False) as table,
    ):
        table.start(-5, 5)
        assert table.wait(0.05) == -5
        assert bench.clock.now() >= bench.motor.rest_time_s + 0.05
