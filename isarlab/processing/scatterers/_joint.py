"""The likelihood of points that have one place in all channels, and an amplitude in each."""

import numpy as np

from isarlab.core import Complex, Real
from isarlab.processing.scatterers._likelihood import Fit, Likelihood, columns_of


class JointLikelihood(Likelihood):
    """Samples are (channel, pulse, frequency), and amplitudes (channel, point)."""

    def _evaluate(
        self, samples: Complex, places: Complex, amplitudes: Complex, with_gram: bool
    ) -> tuple[Complex, Complex, Complex]:
        evaluate = super()._evaluate
        residuals, grams, products = zip(
            *(
                evaluate(its, places, own, with_gram and index == 0)
                for index, (its, own) in enumerate(zip(samples, amplitudes, strict=True))
            ),
            strict=True,
        )
        return np.stack(residuals), grams[0], np.stack(products)

    def _step(self, fit: Fit, products: Complex, ridge: float, damping: float) -> tuple[list[Real], float]:
        count, channels = fit.places.size, len(fit.amplitudes)
        gradient = np.zeros((2 + 2 * channels) * count)
        for channel, (amplitudes, its) in enumerate(zip(fit.amplitudes, products, strict=True)):
            factors, columns = columns_of(amplitudes)
            gradient[rows_of(channel, count)] += (factors.conj() * its[columns]).real
        prior = np.repeat([0, 0, *[ridge] * (2 * channels)], count)
        gradient[2 * count :] -= ridge * np.stack([fit.amplitudes.real, fit.amplitudes.imag], axis=1).ravel()
        step = self._damped(joint_normal_matrix(fit) + np.diag(prior), gradient, damping)
        parts = step.reshape(-1, count)
        return [parts[0], parts[1], parts[2::2], parts[3::2]], float(step @ gradient)


def rows_of(channel: int, count: int) -> np.ndarray:
    """Where one channel's x, y, real and imaginary amplitude are among the parameters of all."""
    return np.concatenate([np.arange(2 * count), (2 + 2 * channel) * count + np.arange(2 * count)])


def joint_normal_matrix(fit: Fit) -> Real:
    count = fit.places.size
    normal = np.zeros(((2 + 2 * len(fit.amplitudes)) * count,) * 2)
    for channel, amplitudes in enumerate(fit.amplitudes):
        rows = rows_of(channel, count)
        normal[np.ix_(rows, rows)] += Fit(fit.places, amplitudes, fit.residual, fit.gram).normal_matrix()
    return normal
