import re

import pytest

from tests.support import public_data


def strongest_echo_m(cli, name, *flags):
    folder = public_data("vna-ranges")
    common = ["--background", folder / "MC.S2P", "--channel", "S21", "--band-hz", 2.05e9, 7e9, "-o", f"{name}.h5"]
    said = cli("calibrate", folder / f"{name}.S2P", *common, *flags).assert_ok().out
    assert "not dBsm" in said
    return float(re.search(r"S21 at (\S+) m", said)[1])


@pytest.mark.parametrize(("name", "peak_m"), [("20", 0.410), ("60", 0.820), ("95", 1.167)])
def test_the_peak_stands_where_it_is_listed(cli, name, peak_m):
    assert strongest_echo_m(cli, name) == pytest.approx(peak_m, abs=0.005)


@pytest.mark.parametrize(("name", "true_m"), [("20", 0.2), ("95", 0.95)])
def test_the_delay_from_one_file_puts_the_others_at_their_distance(cli, name, true_m):
    reference = ["--reference", public_data("vna-ranges") / "60.S2P", "--reference-range-m", 0.6]
    assert strongest_echo_m(cli, name, *reference) == pytest.approx(true_m, abs=0.015)
