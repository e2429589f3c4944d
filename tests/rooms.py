"""Solid targets in simulated rooms, measured without the instruments between, and their true far fields."""

from dataclasses import dataclass, replace

import numpy as np

from isarlab import Capture, Standard, calibrate, form_image, measure_calibration
from isarlab.acquisition.campaign._lab import GeometrySettings
from isarlab.acquisition.scans._geometry import geometry_arrays
from isarlab.sim_hardware.physics import Point, Scene, receiver_noise
from isarlab.sim_hardware.physics._antennas import RADAR_CONSTANT_M, Stand
from isarlab.sim_hardware.physics._room import Room
from isarlab.sim_hardware.physics._shapes import Cylinder, Plate, Sphere
from tests.support import C, noise

FAR_M = 1e5


def echoes(scene, angle_deg, frequency_hz):
    """(angle, frequency), as an ideal calibration would give them."""
    range_m = np.hypot(scene.stand.range_m, scene.stand.separation_m / 2)
    sweeps = [scene.transmission(frequency_hz, np.full(frequency_hz.size, angle)) for angle in angle_deg]
    return np.array(sweeps) * range_m**2 / RADAR_CONSTANT_M * np.exp(4j * np.pi * frequency_hz * range_m / C)


def far_field(scene, angle_deg, frequency_hz):
    return echoes(Scene(scene.points, Stand(FAR_M, scene.stand.elevation_deg), scene.shapes), angle_deg, frequency_hz)


def geometry_of(scene, angle_deg):
    settings = GeometrySettings(**{name: getattr(scene.stand, name) for name in GeometrySettings.model_fields})
    return geometry_arrays(settings, {"angle_deg": np.asarray(angle_deg, float)})


def ideal_capture(scene, angle_deg, frequency_hz):
    geometry = geometry_of(scene, angle_deg) | {"reference_range_m": None}
    return Capture(echoes(scene, angle_deg, frequency_hz), frequency_hz, **geometry, scale="sqrt(m2)")


def ideal_scan(scene, angle_deg, frequency_hz, **axis):
    """The angles at each place of one more axis, which is given by its name in `Stand`."""
    ((name, places),), sweeps, routes = axis.items(), [], []
    for moved in (scene.with_horns_moved(**{name: place}) for place in places):
        routes.append(route := moved.stand.direct_route(np.asarray(angle_deg, float)))
        to_centre_m2 = np.prod([np.linalg.norm(horn.place_m[0]) for horn in (route.sender, route.receiver)])
        for angle in angle_deg:
            sweeps.append(moved.transmission(frequency_hz, np.full(frequency_hz.size, angle)) * to_centre_m2)
    return Capture(
        np.array(sweeps) / RADAR_CONSTANT_M,
        frequency_hz,
        antenna_m=np.concatenate([route.sender.place_m for route in routes]),
        receiver_m=np.concatenate([route.receiver.place_m for route in routes]) if scene.stand.separation_m else None,
        aim_m=None if name == "tilt_deg" else np.concatenate([route.sender.aim_m for route in routes]),
        reference_range_m=0,
        beamwidth_deg=scene.stand.beamwidth_deg,
        scale="sqrt(m2)",
    )


@dataclass(frozen=True)
class Chamber:
    scene: Scene
    room: Room
    frequency_hz: np.ndarray
    sphere_m: float = 0.2
    if_bandwidth_hz: float = 10.0
    each_angle: bool = False
    seed: int = 0

    def raw(self, scene, angle_deg, first_sweep, averages=1):
        hz, random = self.frequency_hz, np.random.default_rng([self.seed, first_sweep])
        scene, sweeps = replace(scene, floor=self.room.floor), []
        for count, angle in enumerate(angle_deg, first_sweep):
            table_deg = np.full(hz.size, angle)
            sweep = (scene.transmission(hz, table_deg) + self.room.echoes(scene, hz, table_deg)) * self.room.cables(
                hz, count
            )
            sweeps.append(sweep + receiver_noise(random, hz.size, self.if_bandwidth_hz / averages, 0))
        return Capture(sweeps, hz, **geometry_of(scene, angle_deg))

    def standards(self, angle_deg, shape=None):
        empty, middle = replace(self.scene, points=(), shapes=()), [min(angle_deg, key=abs)]
        return {
            "background": self.raw(empty, angle_deg, 1) if self.each_angle else self.raw(empty, middle, 1, 16),
            "reference": self.raw(replace(empty, shapes=(shape or Sphere((0, 0, 0), self.sphere_m),)), middle, 40, 16),
            "standard": Standard.sphere(self.sphere_m),
        }

    def calibrated(self, angle_deg, **options):
        raw = self.raw(self.scene, angle_deg, 70)
        return calibrate(raw, measure_calibration(raw, **self.standards(angle_deg)), **options)


def wall_case(range_m, behind_m, over_sphere_db):
    """Two points, and a wall whose echo is that much stronger than the 0.2 m sphere's."""
    wall_m = range_m + behind_m
    room = Room(wall_m=wall_m, wall_dbsm=-15 + over_sphere_db + 40 * np.log10(wall_m / range_m))
    points = Point(0.2, -0.1, -10), Point(-0.12, 0.12, -20)
    return Chamber(Scene(points, Stand(range_m)), room, np.linspace(8e9, 12e9, 321))


