import numpy as np
import pytest

from isarlab import bounds


def numerical_bound(model, parameters, noise_power=1.0):
    steps = 1e-7 * np.eye(len(parameters))
    jacobian = np.stack([(model(parameters + step) - model(parameters - step)).ravel() / 2e-7 for step in steps], 1)
    return np.diag(np.linalg.pinv(2 * (jacobian.conj().T @ jacobian).real / noise_power, rcond=1e-12))


def test_the_phase_bound_is_the_inverse_fisher_matrix():
    def model(p):
        return np.outer(np.exp(1j * (p[:6] - p[:6].mean())), p[6:9] + 1j * p[9:])

    variance = numerical_bound(model, np.r_[np.arange(6.0), 1, 0, 0.6, 0, 1, 0.8], noise_power=0.1)
    assert variance[:6] == pytest.approx(bounds.autofocus_phase_variance(6, 3, 10), rel=1e-5)


def test_the_vector_bound_is_the_inverse_fisher_matrix_under_shes_constraints():
    def model(p):
        others = p[10:12] + 1j * p[12:]
        return np.outer(p[:5] + 1j * p[5:10], np.r_[np.sqrt(3 - np.sum(abs(others) ** 2)), others])

    phase = np.arange(5.0)
    variance = numerical_bound(model, np.r_[np.cos(phase), np.sin(phase), 0.6, 0, 0.8, 1], noise_power=0.1)
    assert variance[:5] + variance[5:10] == pytest.approx(bounds.autofocus_vector_variance(5, 3, 10), rel=1e-5)


def test_the_separation_bound_is_the_inverse_fisher_matrix():
    angle_deg = np.linspace(0, 0.38, 50)
    across = np.sin(np.radians(angle_deg + 3))
    variance = numerical_bound(lambda d: 2 * np.cos(2 * np.pi * d * across / 0.03), np.array([15.0]), 0.01)
    assert bounds.separation_variance_m2(15, 0.03, angle_deg, 20, bearing_deg=3) == pytest.approx(variance[0], rel=1e-4)


def test_the_sampling_rule_gives_the_papers_intervals():
    step = np.radians(bounds.largest_angle_step_deg(0.03, 1, 1, 45))
    assert (10e3 * step, 30e3 * step) == pytest.approx((26.51, 79.53), abs=0.03)
