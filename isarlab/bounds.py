"""How well any method can do. Variances are Cramer-Rao bounds, and an SNR is one sample's, in decibels."""

from isarlab.processing.motion.autofocus import (
    autofocus_phase_variance,
    autofocus_vector_variance,
    largest_angle_step_deg,
    separation_variance_m2,
)
from isarlab.processing.scatterers import pencil_frequency_variance, point_frequency_variance

__all__ = [
    "autofocus_phase_variance",
    "autofocus_vector_variance",
    "largest_angle_step_deg",
    "pencil_frequency_variance",
    "point_frequency_variance",
    "separation_variance_m2",
]
