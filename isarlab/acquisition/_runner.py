"""Runs a stepped campaign: move, settle, sweep."""

import time
from contextlib import closing
from datetime import UTC, datetime

import numpy as np

from isarlab.acquisition._campaign import Campaign, TurntableSettings
from isarlab.core._arrays import Progress
from isarlab.core._capture import Capture
from isarlab.core._errors import InstrumentError, IsarlabError
from isarlab.core._geometry import antenna_positions
from isarlab.core._provenance import Provenance
from isarlab.core._resources import require_memory
from isarlab.drivers._registry import TURNTABLES, VNAS
from isarlab.drivers.turntable._protocol import Turntable
from isarlab.drivers.vna._protocol import SweepRequest


class UnfinishedRunError(IsarlabError):
    """The run ended early. `capture` holds what was measured, with the rest marked invalid."""

    def __init__(self, cause: BaseException, capture: Capture) -> None:
        super().__init__(str(cause) or "interrupted")
        self.capture = capture


def run_campaign(campaign: Campaign, text: str, simulated: bool, progress: Progress | None = None) -> Capture:
    radar, turntable, geometry = campaign.radar, campaign.turntable, campaign.geometry
    angle_deg = turntable.angles_deg
    shape = (len(radar.channels), angle_deg.size, radar.points)
    require_memory(48.0 * np.prod(shape), "this campaign", "measure fewer angles or points")
    samples, time_s, valid = np.zeros(shape, complex), np.zeros(angle_deg.size), np.zeros(angle_deg.size, bool)
    failure: BaseException | None = None
    serial_options = {"baud": turntable.baud} if turntable.baud else {}
    with (
        closing(VNAS[radar.driver](radar.address)) as vna,
        closing(TURNTABLES[turntable.driver](turntable.address, **serial_options)) as table,
    ):
        setup = vna.configure(SweepRequest(**radar.model_dump(exclude={"driver", "address"})))
        epoch, origin_s = datetime.now(UTC), time.perf_counter()
        try:
            for pulse in range(angle_deg.size):
                angle_deg[pulse] = _turn(table, turntable, angle_deg[pulse])
                time_s[pulse:] = time.perf_counter() - origin_s
                samples[:, pulse] = vna.sweep()
                valid[pulse] = True
                if progress:
                    progress(pulse + 1, angle_deg.size)
        except (Exception, KeyboardInterrupt) as error:
            if not valid.any():
                raise
            failure = error

    provenance = Provenance(text, {"radar": vna.identity, "turntable": table.identity}).after(
        "acquire", simulated=simulated, if_bandwidth_hz=setup.if_bandwidth_hz, power_dbm=setup.power_dbm
    )
    level = geometry.elevation_deg == 0
    capture = Capture(
        samples,
        setup.frequency_hz,
        time_s=time_s,
        angle_deg=angle_deg if level else None,
        range_m=geometry.range_m if level else None,
        antenna_m=None if level else antenna_positions(angle_deg, geometry.range_m, geometry.elevation_deg),
        reference_range_m=0.0,
        valid=valid,
        channels=radar.channels,
        epoch_utc=epoch.isoformat(),
        provenance=provenance,
    )
    if failure is not None:
        raise UnfinishedRunError(failure, capture) from failure
    return capture


def _turn(table: Turntable, settings: TurntableSettings, angle_deg: float) -> float:
    """The angle read back."""
    gearing = settings.signed_units_per_deg
    read_deg = table.move_to(angle_deg * gearing, settings.speed_deg_s * abs(gearing), settings.settle_s) / gearing
    if abs(read_deg - angle_deg) > abs(settings.step_deg) / 2:
        raise InstrumentError(f"the table was sent to {angle_deg:g} deg but reads {read_deg:g} deg; check its drive")
    return read_deg
