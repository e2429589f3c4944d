"""What a campaign will resolve and cost, and the steps that a target needs."""

import math
from typing import Any

import numpy as np

from isarlab.acquisition.campaign import Campaign, ScheduleSettings, SdrSettings
from isarlab.acquisition.scans import geometry_arrays, move_s, quickest_order, turning_speed_deg_s
from isarlab.core import SPEED_OF_LIGHT_M_S, Geometry, InputError, Plan, Resolution, antenna_positions, resolution_for
from isarlab.drivers.vna import source_port

_ASSUMED_IF_BANDWIDTH_HZ = 1e3
# Room for the window's main lobe and the mount, beyond the target itself.
_EXTENT_OVER_TARGET = 1.25


def plan_of(campaign: Campaign, target_size_m: float | None, resolution_m: float | None) -> Plan:
    radar = campaign.radar
    if isinstance(radar, SdrSettings):
        points, sweep_s = radar.waveform_plan().frequency_hz.size, radar.waveform_plan().steps * radar.step_s
    else:
        points, sweep_s = (
            radar.points,
            radar.averages
            * radar.points
            * (1 / (radar.if_bandwidth_hz or _ASSUMED_IF_BANDWIDTH_HZ) + (radar.dwell_s or 0)),
        )
    if (polarisation := campaign.polarisation) and not campaign.passes:
        sweep_s *= len(set(map(source_port, campaign.parameters)))
        sweep_s = len(campaign.feeds) * (sweep_s + polarisation.settle_s * (polarisation.by == "switch"))
    if campaign.schedule:
        return _field_plan(campaign, campaign.schedule, points, target_size_m, resolution_m)
    order, geometry = quickest_order(campaign.all_axes), campaign.lab_geometry
    if target_size_m is None and campaign.simulation:
        target_size_m = 2 * campaign.simulation.reach_m or None
    sweeps = math.prod(axis.places.size for axis in order.axes)
    arrays = geometry_arrays(geometry.model_copy(update={"separation_m": 0.0}), order.readings())
    antenna_m = (
        arrays["antenna_m"] if "antenna_m" in arrays else antenna_positions(arrays["angle_deg"], geometry.range_m)
    )
    frequency_hz = np.linspace(radar.start_hz, radar.stop_hz, points)
    resolution = resolution_for(Geometry(antenna_m[None], np.zeros(sweeps), far_field=False), frequency_hz)

    duration_s = sum(move_s(axis, end) for axis in order.axes for end in axis.places[[0, -1]])
    if (table := order.axes[-1]).continuous:
        duration_s += sweeps * abs(table.step) / turning_speed_deg_s(table, sweep_s, 0.2)
    else:
        duration_s += sweeps * sweep_s + order.moving_s + move_s(table, table.step) + table.settle_s
    duration_s *= len(campaign.passes) or 1
    far_field_m = 2 * target_size_m**2 * radar.stop_hz / SPEED_OF_LIGHT_M_S if target_size_m else None
    warnings = [
        f"the target, {target_size_m:.3g} m across, is larger than the unambiguous {axis}, {extent_m:.3g} m; {mend}"
        for axis, extent_m, mend in (
            ("range", resolution.range_extent_m, "measure more points"),
            ("cross-range", resolution.cross_range_extent_m, "take smaller steps"),
        )
        if target_size_m and extent_m and target_size_m > extent_m
    ]
    if (extent_m := resolution.height_extent_m) and _height_m(campaign, target_size_m) > extent_m:
        warnings.append(
            f"the target, taken as {_height_m(campaign, target_size_m):.3g} m tall, is taller than the unambiguous "
            f"height, {extent_m:.3g} m; take smaller steps"
        )
    if target_size_m and geometry.range_m + target_size_m / 2 > (resolution.range_extent_m or 0):
        warnings.append("the stand-off is beyond the unambiguous range, so leakage may fold on to the target")
    return Plan(
        sweeps=sweeps,
        points=points,
        resolution=resolution,
        target_size_m=target_size_m,
        far_field_m=far_field_m,
        duration_s=float(duration_s),
        order=str(order) if campaign.axes else "",
        size_bytes=16 * len(campaign.channels) * sweeps * points,
        warnings=tuple(warnings),
        proposal=_proposal(campaign, target_size_m, resolution_m) if resolution_m else None,
    )


