import numpy as np
import pytest
import yaml

from isarlab import IsarlabWarning, acquire, focus
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper
from isarlab.sim_hardware.physics import Flight, Point, Rotor, Scene, Swing, receiver_noise
from isarlab.sim_hardware.physics._antennas import Stand
from isarlab.sim_hardware.physics._motion import Motion
from tests.bench import make_bench
from tests.field import facts
from tests.support import ROOT, C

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


def test_a_flight_that_speeds_up_and_tightens_follows_its_own_velocity():
    flight, time_s = Flight(5000, 30, 100, 80, 0, 2, 5, 0.5), np.linspace(0, 20, 2001)
    east_m, north_m, _ = flight.place_m(time_s)
    velocity = np.gradient(north_m + 1j * east_m, time_s)[1:-1]
    expected = (100 + 5 * time_s) * np.exp(1j * np.radians(80 + 2 * time_s + 0.25 * time_s**2))
    np.testing.assert_allclose(velocity, expected[1:-1], rtol=1e-5)


def test_a_ship_swings_and_a_rotor_turns():
    def lean_m(**swing):
        northwards = Flight(1000, 0, 0, 0, **{name: Swing(*its) for name, its in swing.items()})
        return np.subtract(northwards.place_m(1.0, (0, 0, 10)), (0, 1000, 0))

    assert lean_m(roll=(30, 4)) == pytest.approx([5, 0, 75**0.5])
    assert lean_m(pitch=(30, 4)) == pytest.approx([0, -5, 75**0.5])
    time_s = np.linspace(0, 0.1, 1001)
    for axis, speed_m_s in (("up", 2 * np.pi * 20), ("forward", 0)):
        paths = Flight(1e5, 0, 0, 0).paths_of(time_s, Rotor((0, 0, 0), 2, 10, 3, 0, axis))
        assert max(abs(np.gradient(distance_m, time_s)).max() for distance_m, _ in paths) == pytest.approx(
            speed_m_s, abs=0.1
        )


def test_a_simulated_field_run_has_its_clutter_interference_and_second_target(tmp_path):
    settings = yaml.safe_load((ROOT / "examples" / "ship.yaml").read_text())
    flight = {"range_m": 3020, "azimuth_deg": 1, "speed_m_s": 30, "heading_deg": 170}
    points = [{"x_m": 4, "y_m": 1, "rcs_dbsm": 5}, {"x_m": -5, "y_m": 0, "rcs_dbsm": 3}]
    settings["schedule"] = {"prf_hz": 160, "duration_s": 0.8}
    settings["simulation"] |= {"other_targets": [{"flight": flight, "scatterers": points}]}
    with pytest.warns(IsarlabWarning, match="2 targets|not well focused"):
        found = facts(focus(acquire(settings, tmp_path / "run.h5", simulate=True), remove_clutter=True))
    assert sorted(row["range_rate_m_s"] for row in found["targets"]) == pytest.approx([-29.4, -4.7], abs=1)
    assert np.mean(found["interference_hz"]) == pytest.approx(9.6e9, abs=1e6)
    assert found["clutter_over_the_rest_db"] > 3
