import contextlib
import json

import pytest
from hypothesis import given, strategies as st

from isarlab import InputError, IsarlabWarning, load_track
from isarlab.formats.foreign._track_logs import read_track_log
from isarlab.formats.foreign._track_sentences import GpsdReader, NmeaReader, SbsReader
from isarlab.sim_hardware.instruments.tracker._trackers import _framed
from tests.support import public_data

MIDNIGHT = "2030-01-01T00:00:00Z"


@pytest.fixture
def log(tmp_path):
    def write(*lines):
        path = tmp_path / "track.log"
        path.write_text(
            "\r\n".join(_framed(line) if line[2:5] in ("TTM", "GGA", "RMC", "HDT") else line for line in lines)
        )
        return path

    return write


def ttm(time, distance=2, unit="N", bearing="30,T", status="T", number=1):
    return f"RATTM,{number:02d},{distance},{bearing},5,10,T,,,{unit},,{status},,{time},A"


def test_ttm_units_bearings_and_midnight(log):
    path = log(ttm("235959.50"), "HEHDT,350,T", ttm("000000.50", unit="K", bearing="30,R"), ttm("000001.50", unit="S"))
    track = load_track(path, epoch_utc=MIDNIGHT)
    assert list(track.time_s) == [-0.5, 0.5, 1.5]
    assert list(track.range_m) == [3704, 2000, 3218.688]
    assert list(track.azimuth_deg) == [30, 20, 30]
    with pytest.raises(InputError, match="no epoch_utc"):
        load_track(path)
    assert list(load_track(path, offset_s=4).time_s) == [4, 5, 6]
    with pytest.raises(InputError, match="relative"):
        load_track(log(ttm("000000", bearing="30,R")), epoch_utc=MIDNIGHT)


def test_a_lost_targets_number_may_be_anothers(log):
    path = log(ttm("000001"), ttm("000002", status="L"), ttm("000003"), ttm("000004", status="L"), ttm("000005", 9))
    with pytest.raises(InputError, match=r"several targets.*01 \(2 fixes\), 01/2"):
        load_track(path, epoch_utc=MIDNIGHT)
    assert list(load_track(path, epoch_utc=MIDNIGHT, target="1").time_s) == [1, 3]


def test_a_gps_is_seen_from_the_site_and_bad_lines_are_counted(log):
    place = "0000.0000,N,00000.5000,W"
    path = log(
        f"GPGGA,235959,{place},1,8,1,90,M,10,M,,",
        f"GPRMC,235959,A,{place},,,311229,,,A",
        "$GPGGA,1*00",
        "noise",
        f"GPGGA,000001,{place},1,8,1,90,M,10,M,,",
    )
    with pytest.warns(IsarlabWarning, match="2 bad lines"):
        track = load_track(path, epoch_utc=MIDNIGHT, site=(0, 0, 100))
    assert list(track.time_s) == [-1, 1]
    assert (track.range_m[0], track.azimuth_deg[0], track.elevation_deg[0]) == pytest.approx((927.68, 270, 0), abs=0.01)


@pytest.mark.parametrize(
    ("name", "fixes", "first"),
    [
        ("around-visnjan-with-car.gpx", 104, (45.27, 13.71)),
        ("bt451.log", 1, None),
        ("bundg_zeus_9.log", 138, (52.85, 5.3)),
        ("haicom-305N.log", 20, (-27.21, 153.05)),
        ("lots-o-messages-log.txt", 60, (-34.91, 138.58)),
        ("nmea-rtk.log", 120, (41.57, -93.75)),
    ],
)
def test_real_logs(name, fixes, first):
    found = read_track_log(public_data(f"tracker-logs/{name}"))
    assert len(found.fixes) >= fixes
    assert found.bad_lines <= 2
    assert first is None or found.fixes[0].place[:2] == pytest.approx(first, abs=0.1)


def test_sbs_local_time_is_put_right_by_its_utc_stamp():
    path = public_data("tracker-logs/lots-o-messages-log.txt")
    track = load_track(path, epoch_utc="2018-02-18T06:00:00Z", site=(-34.9, 138.6, 0), target="7c77f4")
    assert track.time_s[0] == pytest.approx(51.597)


@given(
    st.sampled_from(["GPGGA", "GPRMC", "RATTM", "HEHDT", "GPZDA", "PUBX"]),
    st.lists(st.sampled_from(["", "1", "A", "T", "N", "E", "nan", "120000", "-9e999", "x"]), max_size=17),
)
def test_any_sentence_is_a_fix_nothing_or_a_bad_line(kind, fields):
    lines = (
        _framed(",".join([kind, *fields])),
        ",".join(["MSG", "3", *fields]),
        '{"class":"TPV","mode":[' + ",".join(fields) + "]}",
    )
    for reader, line in zip((NmeaReader(0), SbsReader(), GpsdReader()), lines, strict=True):
        with contextlib.suppress(ValueError):
            fix = reader.read(line)
            assert fix is None or abs(fix.place[0]) < 1e9


GGA = "GPGGA,1200{:02d},4807.038,N,01131.000,E,1,08,0.9,545.4,M,{},M,,"


@pytest.mark.parametrize("before", ["$", "\x02\xb5$b\x01 "])
def test_a_sentence_is_read_from_its_own_dollar(before):
    assert NmeaReader().read(before + _framed(GGA.format(0, 46.9))).place[2] == pytest.approx(592.3)


def test_a_missing_geoid_separation_is_the_last_one_or_is_reported():
    reader = NmeaReader()
    heights_m = [reader.read(_framed(GGA.format(second, text))).place[2] for second, text in enumerate(("46.9", ""))]
    assert heights_m == pytest.approx([592.3, 592.3])
    with pytest.warns(IsarlabWarning, match="above sea level"):
        NmeaReader().read(_framed(GGA.format(0, "")))


def test_a_date_of_another_era_makes_no_jump():
    reader, rmc = NmeaReader(), "GPRMC,12000{},{},4807.038,N,01131.000,E,0,0,{},,"
    lines = [rmc.format(*parts) for parts in ((0, "V", "060180"), (1, "A", "150625"), (2, "A", "301005"))]
    _, first, second = (reader.read(_framed(line)) for line in lines)
    assert (first.time_s, second.time_s) == (1749988801, 1749988802)


@pytest.mark.parametrize(("follows", "fixes"), [(True, 6), (False, 5)])
def test_gpsd_epochs_are_kept_whether_or_not_a_height_follows(follows, fixes):
    reader, found = GpsdReader(), []
    for second in range(6):
        report = {"class": "TPV", "mode": 3, "time": f"2025-06-15T12:00:0{second}Z", "lat": 48, "lon": 11}
        found += [reader.read(json.dumps(report | more)) for more in ({}, {"altHAE": second})[: 1 + follows]]
    heights_m = [fix.place[2] for fix in found if fix]
    assert heights_m == (list(range(fixes)) if follows else [None] * fixes)


def test_sbs_with_no_time_takes_that_of_its_arrival():
    assert SbsReader().read("MSG,3,1,1,40621D,1,,,,,,38000,,,52.2572,3.91937,,,,,,0", 1234.5).time_s == 1234.5