def _field_plan(
    campaign: Campaign, schedule: ScheduleSettings, points: int, size_m: float | None, resolution_m: float | None
) -> Plan:
    """Cross-range depends on how the target will fly, so it has no figure."""
    if resolution_m:
        raise InputError("steps are proposed only for a turntable; in the field, the flight sets the cross-range")
    cell_m = SPEED_OF_LIGHT_M_S / (2 * (campaign.radar.stop_hz - campaign.radar.start_hz))
    return Plan(
        sweeps=schedule.pulses,
        points=points,
        resolution=Resolution(cell_m, points * cell_m),
        target_size_m=size_m,
        far_field_m=2 * size_m**2 * campaign.radar.stop_hz / SPEED_OF_LIGHT_M_S if size_m else None,
        duration_s=schedule.duration_s + (2 * schedule.lead_s if campaign.tracker else 0),
        size_bytes=8 * len(campaign.channels) * schedule.pulses * points,
        warnings=("the target is longer than the unambiguous range",) if size_m and size_m > points * cell_m else (),
        proposal=None,
    )


def _height_m(campaign: Campaign, size_m: float | None) -> float:
    """That of the simulated points, if they are all that there is; or else the target's size."""
    if (simulation := campaign.simulation) and simulation.scatterers and not simulation.has_solids:
        return 2 * max(abs(point.z_m) for point in simulation.scatterers)
    return size_m or 0.0


def _proposal(campaign: Campaign, size_m: float | None, resolution_m: float) -> dict[str, Any]:
    """About the campaign's own middle frequency and angle, with the antenna's leakage kept off the target."""
    if size_m is None:
        raise InputError("proposing steps needs the target's size; give target_size_m (--target-size-m)")
    if campaign.turntable is None:
        raise InputError("steps are proposed only for a turntable; without one, try some and read the resolution")
    radar, table, geometry = campaign.radar, campaign.lab_table, campaign.lab_geometry
    level, middle_hz = math.cos(math.radians(geometry.elevation_deg)), (radar.start_hz + radar.stop_hz) / 2
    band_hz = SPEED_OF_LIGHT_M_S / (2 * resolution_m * level)
    if band_hz >= 1.9 * middle_hz:
        raise InputError(
            f"{resolution_m:g} m needs a band of {band_hz / 1e9:.3g} GHz, too wide about {middle_hz / 1e9:g} GHz"
        )
    step_deg = math.degrees(SPEED_OF_LIGHT_M_S / (2 * (middle_hz + band_hz / 2) * _EXTENT_OVER_TARGET * size_m * level))
    unit = 10.0 ** (math.floor(math.log10(step_deg)) - 1)
    step_deg = math.floor(step_deg / unit) * unit
    half_deg = step_deg * math.ceil(math.degrees(math.asin(band_hz / (2 * middle_hz))) / step_deg)
    middle_deg = (table.start_deg + table.stop_deg) / 2
    unit_hz = 10 ** max(0, math.floor(math.log10(band_hz)) - 2)
    return {
        "start_hz": round((middle_hz - band_hz / 2) / unit_hz) * unit_hz,
        "stop_hz": math.ceil((middle_hz + band_hz / 2) / unit_hz + 0.5) * unit_hz,
        "points": math.ceil(
            max(geometry.range_m + size_m, _EXTENT_OVER_TARGET * size_m) * 2 * band_hz / SPEED_OF_LIGHT_M_S
        )
        + 1,
        "start_deg": round(middle_deg - half_deg, 9),
        "stop_deg": round(middle_deg + half_deg, 9),
        "step_deg": round(step_deg, 9),
    }
