import math
from typing import get_args

import pytest
import yaml

from isarlab import InputError, plan
from isarlab.acquisition.campaign._campaign import Campaign
from isarlab.acquisition.campaign._reading import read_campaign
from isarlab.workflows._starters import starter_text


@pytest.mark.parametrize(
    ("start", "stop", "step", "angles"),
    [
        (0, 0.3, 0.1, [0, 0.1, 0.2, 0.3]),
        (1, -1, 1, [1, 0, -1]),
        (1, -1, -1, [1, 0, -1]),
        (0, 1, 0.6, [0, 0.6]),
        (5, 5, 1, [5]),
    ],
)
def test_angles(campaign_file, start, stop, step, angles):
    campaign, _ = read_campaign(campaign_file(turntable={"start_deg": start, "stop_deg": stop, "step_deg": step}))
    assert list(campaign.turntable.angles_deg) == pytest.approx(angles)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"radar": {"pionts": 3}}, "radar: unknown key 'pionts'; did you mean 'points'"),
        ({"geometery": {}}, "did you mean 'geometry'"),
        ({"simulation": {"scatterers": [{"x_m": 0, "y": 0}]}}, r"scatterers\[0\]: unknown key 'y'"),
        ({"geometry": None}, "geometry is missing"),
        ({"radar": {"driver": "keysight_pna"}}, "did you mean 'keysight-pna'"),
        ({"radar": {"start_hz": "8 GB"}}, "radar.start_hz: '8 GB' is not a number in Hz"),
        ({"radar": {"start_hz": 8, "stop_hz": 12}}, "write a unit"),
        ({"radar": {"start_hz": "13 GHz"}}, "above start_hz"),
        ({"radar": {"points": "many"}}, "radar.points: should be a valid integer"),
        ({"radar": {"channels": ["S21';*RST"]}}, "S-parameters"),
        ({"turntable": {"step_deg": 0}}, "never leads"),
        ({"turntable": {"step_deg": "0,5"}}, "decimal point"),
        ({"turntable": {"step_deg": 1e-9}}, "more than"),
        ({"geometry": {"range_m": -1}}, "greater than 0"),
    ],
)
def test_a_bad_campaign_names_its_fault(campaign_file, changes, words):
    with pytest.raises(InputError, match=words):
        read_campaign(campaign_file(**changes))


def test_all_the_errors_come_at_once(cli, campaign_file):
    radar = {"pionts": 3, "points": None, "channels": ["Q1"], "driver": "pna", "stop_hz": "1 GHz"}
    table = {"step_deg": 0, "settle_s": -1, "address": None}
    path = campaign_file(radar=radar, turntable=table, geometry=None, simulation=None, retries="many")
    words = [
        "'pionts'",
        "channels",
        "'pna'",
        "above start_hz",
        "step_deg",
        "settle_s",
        "address",
        "geometry",
        "retries",
    ]
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_error("10 errors", "'simulation' section", *words)
    path = campaign_file(simulation={"quirks": ["grbl-hal"], "faults": [{"kind": "stal"}], "sed": 1})
    cli("check", path, "--simulate").assert_error("3 errors", "'grblhal'", "'stall'", "'seed'")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"calibration": {"sphere_diameter_m": 200}}, "calibration.sphere_diameter_m is 200 m"),
        ({"radar": {"timeout_s": 1e300}}, "radar.timeout_s"),
        ({"radar": {"power_dbm": 500}}, "radar.power_dbm"),
        ({"radar": {"start_hz": 8}}, "start_hz is only 8 Hz"),
        ({"turntable": {"speed_deg_s": 1e-300}}, "turntable.speed_deg_s"),
    ],
)
def test_absurd_values_are_refused_by_name(cli, campaign_file, changes, words):
    cli("plan", campaign_file(**changes)).assert_error(words)


def numbers_of(model, path=()):
    for name, field in model.model_fields.items():
        kinds = str(field.annotation)
        inner = [kind for kind in get_args(field.annotation) or [field.annotation] if hasattr(kind, "model_fields")]
        if inner and "tuple" not in kinds:
            for kind in inner:
                yield from numbers_of(kind, (*path, name))
        elif "tuple" not in kinds and ("float" in kinds or "int" in kinds):
            yield (*path, name)


@pytest.mark.parametrize("starter", ["lab", "field"])
@pytest.mark.parametrize("value", [0, -1, 1e-300, 1e-7, 10**7, 10**30, 1e300, -1e300])
def test_no_number_gets_past_reading_to_fail_later(starter, value):
    refused = 0
    for *sections, key in sorted(set(numbers_of(Campaign))):
        holder = content = yaml.safe_load(starter_text(starter))
        for section in sections:
            holder = holder.get(section, {})
        holder[key] = value
        try:
            assert math.isfinite(plan(content).duration_s)
        except InputError:
            refused += 1
    assert refused > 5
