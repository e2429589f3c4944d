"""A bench that moves and sweeps when a script says so."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from isarlab.acquisition._access import Access
from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import TURNTABLE, Campaign
from isarlab.acquisition.scans import geometry_arrays
from isarlab.core import Capture, InputError, Provenance, Real, finite_real, require_choice, warn


class Bench:
    """The instruments of a lab campaign, connected and set up. `open_bench` gives one.

    Nothing is stored and nothing is retried: a fault raises `InstrumentError`.
    """

    def __init__(self, *, _station: Station, _campaign: Campaign, _provenance: Provenance) -> None:
        self._station: Station | None = _station
        self._campaign, self._provenance = _campaign, _provenance

    def __repr__(self) -> str:
        state = "open" if self._station else "closed"
        drivers = [self._campaign.radar.driver, *(axes[0].instrument.driver for axes in self._campaign.controllers)]
        return f"<Bench of {' and '.join(drivers)}: {state}>"

    @property
    def instruments(self) -> Mapping[str, str]:
        """Each instrument's identity, by role."""
        return self._provenance.instruments

    @property
    def frequency_hz(self) -> Real:
        """(frequency), as the radar took them."""
        return finite_real("frequency_hz", self._open().radar.frequency_hz)

    @property
    def angle_deg(self) -> float:
        """The table's angle, read now."""
        return self._positioner(TURNTABLE).read()

    @property
    def readings(self) -> Mapping[str, float]:
        """Every axis, read now, by its name in a capture's `readings`."""
        return {its.axis.reading: its.read() / its.axis.per_reading for its in self._open().positioners.values()}

    def move_to(self, angle_deg: float) -> float:
        """Move within `limits_deg`, take up the backlash and settle. Returns the angle read back."""
        return self.move_axis(TURNTABLE, angle_deg)

    def move_axis(self, name: str, place: float) -> float:
        """Likewise for one of the campaign's `axes`, in metres or degrees."""
        positioner = self._positioner(name)
        axis = positioner.axis
        return positioner.move_to(axis.per_reading * float(finite_real(axis.reading, place))) / axis.per_reading

    def sweep(self) -> Capture:
        """Measure where the axes stand. Returns a raw capture of one pulse."""
        readings = {name: np.array([value]) for name, value in self.readings.items()}
        arrays: dict[str, Any] = geometry_arrays(self._campaign.lab_geometry, readings)
        epoch_utc = datetime.now(UTC).isoformat()
        return Capture(
            self._open().sweep_still_target()[:, None],
            self.frequency_hz,
            **arrays,
            time_s=[0.0],
            channels=self._campaign.channels,
            epoch_utc=epoch_utc,
            provenance=self._provenance,
        )

    def _positioner(self, name: str) -> Positioner:
        require_choice("axis", name, self._open().positioners)
        return self._open().positioners[name]

    def _open(self) -> Station:
        if self._station is None:
            raise InputError("this bench is closed; use it inside its 'with' block")
        return self._station


@contextmanager
def connected_bench(campaign: Campaign, access: Access, provenance: Provenance) -> Iterator[Bench]:
    if not campaign.all_axes:
        raise InputError("a bench moves and sweeps, so its campaign needs a turntable or axes")
    with closing(Station(campaign, access)) as station:
        station.connect()
        station.warn_of_ignored_settings()
        for positioner in station.positioners.values():
            if doubt := positioner.home_or_zero():
                warn(doubt)
        provenance = replace(provenance, instruments=station.identities).after(
            "acquire", simulated=access.simulated, **station.radar.settings
        )
        bench = Bench(_station=station, _campaign=campaign, _provenance=provenance)
        try:
            yield bench
        finally:
            bench._station = None
