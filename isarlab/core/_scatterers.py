"""Point scatterers."""

from collections.abc import Mapping
from dataclasses import dataclass

from isarlab.core._frozen import deeply_frozen
from isarlab.core._image import COLUMN_AXES
from isarlab.core._provenance import Provenance


@dataclass(frozen=True, kw_only=True, repr=False)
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
    rcs_dbsm: float | None = None
    """None unless the capture is calibrated to square metres."""

    def __repr__(self) -> str:
        axis = next((name for name in COLUMN_AXES if getattr(self, name) is not None), None)
        across = f"{axis} {getattr(self, axis):.4g}, " if axis else ""
        return f"<Scatterer in {self.channel}: amplitude {self.amplitude:.4g} at {across}y_m {self.y_m:.4g}>"


@dataclass(frozen=True, kw_only=True, repr=False)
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

    def __post_init__(self) -> None:
        vars(self).update(residual_energy=deeply_frozen(self.residual_energy))

    def __repr__(self) -> str:
        return f"<ScattererFit of {', '.join(self.residual_energy)}: {len(self.points)} points>"
