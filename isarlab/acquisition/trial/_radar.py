"""The radar's part of a trial, from sweeps of a scene that stands still."""

import numpy as np

from isarlab.acquisition._radar import Radar
from isarlab.acquisition.campaign import Campaign
from isarlab.acquisition.trial._reflector import profiles_of
from isarlab.core import DB_PER_NEPER, Complex, Verdict

LESS_POWER_DB = 10.0
_LEAST_RANGE_DB = 20.0
# From one sweep to the next, of the strongest echo. More than this leaves a floor 30 dB under it.
_MOST_JITTER_DB, _MOST_JITTER_DEG = 0.25, 2.0
_MOST_COMPRESSION_DB = 0.2


def verdict(subject: str, passed: object, found: str, mend: str) -> Verdict:
    return Verdict(subject, bool(passed), found if passed else found + mend)


def cell_noise(sweeps: Complex) -> float:
    """The amplitude in one range cell: the median of the changes, since a few cells hold echoes that drift."""
    return float(np.sqrt(np.median(abs(np.diff(profiles_of(sweeps), axis=0)) ** 2) / np.log(2) / 2)) + 1e-30


def judge_noise(sweeps: Complex) -> Verdict:
    peak, noise = abs(profiles_of(sweeps).mean(axis=0)).max(), cell_noise(sweeps)
    found = f"{_db(noise):.0f} dB in a range cell, which is {_db(peak / noise):.0f} dB under the strongest echo"
    loud = _db(peak / noise) >= _LEAST_RANGE_DB
    return verdict("noise", loud, found, "; are the antennas connected?")


def judge_stability(sweeps: Complex) -> Verdict:
    echo = _strongest(sweeps, sweeps)
    steps = np.log(echo[1:] / echo[:-1])
    noise = 3 * cell_noise(sweeps) / abs(echo).mean()
    jitter_db = DB_PER_NEPER * np.sqrt(np.mean(steps.real**2))
    jitter_deg = np.degrees(np.sqrt(np.mean(steps.imag**2)))
    found = f"{jitter_db:.3f} dB and {jitter_deg:.2f} deg from one sweep to the next"
    steady = jitter_db < _MOST_JITTER_DB + DB_PER_NEPER * noise and jitter_deg < _MOST_JITTER_DEG + np.degrees(noise)
    return verdict("stability", steady, found, "; look for a loose cable, or something that moves")


def judge_overload(sweeps: Complex, weaker: Complex, less_db: float) -> Verdict:
    """A ratio does not depend on the source's power, unless a receiver or an amplifier compresses."""
    before, after = _strongest(sweeps[-2:], sweeps), _strongest(weaker, sweeps)
    compression_db = _db(abs(after).mean() / abs(before).mean())
    found = f"the strongest echo changes by {compression_db:.2f} dB with {less_db:.0f} dB less power"
    linear = abs(compression_db) < _MOST_COMPRESSION_DB + 3 * DB_PER_NEPER * cell_noise(weaker) / abs(after).mean()
    return verdict("overload", linear, found, ", so it is overloaded; lower power_dbm")


def judge_sweep_time(campaign: Campaign, radar: Radar, expected_s: float, taken_s: float) -> Verdict:
    found = f"{taken_s:.3g} s with its transfer, where {expected_s:.3g} s was expected"
    if campaign.schedule and campaign.schedule.prf_hz * radar.sweep_s > 1:
        return Verdict("sweep time", False, f"{found}; lower prf_hz to {1 / radar.sweep_s:.3g} or less")
    return Verdict("sweep time", True, found)


def _strongest(sweeps: Complex, like: Complex) -> Complex:
    return profiles_of(sweeps)[:, abs(profiles_of(like).mean(axis=0)).argmax()] + 1e-30


def _db(ratio: float) -> float:
    return float(20 * np.log10(ratio + 1e-30))
