"""Estimates a target's rotation from its echoes, which puts cross-range in metres and removes migration.

Turning through a small angle a gives a point at range y the phase k y a^2 / 2, so the chirp of each range cell grows
along range at a rate that tells the turn. That line is found on a short stretch of the aperture. From there the
stretch is doubled until it is whole, while the turn, its acceleration and the motion of the centre are moved to make
the exact polar image sharpest. Nothing tells the sense of the turn: the other one gives the mirror image.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.fft
from scipy.optimize import minimize

from isarlab.core import Capture, Grid, Real, centre_offset_m, phasor, single_threaded_blas, wavenumber
from isarlab.processing._sharpness import power_entropy
from isarlab.processing._slow_time import slow_time
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import PlaneWaves, range_axis_m
from isarlab.processing.motion._aperture import Aperture, Correction, apply_correction
from isarlab.processing.motion.autofocus import sharpness, softening

_FEWEST_PULSES = 32
_MOST_START_PULSES = 512
_CHIRPS_RAD = np.linspace(-16, 16, 65)
_LEAST_START_GAIN = 1.05
_LEAST_ENTROPY_GAIN = 0.25
_WORST_UNCERTAINTY = 0.1
# The parameters: the turn, its acceleration, and the centre's walk and phase by powers of time.
_WALK_POWERS, _PHASE_POWERS = np.array([1, 2, 3]), np.array([2, 3, 4])


@dataclass(frozen=True)
class _Estimate:
    parameters: Real
    entropy: float


def with_rotation(given: Capture, focused: Capture) -> Capture:
    """The capture with estimated angles; or `focused`, with a step that says why not.

    The capture as given is tried too, since focusing can be misled by a wide turn.
    """
    weak = "too little to tell, so cross-range stays Doppler"
    if focused.valid.sum() < _FEWEST_PULSES or focused.frequency_hz.size < 8:
        return replace(focused, provenance=focused.provenance.after("rotation", rotation=weak))
    with single_threaded_blas():
        sources = (
            [focused]
            if np.array_equal(given.samples, focused.samples)
            else [focused, replace(given, valid=focused.valid)]
        )
        models = [_Model(source) for source in sources]
        found = [(estimate, model) for model in models if (estimate := model.estimate())]
        if found:
            best, model = min(found, key=lambda pair: pair[0].entropy)
            gain = models[0].entropy_unturned() - best.entropy
            if gain > _LEAST_ENTROPY_GAIN and (uncertainty := model.uncertainty(best)) < _WORST_UNCERTAINTY:
                return model.applied(best, uncertainty, focused)
    return replace(focused, provenance=focused.provenance.after("rotation", rotation=weak))


class _Model:
    """Time runs from -1/2 to 1/2, and x is cross-range times the turn, so that the grid holds as the turn changes."""

    def __init__(self, capture: Capture) -> None:
        self._capture, self._aperture = capture, Aperture.of(capture)
        self._time = self._aperture.times / self._aperture.times[-1] - 0.5
        self._k = wavenumber(capture.frequency_hz)
        self._carrier = float(self._k.min() + self._k.max()) / 2
        self._y_m = range_axis_m(capture, 1.5)
        self._cell_m = float(np.ptp(self._y_m)) / self._aperture.cells

    def estimate(self) -> _Estimate | None:
        shares = [
            share
            for share in 0.5 ** np.arange(8)
            if _FEWEST_PULSES <= share * self._aperture.times[-1] <= _MOST_START_PULSES
        ]
        gain, share, parameters = max(
            (self._start(share) for share in shares), key=lambda start: start[0], default=(0, 0, np.zeros(0))
        )
        if gain < _LEAST_START_GAIN:
            return None
        while True:
            estimate = self._refined(parameters, share)
            if share == 1:
                return estimate
            share, parameters = min(1, 1.6 * share), estimate.parameters

    def entropy_unturned(self) -> float:
        operator = PlaneWaves(
            self._aperture.samples.shape[1:],
            lambda rows: (self._carrier * self._time[rows, None], self._k, 0.0),
            self._grid(1),
        )
        return power_entropy(np.stack([power_of(operator.adjoint(channel)) for channel in self._aperture.samples]))

    def uncertainty(self, estimate: _Estimate) -> float:
        """From the turns that the two halves of the band give on their own."""
        halves = self._k < self._carrier, self._k >= self._carrier
        low, high = (abs(self._refined(estimate.parameters, 1, half).parameters[0]) for half in halves)
        turn = abs(estimate.parameters[0])
        return float(np.hypot(low - turn, high - turn) / (2**0.5 * turn))

    def applied(self, estimate: _Estimate, uncertainty: float, focused: Capture) -> Capture:
        turn, acceleration = abs(estimate.parameters[0]), estimate.parameters[1]
        times = slow_time(self._capture)
        ends = times[self._aperture.pulses[[0, -1]]]
        time = (times - ends.mean()) / np.ptp(ends)
        corrected = apply_correction(self._capture, self._aperture, self._correction(estimate.parameters, self._time))
        # The range at which the data as given had no chirp.
        centre_m = -2 * estimate.parameters[5] / (self._carrier * turn**2)
        steps = (focused if self._capture is focused else self._capture).provenance.after(
            "rotation",
            rotation="estimated; its sense cannot be, so the image may be mirrored in x",
            turn_deg=round(float(np.degrees(turn)), 4),
            rate_deg_s=None if focused.time_s is None else round(float(np.degrees(turn) / np.ptp(ends)), 4),
            centre_range_m=round(float(centre_m), 3),
            scale_uncertainty_percent=round(100 * uncertainty, 2),
        )
        angle_deg = np.degrees(turn * (time + acceleration * time**2))
        samples = corrected.samples * phasor(np.outer(centre_offset_m(corrected), self._k))
        return replace(
            corrected,
            samples=samples,
            angle_deg=angle_deg,
            range_m=None,
            reference_range_m=None,
            dwell_s=None,
            provenance=steps,
        )

    def _grid(self, share: float, padding: float = 1.5) -> Grid:
        columns = int(padding * share * (self._aperture.times[-1] + 1))
        span = 2 * np.pi * self._aperture.times[-1] / self._carrier
        return Grid((np.arange(columns) - columns // 2) * span / columns, self._y_m)

    def _correction(self, parameters: Real, time: Real) -> Correction:
        walk_m, phase_rad = (
            time[:, None] ** _WALK_POWERS @ parameters[2:5],
            time[:, None] ** _PHASE_POWERS @ parameters[5:],
        )
        return Correction(walk_m / self._aperture.cell_m(self._k), phase_rad)

    def _start(self, share: float) -> tuple[float, float, Real]:
        """The line through the cells' chirps on the middle of the aperture, and how much it beats one common chirp."""
        near, grid = abs(self._time) <= share / 2, self._grid(share, 2)
        if near.sum() < _FEWEST_PULSES / 2:
            return 0.0, share, np.zeros(8)
        # Scaling time by frequency straightens every point's range walk, whatever the turn.
        waves = PlaneWaves(
            (near.sum(), self._k.size), lambda rows: (np.outer(self._time[near][rows], self._k), self._k, 0.0), grid
        )
        cells = np.concatenate([waves.adjoint(channel[near]) for channel in self._aperture.samples])
        bright = np.argsort(-power_of(cells).sum(axis=1))[:96]
        y_m, histories = np.tile(self._y_m, len(self._aperture.samples))[bright], scipy.fft.fft(cells[bright])
        centred = np.fft.fftfreq(grid.x_m.size)
        squares = (4 * centred) ** 2
        scores = (
            np.stack(
                [
                    (
                        power_of(scipy.fft.ifft(histories * np.exp(1j * chirp * squares).astype(np.complex64))).astype(
                            float
                        )
                        ** 2
                    ).sum(axis=1)
                    for chirp in _CHIRPS_RAD
                ],
                axis=1,
            )
            ** 0.5
        )
        middle_m, reach_m = (
            float(np.average(y_m, weights=scores.mean(axis=1))),
            max(float(np.ptp(y_m)) / 2, self._cell_m),
        )
        slopes = np.linspace(0, 24, 97) / reach_m
        places = (_CHIRPS_RAD[:, None, None] - slopes[:, None] * (y_m - middle_m) - _CHIRPS_RAD[0]) / (
            _CHIRPS_RAD[1] - _CHIRPS_RAD[0]
        )
        totals = scores[np.arange(y_m.size), np.rint(places).clip(0, _CHIRPS_RAD.size - 1).astype(int)].sum(axis=2)
        common, slope = np.unravel_index(totals.argmax(), totals.shape)
        parameters = np.zeros(8)
        parameters[0] = np.sqrt(2 * max(float(slopes[slope]), 1e-9) / self._carrier) * 2 / share
        parameters[5] = (_CHIRPS_RAD[common] + slopes[slope] * middle_m) * (2 / share) ** 2
        parameters[3] = parameters[5] / self._carrier
        return float(totals.max() / totals[:, 0].max()), share, parameters

    def _refined(self, start: Real, share: float, band: np.ndarray | slice = slice(None)) -> _Estimate:
        near, grid, k = abs(self._time) <= share / 2, self._grid(share), self._k[band]
        aperture, time = self._aperture.keeping(near), self._time[near]
        x, y = grid.x_m.astype(np.float32), grid.y_m[:, None].astype(np.float32)
        state: dict[str, float] = {}

        def evaluate(parameters: Real) -> tuple[float, Real, Real]:
            turn, shape = parameters[0], time + parameters[1] * time**2
            sine, cosine = np.sin(turn * shape), np.cos(turn * shape)
            waves = PlaneWaves(
                (time.size, k.size), lambda rows: (np.outer(sine[rows] / turn, k), np.outer(cosine[rows], k), 0.0), grid
            )
            samples = aperture.corrected(self._correction(parameters, time))[..., band]
            pixels = np.stack([waves.adjoint(channel) for channel in samples])
            power = power_of(pixels)
            value, slope = sharpness(power, state.setdefault("floor", softening(power)))
            pixels *= slope

            def by_phase(lever: Real | np.float32) -> Real:
                """The slope of the sharpness by each sample's phase, with each pixel's share times `lever`."""
                models = np.stack([waves.forward(image * lever) for image in pixels])
                return -2 * (samples * models.conj()).imag.sum(axis=0)

            plain, by_x, by_y = by_phase(np.float32(1)), by_phase(x) @ k, by_phase(y) @ k
            gradient = [
                by_x @ (shape * cosine - sine / turn) / turn - by_y @ (shape * sine),
                (by_x * cosine - by_y * sine * turn) @ time**2,
                *(plain @ (k - self._carrier)) @ time[:, None] ** _WALK_POWERS,
                *plain.sum(axis=1) @ time[:, None] ** _PHASE_POWERS,
            ]
            return value, np.array(gradient), power

        power = evaluate(start)[2]
        steps = self._whitening(start, time, grid, power)
        size = 2 * float((power * np.log1p(power / state["floor"])).sum())

        def cost(move: Real) -> tuple[float, Real]:
            value, gradient, _ = evaluate(start + steps @ move)
            return -value / size, -steps.T @ gradient / size

        found = (
            start
            + steps
            @ minimize(
                cost, np.zeros(8), jac=True, method="L-BFGS-B", options={"maxiter": 25, "gtol": 5e-4, "ftol": 1e-6}
            ).x
        )
        return _Estimate(found, power_entropy(evaluate(found)[2]))

    def _whitening(self, parameters: Real, time: Real, grid: Grid, power: Real) -> Real:
        """Moves of the parameters that each blur the bright pixels by about a radian, and independently."""
        _, rows, columns = np.unravel_index(np.argpartition(-power.ravel(), 40)[:40], power.shape)
        x, y, t, k = (
            grid.x_m[columns, None, None],
            grid.y_m[rows, None, None],
            np.linspace(time[0], time[-1], 17)[:, None],
            np.linspace(self._k.min(), self._k.max(), 5),
        )
        turn = parameters[0]
        effects = [
            -k * turn * t**2 * (y + x * t / 3),
            k * x * t**2,
            *((k - self._carrier) * t**n for n in _WALK_POWERS),
            *(t**n for n in _PHASE_POWERS),
        ]
        table = np.stack([np.broadcast_to(effect, (40, 17, 5)).reshape(40, -1) for effect in effects], axis=-1)
        # What only moves a point blurs nothing.
        moves = np.linalg.qr(np.stack([np.broadcast_to(part, (17, 5)).ravel() for part in (1.0, k, k * t)], axis=1))[0]
        table = (table - moves @ (moves.T @ table)).reshape(-1, 8)
        gram = table.T @ table / len(table)
        scale = 1 / np.sqrt(np.diag(gram) + 1e-30)
        values, vectors = np.linalg.eigh(scale[:, None] * gram * scale)
        return 0.3 * scale[:, None] * vectors / np.sqrt(values + 1e-3)
