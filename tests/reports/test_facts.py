import pytest

from isarlab import Provenance
from isarlab.reports import step_facts


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("interval_s", [7, 9], "7 to 9 s"),
        ("interval_s", [0.25, 0.5], "250 to 500 ms"),
        ("dwell_s", 4.31e-6, "4.31 us"),
        ("dwell_s", 2e-8, "2e-08 s"),
        ("band_hz", [8.4e9, 1.16e10], "8.4 to 11.6 GHz"),
        ("band_hz", [3e5, 2e6], "0.3 to 2 MHz"),
        ("if_bandwidth_hz", 1500, "1.5 kHz"),
        ("if_bandwidth_hz", 30, "30 Hz"),
    ],
)
def test_a_number_keeps_its_size_under_a_prefix(name, value, words):
    assert list(step_facts(*Provenance().after("step", **{name: value}).steps).values()) == [words]
