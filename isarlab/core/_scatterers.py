"""Point scatterers."""

from collections.abc import Mapping
from dataclasses import dataclass

from isarlab.core._provenance import Provenance


@dataclass(frozen=True, kw_only=True)
class Scatterer:
    """One point, with the standard error of each figure. As in an image, one of the three cross-range axes is set."""

    x_m: float | None = None
    doppler_hz: float | None = None
    doppler_cycles_per_pulse: float | None = None
    y_m: float
    amplitude: float
    phase_deg: float
    x_std_m: float | None = None
    doppler_std_hz: float | None = None
    doppler_std_cycles_per_pulse: float | None = None
    y_std_m: float
    amplitude_std: float
    phase_std_deg: float
    channel: str


@dataclass(frozen=True, kw_only=True)
class ScattererFit:
    """The points of each channel, strongest first.

    Attributes:
        points: the scatterers.
        axis: the name of the cross-range figure that they have.
        residual_energy: by channel, the share of the energy that the points do not explain.
        provenance: the capture's, followed by this step.
    """

    points: tuple[Scatterer, ...]
    axis: str
    residual_energy: Mapping[str, float]
    provenance: Provenance
