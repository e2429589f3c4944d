"""A smooth flight through a tracker's fixes, which are unequally noisy in range and angle, and now and then wild.

Speed, heading and climb are polynomials in time, and the path is their integral. So a straight line and a steady turn
are the two simplest models, and a term is added only where the BIC says that the fixes need it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from isarlab.core import InputError, Real, Track, east_north_up_m

_MOST_TERMS = (4, 7, 3)
_WILD_DEVIATIONS = 4.5
_LEAST_NOISE_M = 0.01
_LEAST_REACH_S = 10.0
_NODES = np.linspace(-1, 1, 65)


@dataclass(frozen=True)
class Flight:
    """`parameters` are the place at the middle time, then the terms of ground speed, heading and climb."""

    middle_s: float
    half_s: float
    terms: tuple[int, ...]
    parameters: Real

    def velocity(self, time_s: Real) -> Real:
        pieces = np.split(self.parameters[3:], np.cumsum(self.terms)[:-1])
        speed, heading, climb = (polynomial.polyval((time_s - self.middle_s) / self.half_s, piece) for piece in pieces)
        return np.stack([speed * np.sin(heading), speed * np.cos(heading), climb], axis=-1)

    def place(self, time_s: Real) -> Real:
        nodes_s = self.middle_s + self.half_s * _NODES
        path = CubicSpline(nodes_s, self.velocity(nodes_s)).antiderivative()
        return self.parameters[:3] + path(time_s) - path(self.middle_s)

    def with_parameters(self, parameters: Real) -> "Flight":
        return Flight(self.middle_s, self.half_s, self.terms, parameters)

    def with_term(self, which: int) -> "Flight":
        terms = tuple(count + (index == which) for index, count in enumerate(self.terms))
        return Flight(
            self.middle_s, self.half_s, terms, np.insert(self.parameters, 3 + sum(self.terms[: which + 1]), 0.0)
        )


@dataclass(frozen=True)
class FlightFit:
    flight: Flight
    covariance: Real
    fixes: int
    wild: int


def fit_flight(track: Track, first_s: float, last_s: float) -> FlightFit:
    """From the fixes within some seconds of that span. Raises unless they cover it."""
    step_s = float(np.median(np.diff(track.time_s))) if track.time_s.size > 1 else 0.0
    inside_s = np.concatenate([[first_s], track.time_s[(track.time_s > first_s) & (track.time_s < last_s)], [last_s]])
    uncovered = track.time_s[0] > first_s + 1.5 * step_s or track.time_s[-1] < last_s - 1.5 * step_s
    reach_s = max(_LEAST_REACH_S, 6 * step_s)
    near = (track.time_s >= first_s - reach_s) & (track.time_s <= last_s + reach_s)
    spans = f"the track runs from {track.time_s[0]:.1f} to {track.time_s[-1]:.1f} s"
    spans += f" and the capture from {first_s:.1f} to {last_s:.1f} s"
    if uncovered:
        raise InputError(f"{spans}, so it is not covered; check the clocks and the time zone")
    if np.unique(track.time_s[near]).size < 4 or np.diff(inside_s).max() > 2 * reach_s:
        raise InputError(f"{spans}, but it has too few fixes there; was the target lost?")

    time_s, azimuth_deg, elevation_deg = track.time_s[near], track.azimuth_deg[near], track.elevation_deg[near]
    places = east_north_up_m(track.range_m[near], azimuth_deg, elevation_deg)
    # Each fix's own axes: along the beam, across it, and up across it.
    ones = np.ones(time_s.size)
    beams = (azimuth_deg, elevation_deg), (azimuth_deg + 90, 0 * ones), (azimuth_deg, elevation_deg + 90)
    axes = np.stack([east_north_up_m(ones, *beam) for beam in beams], axis=1)
    noise_m = _noise_m(time_s, places, axes)

    def misses(flight: Flight) -> Real:
        return np.einsum("fab,fb->fa", axes, flight.place(time_s) - places) / noise_m

    def refit(flight: Flight, kept: np.ndarray | slice = slice(None), loss: str = "soft_l1") -> tuple[Flight, Real]:
        found = least_squares(
            lambda p: misses(flight.with_parameters(p))[kept].ravel(),
            flight.parameters,
            loss=loss,
            f_scale=2,
            x_scale="jac",
            ftol=1e-7,
        )
        return flight.with_parameters(found.x), found.jac

    def criterion(flight: Flight) -> float:
        costs = np.minimum(misses(flight) ** 2, _WILD_DEVIATIONS**2)
        # Gross misfit must still count, or a turn too tight for a line would look no worse than the next model.
        return float(
            costs.sum() + np.log1p(abs(misses(flight))).sum() * 0.1 + 2 * np.log(time_s.size) * flight.parameters.size
        )

    flight = refit(_straight_start(time_s, places, min(first_s, time_s[0]), max(last_s, time_s[-1])))[0]
    while flight.parameters.size < 1.5 * time_s.size:
        richer = [refit(flight.with_term(which))[0] for which in range(3) if flight.terms[which] < _MOST_TERMS[which]]
        best = min(richer, key=criterion, default=flight)
        if criterion(best) >= criterion(flight):
            break
        flight = best
    scatter = np.maximum(1.4826 * np.median(abs(misses(flight)), axis=0), 1)
    kept = (abs(misses(flight)) < _WILD_DEVIATIONS * scatter).all(axis=1)
    noise_m = noise_m * scatter
    flight, jacobian = refit(flight, kept, "linear")
    return FlightFit(
        flight, np.linalg.pinv(jacobian.T @ jacobian, rcond=1e-15, hermitian=True), time_s.size, int((~kept).sum())
    )


def _noise_m(time_s: Real, places: Real, axes: Real) -> Real:
    """Along each axis, from how far a fix lies off the line between its neighbours."""
    share = ((time_s[1:-1] - time_s[:-2]) / np.maximum(time_s[2:] - time_s[:-2], 1e-9))[:, None]
    off = (places[1:-1] - (1 - share) * places[:-2] - share * places[2:]) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return np.maximum(1.4826 * np.median(abs(np.einsum("fab,fb->fa", axes[1:-1], off)), axis=0), _LEAST_NOISE_M)


def _straight_start(time_s: Real, places: Real, first_s: float, last_s: float) -> Flight:
    half, middle_s = time_s.size // 2, (first_s + last_s) / 2
    velocity = np.median(
        (places[-half:] - places[:half]) / np.maximum(time_s[-half:] - time_s[:half], 1e-9)[:, None], axis=0
    )
    place = np.median(places - np.outer(time_s - middle_s, velocity), axis=0)
    motion = np.hypot(*velocity[:2]), np.arctan2(*velocity[:2]), velocity[2]
    return Flight(middle_s, (last_s - first_s) / 2, (1, 1, 1), np.concatenate([place, motion]))
