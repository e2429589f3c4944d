"""Field targets from distances in the world, and how well an image shows them. Shares nothing with the simulator."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.spatial.transform import Rotation

from isarlab import Capture, form_image
from tests.support import C, noise

BAND = np.linspace(9.85e9, 10.15e9, 128)
K = 4 * np.pi / C * BAND


@dataclass(frozen=True)
class Aircraft:
    """Unit points (x + j y) that turn by `turn_rad`, at a rate that grows `growth` times, on a cubic path in range."""

    points: np.ndarray
    turn_rad: float
    path: tuple[float, ...]
    growth: float = 1.0

    @classmethod
    def drawn(cls, seed, count=15, fastest_m_s=300.0, **changes):
        random, points = np.random.default_rng(seed), []
        span_m, heading = random.uniform(8, 13), np.exp(1j * random.uniform(0, 7))
        while len(points) < count:
            along = random.uniform(-1, 1)
            on_body, on_wing = along + 0.08j * random.normal(), 0.2 - 0.45 * abs(along) + 0.9j * along
            place = span_m * heading * (on_body if len(points) % 2 else on_wing + 0.05 * random.normal())
            if all(abs(place - other) > 1.6 for other in points):
                points.append(place)
        path = random.uniform(3000, 9000), *random.uniform(-1, 1, 3) * [fastest_m_s, 12, 0.5]
        return replace(cls(np.array(points), random.choice([-1, 1]) * random.uniform(0.03, 0.05), path), **changes)

    def echo(self, time_s, dwell_s=0.0):
        """Times are from the middle of the capture."""
        at_s = time_s[:, None] + dwell_s * np.arange(K.size if dwell_s else 1)
        share = at_s / np.ptp(time_s)
        angle = self.turn_rad * (share + (self.growth - 1) / (self.growth + 1) * share**2)
        range_m = np.polyval(np.divide(self.path, [1, 1, 2, 6])[::-1], at_s)
        return sum(np.exp(-1j * K * (range_m + (place * np.exp(1j * angle)).imag)) for place in self.points)


def times(pulses=512, prf_hz=400.0):
    return (np.arange(pulses) - (pulses - 1) / 2) / prf_hz


def fixed_echoes(time_s, seed, level_db=15.0, sway_m=0.0, count=6):
    random = np.random.default_rng(seed + 500)
    sways_m = sway_m * np.sin(np.outer(random.uniform(2, 7, count), time_s) + random.uniform(0, 7, (count, 1)))
    ranges_m = random.uniform(3000, 3064, (count, 1)) + sways_m
    return 10 ** (level_db / 20) * np.exp(-1j * ranges_m[..., None] * K).sum(axis=0)


def captured(echo, time_s, snr_db=10.0, seed=0, **more):
    """The SNR is that of fifteen unit points in one sample."""
    samples = echo + np.sqrt(15 / 10 ** (snr_db / 10)) * noise(np.shape(echo), seed + 100)
    return Capture(samples, BAND, time_s=time_s - time_s[0], **{"reference_range_m": 0} | more)


def levels_db(image, places, hz_per_m=None, reach_m=0.45):
    """What it shows at each place, once it is shifted, and mirrored if need be, to fit best."""
    level = abs(image.values[0])
    across_m = image.x_m if image.x_m is not None else image.doppler_hz / hz_per_m
    rows, columns = np.nonzero((level == maximum_filter(level, 5)) & (level > 0.25 * level.max()))
    best = np.argsort(-level[rows, columns])[:80]
    peaks, sizes = across_m[columns[best]] + 1j * image.y_m[rows[best]], level[rows[best], columns[best]]

    def read(seen):
        return np.where(abs(peaks - seen[:, None]) < reach_m, sizes, 1e-3).max(axis=1)

    scales = [1] if image.x_m is None else np.linspace(0.85, 1.15, 13)
    shapes = [sign * scale * places.real + 1j * places.imag for sign in (1, -1) for scale in scales]
    trials = (read(shape - anchor + peak) for shape in shapes for anchor in shape for peak in peaks[:3])
    return 20 * np.log10(max(trials, key=lambda found: np.minimum(found, 1).sum()))


def aircraft_levels_db(image, aircraft, time_s):
    return levels_db(image, aircraft.points, K.mean() * abs(aircraft.turn_rad) / (2 * np.pi * np.ptp(time_s)))


def facts(value):
    return {name: item for step in value.provenance.steps for name, item in step.settings.items()}


MAST_M = np.array([5.0, 9.0, 13.0, 17.0])


def ship(seed, time_s, pitch_deg=1.5, roll_deg=4.0, yaw_deg=0.4, aspect_deg=None):
    """A 45 m hull with a mast of four points, on a swell, and under way."""
    random = np.random.default_rng(seed)
    hull = [
        (x + random.uniform(-1, 1), side * 3.0 * (1 - (x / 24) ** 2), 1.0)
        for x in range(-21, 22, 6)
        for side in (-1, 1)
    ]
    points = np.array([*hull, (-9, 0, 4), (-13, 1, 3), *((4, 0, height) for height in MAST_M)]).T
    swings = [
        np.radians(size) * np.sin(2 * np.pi * time_s / (period * random.uniform(0.85, 1.15)) + random.uniform(0, 7))
        for size, period in ((roll_deg, 9), (pitch_deg, 6), (yaw_deg, 13))
    ]
    aspect = np.radians(random.uniform(15, 40) * random.choice([-1, 1]) if aspect_deg is None else aspect_deg)
    sight = Rotation.from_euler("xyz", np.transpose(swings)).inv().apply([np.cos(aspect), np.sin(aspect), 0])
    range_m = 4000 + random.uniform(-9, 9) * time_s + 0.3 * np.sin(time_s + random.uniform(0, 7))
    return sum(np.exp(-1j * K * (range_m + along_m)[:, None]) for along_m in (sight @ points).T)


def mast_points(image):
    """How many points stand apart, by 6 dB, in the range cell that is widest in Doppler; the hull's are not counted."""
    level = abs(image.values[0])
    rows = np.flatnonzero(level.max(axis=1) > 0.5)
    row = max(rows, key=lambda row: (level[row] > 0.5).sum(), default=0)
    bright = np.flatnonzero(level[row] > 0.5)
    runs = np.split(bright, np.flatnonzero(np.diff(bright) > 1) + 1)
    hull = np.median(level[rows[abs(image.y_m[rows] - image.y_m[row]) < 6]].argmax(axis=1))
    return sum(abs(run.mean() - hull) > abs(bright - hull).max() / 8 for run in runs if run.size)


