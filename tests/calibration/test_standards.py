import numpy as np
import pytest

from isarlab import InputError, Standard
from isarlab.sim_hardware.physics._mie import sphere_root_rcs
from tests.chamber import echo_of
from tests.support import C

SERIES = {"calibration": lambda hz: Standard.sphere(2).amplitude(hz), "simulator": lambda hz: sphere_root_rcs(2, hz)}


@pytest.mark.parametrize("name", SERIES)
def test_the_mie_series_meets_its_limits(name):
    def over_optical(ka):
        return SERIES[name](np.atleast_1d(ka) * C / (2 * np.pi)) / np.sqrt(np.pi)

    assert abs(over_optical(0.02)) ** 2 == pytest.approx(9 * 0.02**4, rel=1e-3)
    assert over_optical(400.0) == pytest.approx(np.exp(800j), abs=3e-3)
    ka = np.linspace(0.5, 1.5, 1001)
    assert (abs(over_optical(ka)).max() ** 2, ka[abs(over_optical(ka)).argmax()]) == pytest.approx(
        (3.655, 1.028), abs=0.003
    )


def test_the_two_series_agree():
    frequency_hz = np.geomspace(1e6, 5e9, 60)
    np.testing.assert_allclose(*(series(frequency_hz) for series in SERIES.values()), rtol=1e-6)


def test_the_formulas():
    at_3_cm = np.array([C / 0.03])
    assert abs(Standard.plate(0.1, 0.2).amplitude(at_3_cm)) ** 2 == pytest.approx(4 * np.pi * 0.02**2 / 0.03**2)
    assert abs(Standard.trihedral(0.1).amplitude(at_3_cm)) ** 2 == pytest.approx(4 * np.pi * 0.1**4 / (3 * 0.03**2))
    assert abs(Standard.cylinder(0.1, 0.3).amplitude(at_3_cm)) ** 2 == pytest.approx(2 * np.pi * 0.05 * 0.3**2 / 0.03)
    table = Standard.table([2e9, 1e9], [0, -20], [-170, 170])
    assert table.amplitude(np.array([1.5e9])) == pytest.approx(-(0.1**0.5))
    with pytest.raises(InputError, match="covers only"):
        table.amplitude(np.array([3e9]))


def test_the_two_series_agree_near_by():
    frequency_hz = np.geomspace(1e8, 2e10, 30)
    np.testing.assert_allclose(
        echo_of(Standard.sphere(0.2), frequency_hz, 2), sphere_root_rcs(0.2, frequency_hz, 2), 1e-6
    )