def points_error_db(chamber):
    """The worst of its points' levels in an image."""
    capture, errors = chamber.calibrated(np.linspace(8, -8, 33)), []
    for point in chamber.scene.points:
        extent_m = point.x_m - 0.01, point.x_m + 0.01, point.y_m - 0.01, point.y_m + 0.01
        image = form_image(capture, extent_m=extent_m, pixel_m=0.002, window="hann")
        errors.append(20 * np.log10(abs(image.values).max()) - point.rcs_dbsm)
    return max(map(abs, errors))


def random_case(seed):
    """A chamber, the angles to measure in it, and its target's whole height."""
    random = np.random.default_rng(seed)
    uniform = random.uniform
    range_m, height_m = uniform(2, 5), float(np.exp(uniform(np.log(0.05), np.log(0.6))))
    radius_m = uniform(0.06, 0.12) * range_m

    def place(spare_m=0.0):
        return (*uniform(-0.6, 0.6, 2) * radius_m, uniform(-0.5, 0.5) * spare_m)

    shapes = []
    for index in range(random.integers(1, 5)):
        its_m = height_m * (1 if index == 0 else uniform(0.2, 1))
        x, y, z = place(height_m - its_m)
        kind, turn = random.choice(["plate", "upright", "lying", "sphere"], p=[0.35, 0.3, 0.2, 0.15]), uniform(-30, 30)
        if kind == "plate":
            shapes.append(
                Plate((x, y, z), uniform(0.3, 1.2) * radius_m, its_m, turn, random.choice([0, 0, uniform(-15, 15)]))
            )
        elif kind == "upright":
            shapes.append(Cylinder((x, y, z - its_m / 2), (x, y, z + its_m / 2), uniform(0.04, 0.15)))
        elif kind == "lying":
            half = uniform(0.2, 0.6) * radius_m * np.exp(1j * np.radians(turn))
            shapes.append(
                Cylinder((x - half.real, y - half.imag, z), (x + half.real, y + half.imag, z), min(its_m, 0.15))
            )
        else:
            shapes.append(Sphere((x, y, z), min(its_m, 0.25)))
    horns = {"beamwidth_deg": uniform(17, 40), "separation_m": uniform(0, 0.3)} if random.random() < 0.75 else {}
    room = Room(
        cable_delay_s=uniform(0, 20e-9),
        ripple_db=uniform(0, 0.8),
        leakage_dbsm=uniform(-10, 20),
        wall_dbsm=uniform(-35, 0),
        wall_m=range_m + radius_m + uniform(0.6, 2.5),
        mount_dbsm=uniform(-50, -32),
        mount_offset_m=uniform(0, 0.04),
        floor_db=uniform(-45, -28) if random.random() < 0.5 else None,
        floor_depth_m=uniform(0.8, 1.5),
        drift_db=uniform(0, 0.4),
        drift_s=uniform(0, 4e-12),
    )
    middle_hz, band_hz = uniform(7e9, 11e9), uniform(2e9, 3.5e9)
    # The whole room fits in the unambiguous range.
    points = int(2 * band_hz / C * (room.wall_m + 0.13 * range_m + 1.5))
    frequency_hz = middle_hz + band_hz * np.linspace(-0.5, 0.5, points)
    step_deg = np.degrees(C / frequency_hz[-1] / 2 / (3.2 * radius_m))
    angle_deg = (
        random.choice([-1, 1])
        * step_deg
        * np.arange(-(half := int(uniform(18, 30) / step_deg)), half + random.integers(2))
    )
    scene = Scene((), Stand(range_m, **horns), tuple(shapes))
    chamber = Chamber(
        scene, room, frequency_hz, uniform(0.12, 0.3), 10 ** uniform(0.5, 2.5), random.random() < 0.4, seed
    )
    return chamber, angle_deg, height_m


def random_scan(seed):
    """A random case's target, and a scan of it in height or tilt that may fall short of it. With noise, and no room."""
    chamber, angle_deg, height_m = random_case(seed)
    random, scene = np.random.default_rng([seed, 1]), chamber.scene
    range_m, frequency_hz = scene.stand.range_m, chamber.frequency_hz[::4]
    wavelength_m = C / frequency_hz[-1]
    half_m = height_m / 2 + random.uniform(0, 2) * np.sqrt(wavelength_m * range_m)
    heights_m = np.linspace(-half_m, half_m, 3 + int(half_m * 4 * (2.5 * height_m + 0.3) / (wavelength_m * range_m)))
    axis = {"height_m": heights_m} if random.random() < 0.6 else {"tilt_deg": np.degrees(heights_m / range_m)}
    capture = ideal_scan(scene, angle_deg[abs(angle_deg) < 15], frequency_hz, **axis)
    return scene, replace(capture, samples=capture.samples + 10 ** (-55 / 20) * noise(capture.samples.shape, seed))


def errors_db(pattern, truth, channel=0):
    """(trusted angle, frequency) twice: each row's error, and its stated uncertainty."""
    error_db = 20 * np.log10(abs(pattern.values[channel]) / abs(truth))
    return error_db[pattern.trusted], pattern.uncertainty_db[channel, pattern.trusted]