def trial(seed, snr_db=10.0, sway_m=None, dwell_s=0.0, prf_hz=400.0, **changes):
    """An aircraft's image with no flag but that for clutter, and its points' levels."""
    time_s, aircraft = times(512, prf_hz), Aircraft.drawn(seed, **changes)
    echo = aircraft.echo(time_s, dwell_s) + (0 if sway_m is None else fixed_echoes(time_s, seed, sway_m=sway_m))
    capture = captured(echo, time_s, snr_db, seed, dwell_s=dwell_s or None)
    image = form_image(capture, remove_clutter=None if sway_m is None else True)
    return image, aircraft_levels_db(image, aircraft, time_s)


def turning(seed):
    """A target that turns widely enough to be measured, in any number of points and noise; and its turn."""
    random, time_s = np.random.default_rng(seed + 900), times(256)
    changes = {"turn_rad": random.uniform(0.1, 0.2) * random.choice([-1, 1]), "growth": random.uniform(0.8, 1.25)}
    aircraft = Aircraft.drawn(seed, count=int(random.integers(8, 25)), fastest_m_s=100, **changes)
    aircraft = replace(aircraft, points=aircraft.points * 0.7)
    return captured(aircraft.echo(time_s), time_s, random.uniform(-5, 20), seed), abs(aircraft.turn_rad)
