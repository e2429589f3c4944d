import numpy as np
import pytest

from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper
from isarlab.sim_hardware.physics import Point, Scene, receiver_noise
from isarlab.sim_hardware.physics._antennas import Stand
from isarlab.sim_hardware.physics._motion import Motion
from tests.bench import make_bench
from tests.support import C

BAND = np.linspace(9e9, 10e9, 101)


def test_a_long_move_is_a_trapezoid():
    motion = Motion(acceleration=20)
    motion.move(1.0, -30, speed=10)
    assert motion.rest_time_s == pytest.approx(1 + 30 / 10 + 10 / 20)
    assert motion.position(np.array([0, 1.25, 2.5, 4.25, 9])) == pytest.approx([0, -0.625, -12.5, -29.375, -30])


def test_a_short_move_never_reaches_speed_and_the_next_waits_for_it():
    motion = Motion(acceleration=20)
    motion.move(0, 0.2, speed=10)
    motion.move(0, 0.0, speed=10)
    assert motion.rest_time_s == pytest.approx(0.4)
    assert (motion.speed(0.1), motion.speed(0.3)) == pytest.approx((2, -2))


def test_braking_takes_its_distance():
    motion = Motion(acceleration=20)
    motion.move(0, 100, speed=10)
    motion.brake(2.0)
    assert motion.rest_position == pytest.approx(17.5 + 2.5)


@pytest.mark.parametrize(("table_deg", "distance_m"), [(0, np.hypot(4, 0.5)), (90, 4.5), (-90, 3.5)])
def test_the_radar_equation_and_the_sense_of_rotation(table_deg, distance_m):
    trace = Scene((Point(0.5, 0, -10),), Stand(4.0)).transmission(BAND, np.full(101, table_deg))
    assert abs(trace) ** 2 == pytest.approx(
        (BAND / 1e8) ** 2 * (C / BAND) ** 2 * 0.1 / ((4 * np.pi) ** 3 * distance_m**4)
    )
    assert trace / abs(trace) == pytest.approx(np.exp(-4j * np.pi * BAND * distance_m / C))


def test_noise_follows_if_bandwidth_and_power():
    def level_db(*settings):
        return 10 * np.log10(np.mean(abs(receiver_noise(np.random.default_rng(0), 50_000, *settings)) ** 2))

    assert level_db(1e3, 0) == pytest.approx(-94, abs=0.1)
    assert level_db(1e4, -10) == pytest.approx(-74, abs=0.1)


def test_each_frequency_step_sees_the_table_where_it_then_is():
    bench = make_bench()
    bench.clock.now = lambda: now_s
    now_s = 0.0
    sweeper = Sweeper(bench, 9e9, 10e9)
    sweeper.points, sweeper.if_bandwidth_hz, sweeper.power_dbm = 101, 250, 100
    bench.motor.move(0, 90, speed=50)
    sweeper.trigger()
    now_s = sweeper.sweep_s / 2
    assert np.count_nonzero(sweeper.trace("S21")) in (50, 51)
    now_s = 10.0
    angle = np.radians(20 * (sweeper.sweep_s * (np.arange(101) + 0.5) / 101) ** 2 / 2)
    distance_m = np.hypot(0.4 + 3 * np.sin(angle), 0.1 + 3 * np.cos(angle))
    assert abs(np.angle(sweeper.trace("S21") * np.exp(4j * np.pi * BAND * distance_m / C))).max() < 1e-4
