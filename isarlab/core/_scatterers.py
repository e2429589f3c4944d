"""Point scatterers."""

from collections.abc import Mapping
from dataclasses import dataclass

from isarlab.core._drawable import Drawable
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
class PolarScatterer:
    """One point of a polarimetric capture. Its place's standard errors are those of its `Scatterer` in any channel.

    Attributes:
        matrix: ((HH, HV), (VH, VV)), complex, on the capture's scale.
        kind: 'odd bounce', 'even bounce', 'wire', or 'mixed' for none of those.
        tilt_deg: from H towards V, as the radar sees it: of a wire, from -90 to 90; of a dihedral's seam, from -45 to
            45, as a quarter turn does not show. None for an odd bounce, which has none.
        tilt_std_deg: its standard error, from the noise and the cross-polar floor.
        rcs_dbsm: for the polarisations that suit it best. None unless the capture is calibrated to square metres.
    """

    x_m: float | None = None
    doppler_hz: float | None = None
    doppler_cycles_per_pulse: float | None = None
    y_m: float
    matrix: tuple[tuple[complex, complex], tuple[complex, complex]]
    kind: str
    tilt_deg: float | None
    tilt_std_deg: float | None
    rcs_dbsm: float | None = None

    def __repr__(self) -> str:
        tilt = "" if self.tilt_deg is None else f", tilted {self.tilt_deg:.1f} deg"
        return f"<PolarScatterer: {self.kind}{tilt}, at y_m {self.y_m:.4g}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class ScattererFit(Drawable):
    """The points of each channel, strongest first.

    Attributes:
        points: the scatterers.
        axis: the name of the cross-range figure that they have.
        residual_energy: by channel, the share of the energy that the points do not explain.
        provenance: the capture's, followed by this step.
        matrices: of a polarimetric capture, each scatterer as one. Every channel's points are then in this order.
    """

    points: tuple[Scatterer, ...]
    axis: str
    residual_energy: Mapping[str, float]
    provenance: Provenance
    matrices: tuple[PolarScatterer, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(residual_energy=deeply_frozen(self.residual_energy))

    def __repr__(self) -> str:
        return f"<ScattererFit of {', '.join(self.residual_energy)}: {len(self.points)} points>"
