"""Maximum-likelihood places and amplitudes of a given number of points, by Levenberg-Marquardt."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from isarlab.core import Complex, Real, phasor, row_blocks
from isarlab.processing._point_echo import PointEcho
from isarlab.processing._spectrum import power_of
from isarlab.processing.scatterers._even_sweeps import are_even, residual_and_sums

# Up to this many samples times points, all is double precision and the normal matrix is made anew at each step.
SMALL_PROBLEM = 1 << 18
# A random sketch of this many samples gives the normal matrix of a larger capture to a per cent or two.
_SKETCH_SAMPLES = 10_000
_FARTHEST_STEP_CELLS = 0.5


@dataclass(frozen=True)
class Fit:
    """Amplitudes are referred to the middle of the band and the aperture, so that their phases hold as points move.

    `gram` holds the inner products of every point's echo and of its derivatives by x and by y.
    """

    places: Complex
    amplitudes: Complex
    residual: Complex
    gram: Complex

    @cached_property
    def misfit(self) -> float:
        return float(np.sum(power_of(self.residual), dtype=np.float64))

    def normal_matrix(self) -> Real:
        """For the parameters x, y, real and imaginary amplitude, each for all points."""
        factors, columns = columns_of(self.amplitudes)
        return (factors.conj()[:, None] * self.gram[np.ix_(columns, columns)] * factors).real


class Likelihood:
    """With `spreading`, echoes fall off with distance; amplitudes are then those of the points moved to the centre."""

    def __init__(self, echo: PointEcho, cells: tuple[float, float], spreading: bool = False) -> None:
        self.echo, self.cells, self.spreading = echo, cells, spreading
        self.size = echo.shape[0] * echo.shape[1]
        """Samples in one channel."""
        self._in_rows = echo.is_still and are_even(echo.wavenumbers)

    def at(self, samples: Complex, places: Complex, ridge: float = 0.0) -> tuple[Fit, Complex]:
        """The best amplitudes for fixed places, and the residual's products with the Gram matrix's vectors."""
        count, size = places.size, self.size
        amplitudes = np.zeros((*samples.shape[:-2], count), complex)
        residual, gram, products = self._evaluate(samples, places, amplitudes, with_gram=True)
        own = gram[:count, :count] + (ridge + 1e-12 * size) * np.eye(count)
        # A sketched Gram matrix leaves a little for a second step.
        for _ in range(1 if size <= _SKETCH_SAMPLES else 2):
            amplitudes = amplitudes + np.linalg.solve(own, (products[..., :count] - ridge * amplitudes).T).T
            residual, _, products = self._evaluate(samples, places, amplitudes, with_gram=False)
        return Fit(places, amplitudes, residual, gram), products

    def refine(self, samples: Complex, places: Complex, ridge: float, most_steps: int = 60) -> Fit:
        """`ridge` weighs the amplitudes' energy, against two points that fit a misfit by nearly cancelling."""
        if places.size == 0:
            return Fit(places, np.zeros((*samples.shape[:-2], 0), complex), samples, np.zeros((0, 0), complex))
        count, small = places.size, self.size * places.size <= SMALL_PROBLEM
        samples = samples if small else samples.astype(np.complex64, copy=False)
        fit, products = self.at(samples, places, ridge)
        cost, damping, drift = fit.misfit + ridge * float(np.sum(abs(fit.amplitudes) ** 2)), 1e-4, 0.0
        for _ in range(most_steps if small else min(most_steps, 10)):
            step, gain = self._step(fit, products, ridge, damping)
            moved = step[0] + 1j * step[1]
            cells = np.hypot(moved.real / self.cells[0], moved.imag / self.cells[1])
            noise = cost / samples.size
            if gain < (1e-3 if small else 0.05 * count) * noise or cells.max() < (1e-8 if small else 1e-4):
                break
            shrink = np.minimum(1, _FARTHEST_STEP_CELLS / np.maximum(cells, 1e-30))
            places, amplitudes = fit.places + shrink * moved, fit.amplitudes + shrink * (step[2] + 1j * step[3])
            renew = small or drift + cells.max() > 0.15
            residual, gram, trial_products = self._evaluate(samples, places, amplitudes, with_gram=renew)
            trial = Fit(places, amplitudes, residual, gram if renew else fit.gram)
            trial_cost = trial.misfit + ridge * float(np.sum(abs(amplitudes) ** 2))
            if trial_cost < cost:
                fit, cost, products, damping = trial, trial_cost, trial_products, damping / 10
                drift = 0.0 if renew else drift + cells.max()
            elif (damping := max(10 * damping, 1e-4)) > 1e4:
                break
        return fit

    def echoes(self, places: Complex, amplitudes: Complex) -> Complex:
        return -self._evaluate(
            np.zeros((*amplitudes.shape[:-1], *self.echo.shape), complex), places, amplitudes, with_gram=False
        )[0]

    def _step(self, fit: Fit, products: Complex, ridge: float, damping: float) -> tuple[list[Real], float]:
        """The step in x, y and the amplitudes' two parts, and the fall in misfit that it promises."""
        factors, columns = columns_of(fit.amplitudes)
        prior = np.repeat([0, 0, ridge, ridge], fit.places.size)
        parameters = np.concatenate([fit.places.real, fit.places.imag, fit.amplitudes.real, fit.amplitudes.imag])
        gradient = (factors.conj() * products[columns]).real - prior * parameters
        step = self._damped(fit.normal_matrix() + np.diag(prior), gradient, damping)
        return list(step.reshape(4, -1)), float(step @ gradient)

    @staticmethod
    def _damped(normal: Real, gradient: Real, damping: float) -> Real:
        scale = 1 / np.sqrt(np.maximum(np.diag(normal), 1e-300))
        return scale * np.linalg.solve(
            scale[:, None] * normal * scale + (damping + 1e-12) * np.eye(scale.size), scale * gradient
        )

    def _evaluate(
        self, samples: Complex, places: Complex, amplitudes: Complex, with_gram: bool
    ) -> tuple[Complex, Complex, Complex]:
        """The residual, the Gram matrix if asked, and the residual's products with the same vectors."""
        count, k = places.size, self.echo.wavenumbers
        carrier = self.echo.carrier(places)
        real: Any = np.float64 if samples.size * count <= SMALL_PROBLEM else np.float32
        if real is np.float32 and self._in_rows:
            return self._evaluate_in_rows(samples, places, amplitudes, with_gram)
        kind = np.result_type(real, np.complex64)
        k_x = k if self.echo.in_metres else np.ones_like(k)
        moments = np.stack([np.ones_like(k), k_x, k], axis=1).astype(kind)
        residual, products = samples.astype(kind), np.zeros((3, count), complex)
        random, share, sketch = np.random.default_rng(0), min(1, max(_SKETCH_SAMPLES, 100 * count) / samples.size), []
        for pulses in row_blocks(len(samples), count * k.size, 1 << 17):
            paths = self.echo.paths(places, pulses)
            # The large parts of the phase cancel first, in double precision.
            at_middle = paths.range_m * k.mean() + paths.doppler_rad - carrier[0, :, None, None]
            phase = paths.range_m.astype(real) * (k - k.mean()).astype(real) + at_middle.astype(real)
            # The echoes are kept conjugated, which spares a copy in each product.
            echoes = np.empty((count, *residual[pulses].shape), kind)
            echoes.real, echoes.imag = np.cos(phase), np.sin(phase)
            if self.spreading:
                echoes *= paths.spreading.astype(real)
            if with_gram:
                rows, columns = np.nonzero(random.random(echoes.shape[1:]) < share)
                chosen = echoes[:, rows, columns]
                slopes = [
                    (
                        np.broadcast_to(by, (len(by), *echoes.shape[1:]))[:, rows, columns] * along[columns]
                        - mean[:, None]
                    )
                    for by, along, mean in ((paths.by_x, k_x, carrier[1]), (paths.by_y, k, carrier[2]))
                ]
                sketch.append(np.concatenate([chosen, *(chosen * slope.astype(real) for slope in slopes)]))
            residual[pulses] -= (amplitudes.conj().astype(kind) @ echoes.reshape(count, -1)).conj().reshape(-1, k.size)
            echoes *= residual[pulses]
            sums = echoes[..., None] * moments if paths.by_x.shape[2] > 1 else (echoes @ moments)[:, :, None]
            for index, by in enumerate((1, paths.by_x, paths.by_y)):
                products[index] += (sums[..., index] * by).sum(axis=(1, 2))
        products[1:] -= carrier[1:] * products[0]
        vectors = np.hstack(sketch) if with_gram else np.zeros((0, 1), complex)
        return (
            residual,
            (vectors @ vectors.conj().T).astype(complex) * samples.size / vectors.shape[1],
            products.ravel(),
        )

    def _evaluate_in_rows(
        self, samples: Complex, places: Complex, amplitudes: Complex, with_gram: bool
    ) -> tuple[Complex, Complex, Complex]:
        """The same, several times as fast."""
        k, carrier, paths = self.echo.wavenumbers, self.echo.carrier(places), self.echo.paths(places, slice(None))
        sizes = paths.spreading if self.spreading else np.ones((1, 1, 1))
        residual, (plain, by_k) = residual_and_sums(samples, k, paths, carrier[0], sizes, amplitudes)
        sloped = (by_k if self.echo.in_metres else plain) * paths.by_x[..., 0], by_k * paths.by_y[..., 0]
        products = np.sum([plain, *sloped], axis=2)
        products[1:] -= carrier[1:] * products[0]
        if not with_gram:
            return residual, np.zeros((0, 0), complex), products.ravel()
        wanted = min(max(_SKETCH_SAMPLES, 100 * places.size), samples.size)
        rows, columns = np.divmod(np.random.default_rng(0).choice(samples.size, wanted, replace=False), k.size)
        range_m, doppler_rad, by_x, by_y, size = (
            np.broadcast_to(part[..., 0], plain.shape)[:, rows] for part in (*paths[:4], sizes)
        )
        echoes = phasor(range_m * k[columns] + doppler_rad - carrier[0, :, None]) * size.astype(np.float32)
        slopes = np.array([by_x * (k[columns] if self.echo.in_metres else 1), by_y * k[columns]]) - carrier[1:, :, None]
        vectors = np.concatenate([echoes, *(echoes * slopes.astype(np.float32))])
        return residual, (vectors @ vectors.conj().T).astype(complex) * samples.size / wanted, products.ravel()


def columns_of(amplitudes: Complex) -> tuple[Any, np.ndarray]:
    """Each column of the Jacobian is a factor times one of the Gram matrix's vectors."""
    own, ones = np.arange(amplitudes.size), np.ones(amplitudes.size)
    factors = np.concatenate([-1j * amplitudes, -1j * amplitudes, ones, 1j * ones])
    return factors, np.concatenate([own + own.size, own + 2 * own.size, own, own])
