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
from isarlab.acquisition.campaign import Campaign
from isarlab.acquisition.scans import geometry_arrays
from isarlab.core import Capture, InputError, Provenance, Real, finite_real, warn


class Bench:
    """The instruments of a lab campaign, connected and set up. `open_bench` gives one.

    Nothing is stored and nothing is retried: a fault raises `InstrumentError`.
    """

    def __init__(self, *, _station: Station, _campaign: Campaign, _provenance: Provenance) -> None:
        self._station: Station | None = _station
        self._campaign, self._provenance = _campaign, _provenance

    def __repr__(self) -> str:
        state = "open" if self._station else "closed"
        return f"<Bench of {self._campaign.radar.driver} and {self._campaign.lab_table.driver}: {state}>"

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
        return self._positioner().angle_deg()

    def move_to(self, angle_deg: float) -> float:
        """Move within `limits_deg`, take up the backlash and settle. Returns the angle read back."""
        return self._positioner().move_to(float(finite_real("angle_deg", angle_deg)))

    def sweep(self) -> Capture:
        """Measure where the table stands. Returns a raw capture of one pulse."""
        arrays: dict[str, Any] = geometry_arrays(self._campaign.lab_geometry, np.array([self.angle_deg]))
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

    def _positioner(self) -> Positioner:
        return self._open().positioner

    def _open(self) -> Station:
        if self._station is None:
            raise InputError("this bench is closed; use it inside its 'with' block")
        return self._station


@contextmanager
def connected_bench(campaign: Campaign, access: Access, provenance: Provenance) -> Iterator[Bench]:
    if campaign.turntable is None:
        raise InputError("a bench moves and sweeps, so its campaign needs a turntable")
    with closing(Station(campaign, access)) as station:
        station.connect()
        station.warn_of_ignored_settings()
        if campaign.turntable.home:
            station.positioner.home()
        elif doubt := station.positioner.zero_a_new_run():
            warn(doubt)
        provenance = replace(provenance, instruments=station.identities).after(
            "acquire", simulated=access.simulated, **station.radar.settings
        )
        bench = Bench(_station=station, _campaign=campaign, _provenance=provenance)
        try:
            yield bench
        finally:
            bench._station = None
