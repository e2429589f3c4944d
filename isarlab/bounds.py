"""How well any method can do. Variances are Cramer-Rao bounds, and an SNR is one sample's, in decibels."""

from isarlab.processing.autofocus._she_bounds import (
    autofocus_phase_variance,
    autofocus_vector_variance,
    largest_angle_step_deg,
    separation_variance_m2,
)

__all__ = [
    "autofocus_phase_variance",
    "autofocus_vector_variance",
    "largest_angle_step_deg",
    "separation_variance_m2",
]
