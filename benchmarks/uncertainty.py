"""Whether levels are right, and their uncertainty true: strong walls, random rooms and solid targets, and scans."""

import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from timing import print_table

from isarlab import rcs
from tests.rooms import errors_db, far_field, points_error_db, random_case, random_scan, wall_case

# None of these was used in setting the budget.
SEEDS = range(1000, 1200)
_SCANS = 20


def one_room(seed: int) -> np.ndarray:
    """For each trusted row: its error, its stated uncertainty, its level below the peak, and the target's height."""
    chamber, angle_deg, height_m = random_case(seed)
    with warnings.catch_warnings(action="ignore"):
        pattern = rcs(chamber.calibrated(angle_deg), target_height_m=height_m)
    truth = far_field(chamber.scene, angle_deg, pattern.frequency_hz)
    level_db = 20 * np.log10(abs(truth[pattern.trusted]))
    columns = *errors_db(pattern, truth), level_db - level_db.max(axis=0), np.full(level_db.shape, height_m)
    return np.stack(columns).reshape(4, -1)


def rooms() -> None:
    with ProcessPoolExecutor() as pool:
        each = list(pool.map(one_room, SEEDS))
    error_db, stated_db, level_db, height_m = np.hstack(each)
    kinds = {"All": height_m > 0, "Within 15 dB of the peak": level_db > -15}
    kinds |= {"Under 0.15 m tall": height_m < 0.15, "Over 0.3 m tall": height_m > 0.3}
    print_coverage(kinds, error_db, stated_db, each)


def print_coverage(kinds: dict, error_db: np.ndarray, stated_db: np.ndarray, each: list) -> None:
    covered = abs(error_db) <= 2 * stated_db
    rows = [
        [name, f"{covered[its].mean():.1%}", *(f"{np.median(abs(db[its])):.2f} dB" for db in (stated_db, error_db))]
        for name, its in kinds.items()
    ]
    print_table(["Trusted rows", "Within two deviations", "Median stated", "Median error"], rows)
    by_room = np.array([np.mean(abs(one[0]) <= 2 * one[1]) for one in each])
    print(f"{np.sum(by_room < 0.9)} of {len(each)} are under 90 %, and the worst has {by_room.min():.0%}\n")


def one_scan(seed: int) -> np.ndarray:
    """As `one_room`, without the height."""
    scene, capture = random_scan(seed)
    with warnings.catch_warnings(action="ignore"):
        pattern = rcs(capture)
    truth = far_field(scene, pattern.angle_deg, pattern.frequency_hz)
    level_db = 20 * np.log10(abs(truth))
    return np.stack([*errors_db(pattern, truth), (level_db - level_db.max(axis=0))[pattern.trusted]]).reshape(3, -1)


def scans() -> None:
    with ProcessPoolExecutor() as pool:
        each = [one for one in pool.map(one_scan, SEEDS[:_SCANS]) if one.size]
    error_db, stated_db, level_db = np.hstack(each)
    print_coverage({"All": level_db < 1, "Within 15 dB of the peak": level_db > -15}, error_db, stated_db, each)
    print(f"{_SCANS - len(each)} of {_SCANS} scans fell short of their target, and said so\n")


def walls() -> None:
    cases = itertools.product((2, 3, 4, 5), (0.3, 0.5, 0.8, 1.2, 2, 3), range(-20, 16, 5))
    errors = [points_error_db(wall_case(*case)) for case in cases]
    print(f"Worst level of a point, with {len(errors)} walls: {max(errors):.3f} dB\n")


if __name__ == "__main__":
    walls()
    rooms()
    scans()
