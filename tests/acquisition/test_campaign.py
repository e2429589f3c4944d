import pytest

from isarlab import InputError
from isarlab.acquisition._campaign import read_campaign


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
