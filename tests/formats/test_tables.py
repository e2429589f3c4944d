"""Tables of sweeps, tracks and references, as people and their spreadsheets write them."""

import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from isarlab import InputError, IsarlabWarning, form_image, load, load_track
from isarlab.formats.foreign.tables._headings import read_heading
from isarlab.formats.foreign.tables._reference_tables import read_antenna_gain, read_reference_table
from tests.support import circle, noise, peak_near, point_capture

pytestmark = pytest.mark.usefixtures("here")
BAND, ANGLES, S = np.linspace(8e9, 9e9, 5), np.array([-12.5, 0.0, 7.25]), noise((2, 3, 5))
EPOCH = "2026-03-04T10:00:00Z"


def table(text, name="a.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def long_table(head, row):
    """`row` takes the channel's, the angle's and the frequency's numbers."""
    return table("\n".join([head, *(",".join(map(str, row(*at))) for at in np.ndindex(S.shape)), ""]))


def parts(*at):
    return BAND[at[2]], S[at].real, S[at].imag


@pytest.mark.parametrize(
    ("role", "unit", "spellings"),
    [
        ("frequency", "ghz", "Frequency (GHz)|freq_ghz|FreqGHz|FREQGHZ|f/GHz|Freq in GHz|Fréquence [GHz]|F(GHZ)"),
        ("angle", "deg", "Az (deg)|Azimuth (°)|azDeg|Position (deg)|Winkel [°]|Table angle, deg|Bearing/deg"),
        ("angle", "mrad", "angle (mrad)|az_mrad"),
        ("elevation", "deg", "El (deg)|target_elevation_deg|Elevation angle [deg]"),
        ("range", "km", "range_km|Slant range (km)|RangeKm|Range in km"),
        ("time", "s", "elapsed_s|Time (s)|t/s|Time/s|time / s"),
        ("magnitude", "dbsm", "RCS (dBsm)|rcs_dbsm|Magnitude [dBsm]|RCS dB(m²)|sigma (dBsm)|RCS (dBm^2)"),
        ("magnitude", "m2", "RCS (m²)|rcs_m2|RCS [m^2]"),
        ("phase", "deg", "Phase angle (deg)|S21 (deg)|S21 angle (°)|RCS phase (deg)"),
        ("", "", "range_rate_m_s|Azimuth rate (deg/s)|range_std_m|Temperature|Speed (m/s)"),
        ("counter", "", "angle_index|Sweep No.|repeat"),
    ],
)
def test_usual_spellings(role, unit, spellings):
    for text in spellings.split("|"):
        assert (text, read_heading(text).role, read_heading(text).unit) == (text, role, unit)


FREQUENCIES = {"Freq(Hz)": 1, "frequency_khz": 1e3, "Frequency [MHz]": 1e6, "f (GHz)": 1e9, "FreqGHz": 1e9}
TURNS = {"angle_deg": 1, "Azimuth (°)": 1, "Az [rad]": 180 / np.pi, "aspect (mrad)": 0.18 / np.pi, "Position (deg)": 1}
VALUES = {
    ("{} re", "{} im"): lambda s: (s.real, s.imag),
    ("Real({})", "Imag({})"): lambda s: (s.real, s.imag),
    ("{} I (mV)", "{} Q (mV)"): lambda s: (1e3 * s.real, 1e3 * s.imag),
    ("{} (dB)", "{} (deg)"): lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
    ("{}_mag_linear", "{}_phase_rad"): lambda s: (abs(s), np.angle(s)),
    ("{} RCS (dBsm)", "{} Phase [°]"): lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
    ("{} RCS (m²)", "{} Phase (mrad)"): lambda s: (abs(s) ** 2, 1e3 * np.angle(s)),
}


def written(lines, marks, encoding, newline, quoted):
    if marks == "xlsx":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        book.save("a.xlsx")
        return "a.xlsx"

    def cell(value):
        text = value if isinstance(value, str) else repr(value).replace(".", marks[-1])
        return f'"{text}"' if quoted or marks == ",," else text

    Path("a.txt").write_bytes(
        newline.join([*(marks[:-1].join(map(cell, line)) for line in lines), ""]).encode(encoding)
    )
    return "a.txt"


@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    heads=st.tuples(*(st.sampled_from(list(choices)) for choices in (FREQUENCIES, TURNS, VALUES))),
    by_rows=st.booleans(),
    title=st.sampled_from([[], [["Run 3 of 5"]], [["Points", 5, "Averages", 16], []]]),
    marks=st.sampled_from([",.", ",,", ";.", ";,", "\t.", "\t,", "|.", "   .", "xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    quoted=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_dialect_gives_the_same_values(heads, by_rows, title, marks, encoding, newline, quoted, seed):
    frequency, turn, value = heads
    random, rows = np.random.default_rng(seed), []
    head = [frequency, turn, *(["Pol", *(name.format("") for name in value)] if by_rows else ())]
    head += [] if by_rows else [name.format(channel) for channel in ("HH", "VV") for name in value]
    for pulse, step in np.ndindex(S.shape[1:]):
        place = [float(BAND[step] / FREQUENCIES[frequency]), float(ANGLES[pulse] / TURNS[turn])]
        hh, vv = ([float(part) for part in VALUES[value](sample)] for sample in S[:, pulse, step])
        rows += [[*place, "HH", *hh], [*place, "VV", *vv]] if by_rows else [[*place, *hh, *vv]]
    order = random.permutation(len(head))
    lines = [[line[at] for at in order] for line in (head, *(rows[at] for at in random.permutation(len(rows))))]
    lines[0] = [name.replace("()", "").strip(" _") for name in lines[0]]
    capture = load(written([*title, *lines], marks, encoding, newline, quoted))
    np.testing.assert_allclose([capture.select_channel(name).samples[0] for name in ("HH", "VV")], S, atol=1e-12)
    np.testing.assert_allclose([*capture.frequency_hz, *capture.angle_deg], [*BAND, *ANGLES], rtol=1e-12)
    assert capture.scale == ("sqrt(m2)" if "RCS" in value[0] else "uncalibrated")


@pytest.mark.parametrize(
    ("name", "labels", "channels"),
    [
        ("pol", ["HH", "VV"], ("HH", "VV")),
        ("Target", [1, 2], ("Target 1", "Target 2")),
        ("coating", ["bare", "RAM"], ("bare", "RAM")),
        ("Bias (V)", [0, 2.5], ("Bias (V) 0", "Bias (V) 2.5")),
    ],
)
def test_whatever_tells_repeats_apart_makes_channels(name, labels, channels):
    capture = load(long_table(f"az,{name},f_hz,re,im", lambda *at: (ANGLES[at[1]], labels[at[0]], *parts(*at))))
    assert capture.channels == channels
    np.testing.assert_array_equal(capture.samples, S)


def test_elevations_heights_and_positions_make_poses():
    rows = lambda *at: (ANGLES[at[1]], 5 * at[0], *parts(*at))  # noqa: E731
    capture = load(long_table("az,El (deg),f_hz,re,im", rows))
    assert (list(capture.angle_deg), list(capture.elevation_deg)) == (list(ANGLES.repeat(2)), [0, 5] * 3)
    np.testing.assert_array_equal(capture.samples[0], S.transpose(1, 0, 2).reshape(6, 5))
    capture = load(long_table("range_m,az,Height (cm),f_hz,re,im", lambda *at: (4, *rows(*at))))
    np.testing.assert_allclose(capture.antenna_m, circle(ANGLES[::-1].repeat(2), 4, np.tile([0, 0.05], 3)))
    assert capture.reference_range_m == 0
    capture = load(long_table("y_m,x (mm),z (in),f_hz,re,im", lambda *at: (-2, *rows(*at))))
    np.testing.assert_allclose(capture.antenna_m[1], [-0.0125, -2, 0.127])


def test_repeats_are_pulses_if_they_are_counted_or_alike_and_else_are_warned_of():
    assert load(long_table("az,repeat,f_hz,re,im", lambda *at: (ANGLES[at[1]], at[0], *parts(*at)))).valid.size == 6
    assert load(long_table("az,f_hz,re,im", lambda *at: (ANGLES[at[1]], *parts(0, *at[1:])))).valid.size == 6
    with pytest.warns(IsarlabWarning, match="would sum them"):
        load(long_table("az,f_hz,re,im", lambda *at: (ANGLES[at[1]], *parts(*at))))


def test_a_row_lost_from_one_of_several_sweeps_shifts_no_other():
    rows = [",".join(map(str, parts(*at))) for at in np.ndindex(S.shape)]
    with pytest.warns(IsarlabWarning, match="line 7: the sweep that starts here lacks"):
        capture = load(table("\n".join(["f_hz,re,im", *rows[:7], *rows[8:], ""])))
    assert list(capture.valid) == [1, 0, 1, 1, 1, 1]
    np.testing.assert_array_equal(capture.samples[0, capture.valid], S.reshape(6, 5)[capture.valid])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Freq(Hz),S11(DB),S11(DEG),S21(DB)\n8e9,-20,90,-40\n9e9,-20,0,-40\n", r"'S21\(DB\)' are left out"),
        ("f_hz,re,im,Temperature\n8e9,1,2,21\n9e9,1,2,22.5\n", "'Temperature' are left out"),
        ("f_hz,IFBW (Hz),re,im\n8e9,100,1,2\n9e9,100,1,2\n", r"'IFBW \(Hz\)' are left out"),
        ("f_hz,re,im,mag_db\n8e9,1,2,-50\n9e9,1,2,-50\n", "'mag_db' are left out"),
        ("Kulma,f_hz,re,im\n10,8e9,1,2\n10,9e9,1,2\n20,8e9,1,2\n20,9e9,1,2\n", "'Kulma' are left out"),
        ("angle_index,f_hz,re,im\n10,8e9,1,2\n10,9e9,1,2\n11,8e9,1,2\n11,9e9,1,2\n", "only counts"),
        ("f_hz,re,im\n8e9,1,2\n9e9,1,2\nTotal,2,4\n", "'Total' is left out"),
    ],
)
def test_no_column_of_numbers_goes_without_a_word(text, words):
    with pytest.warns(IsarlabWarning, match=words):
        assert load(table(text)).angle_deg is None


@pytest.mark.parametrize(
    "text",
    [
        "Freq (Hz)   S21 (dB)   S21 (deg)\n8e9  -20  90\n9e9  -20  0\n",
        "Freq (Hz) S21 (dB) S21 (deg)\n8e9 -20 90\n9e9 -20 0\n",
        "Frequency Gain Phase\n8 -20 90\n9 -20 0\n".replace("Phase", "Phase\nGHz dB deg"),
        "Frequency,S21,S21 phase\n8 GHz,-20 dB,90°\n9 GHz,-20 dB,0°\n",
        ',f_hz,re,im,mag_db,note\n0,8e9,0,.1,-20,"two\nlines"\n1,9e9,.1,0,-20,\n',
        'f_hz,re,im\n"8,000,000,000",0,0.1\n"9,000,000,000",0.1,0\n',
        "f_hz;re;im\n8.000.000.000;0;0,1\n9.000.000.000;0,1;0\n",
        "f_hz,VVre,VVim\n8D9,0,1D-1\n9D9,1D-1,0\n",
        "Freq(GHz),Power (mW),Phase (deg)\n8,10,90\n9,10,0\n",
    ],
)
def test_ordinary_tables_are_read_in_silence(text):
    capture = load(table(text))
    np.testing.assert_allclose([*capture.frequency_hz, *capture.samples.ravel()], [8e9, 9e9, 0.1j, 0.1], atol=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('Freq(MHz),re,im\n"8,000",1,2\n"8,020",1,2\n', "line 2: the comma in '8,000'"),
        ("Freq(MHz) re im\n8 000 0,1 0,2\n8 020 0,1 0,2\n", "line 2: .* thousands"),
        ("az (steps),f_hz,re,im\n100,8e9,1,2\n100,9e9,1,2\n200,8e9,1,2\n200,9e9,1,2\n", "is in 'steps'"),
        ("Freq (furlongs),re,im\n8e9,1,2\n9e9,1,2\n", "is in 'furlongs'"),
        ("f_hz,re (dB),im (dB)\n8e9,1,2\n9e9,1,2\n", "must be linear"),
        ("f_hz a_re a_im b_re b_im\n8e9 1 2 3 4\n9e9 1 3 4\n1e10 1 2 3 4\n", "line 3: a number is missing"),
        (
            "pol,f_hz,re,im\n" + "".join(f"{p},{f}e9,1,2\n" for p in "HV" for f in "6789").replace("V,9", "V.,9"),
            "line 9",
        ),
    ],
)
def test_what_could_be_misread_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        load(table(text))


@pytest.mark.parametrize("cell", ["", "#N/A", "#DIV/0!", "NaN", "n/a"])
def test_a_few_spoilt_cells_cost_their_sweep_and_nothing_is_made_up(cell):
    def row(*at):
        return 3 * at[0] + at[1] + 10, *((BAND[2], cell, 0) if at == (1, 0, 2) else parts(*at))

    with pytest.warns(IsarlabWarning, match="line 19, column 3"):
        capture = load(long_table("az,f_hz,re,im", row))
    assert list(capture.valid) == [1, 1, 1, 0, 1, 1]
    np.testing.assert_array_equal(capture.samples[0, capture.valid], S.reshape(6, 5)[capture.valid])


@pytest.mark.parametrize("form", ["%.6e", "%.5f"])
@pytest.mark.parametrize(("name", "head"), [("a.s1p", "# Hz S RI R 50"), ("a.csv", "f_hz,re,im")])
def test_a_file_cut_anywhere_in_its_last_line_is_never_misread_in_silence(name, head, form):
    band, values = np.linspace(8e9, 9e9, 21), 1e-3 * noise(21)
    between = "," if name == "a.csv" else " "
    rows = [between.join(form % number for number in row) for row in zip(band, values.real, values.imag, strict=True)]
    whole = load(table("\n".join([head, *rows]), name))
    for kept in range(1, len(rows[-1])):
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                capture = load(table("\n".join([head, *rows[:-1], rows[-1][:kept]]), name))
            except InputError:
                continue
        assert "cut inside" in str(caught[0].message)
        np.testing.assert_array_equal(capture.samples, whole.samples[..., :-1])


@pytest.mark.parametrize(("count", "words"), [(81, "rounded to 3 digits, which"), (501, "3 digits, and 300 of them")])
def test_frequencies_that_a_spreadsheet_rounded_are_warned_of_and_a_descriptor_mends_them(count, words):
    scene = point_capture([(0.3, -0.2, 1)], np.linspace(8e9, 10e9, count), angle_deg=np.linspace(-8, 8, 25))
    rows = (
        f"{angle},{hertz:.2E},{sample.real},{sample.imag}\n"
        for angle, sweep in zip(scene.angle_deg, scene.samples[0], strict=True)
        for hertz, sample in zip(scene.frequency_hz, sweep, strict=True)
    )
    with pytest.warns(IsarlabWarning, match=words):
        load(table("angle_deg,frequency_hz,re,im\n" + "".join(rows)))
    mended = load(table("{file: a.csv, frequency_hz: {start: 8 GHz, stop: 10 GHz}}", "a.yaml"))
    np.testing.assert_array_equal(mended.samples, scene.samples)


def test_slight_rounding_is_undone_and_a_list_with_a_gap_is_left():
    true_ghz = 8.375 + 0.0125 * np.arange(41)
    for written_ghz, expected_ghz in ((true_ghz.round(3), true_ghz), (np.array([8, 9, 10, 12, 13, 14]),) * 2):
        capture = load(table("f_ghz,re,im\n" + "".join(f"{ghz},1,0\n" for ghz in written_ghz)))
        np.testing.assert_allclose(capture.frequency_hz, 1e9 * expected_ghz, rtol=1e-12)


def test_segments_that_share_a_point_can_be_gated(cli):
    band = np.r_[np.linspace(8e9, 9e9, 101), np.linspace(9e9, 10e9, 101)]
    np.savetxt("a.s1p", np.c_[band, np.cos(band / 5e7), -np.sin(band / 5e7)], header="Hz S RI R 50")
    cli("calibrate", "a.s1p", "--range-m", 3, "--cable-delay-s", 0, "--gate-m", -0.5, 0.5, "-o", "o.h5").assert_ok()
    assert load("o.h5").frequency_hz.size == 201


def folder(names):
    scene = point_capture([(0.3, -0.2, 1)], angle_deg=np.linspace(-5, 5, len(names)))
    Path("run").mkdir()
    for name, sweep in zip(names, scene.samples[0], strict=True):
        np.savetxt(f"run/{name}.s1p", np.c_[scene.frequency_hz, sweep.real, sweep.imag], header="Hz S RI R 50")
    return "run"


@pytest.mark.parametrize("names", ["prototype_1 prototype_2 prototype_3", "meas_1 meas_2 meas_4", "s_101500 s_101507"])
def test_counters_in_names_are_warned_of(names):
    with pytest.warns(IsarlabWarning, match="only count"):
        load(folder(names.split()))


def test_a_unit_in_the_names_is_used():
    capture = load(folder([f"az_{angle:.6f}rad" for angle in np.radians(np.linspace(-5, 5, 21))]))
    with warnings.catch_warnings(action="ignore"):
        image = form_image(capture)
    assert peak_near(image, 0, 0, 1)[:2] == pytest.approx((0.3, -0.2), abs=0.02)
    for path in Path("run").iterdir():
        path.rename(path.with_name(path.name.replace("rad", "mm")))
    with pytest.raises(InputError, match="is in mm"):
        load("run")


@pytest.mark.parametrize(
    ("head", "time", "metres"),
    [
        ("Time (s),Range (m),Az (deg),El (deg)", "{}", 1),
        ("elapsed_ms,range_km,Azimuth (°),target_elevation_deg", "{}000", 1e3),
        ("time_s,Range (NM),Bearing,Elevation", "2026-03-04T10:00:0{}Z", 1852),
        ("Timestamp,range_ft,azimuth_deg,elevation_deg", "2026-03-04 12:00:0{}+02:00", 0.3048),
        ("Zeit,range_m,azimuth_deg,elevation_deg", "04.03.2026 10:00:0{}", 1),
        ("when,range_m,azimuth_deg,elevation_deg", "3/4/2026 10:00:0{} AM", 1),
        ("time_utc,range_m,azimuth_deg,elevation_deg", "04-Mar-2026 10:00:0{}.000", 1),
        ("Date,Time,range_m,azimuth_deg,elevation_deg", "2026/03/04,10:00:0{}", 1),
        ("UTC,range_m,azimuth_deg,elevation_deg", "10:00:0{}", 1),
        ("unix time,range_m,azimuth_deg,elevation_deg", "177261840{}", 1),
    ],
)
@pytest.mark.parametrize("between", [",", "  "])
def test_tracks_in_ordinary_forms(head, time, metres, between):
    rows = [f"{time.format(second)},{(8000 - 20 * second) / metres},{10 + second},2" for second in range(4)]
    if "Date" in head:
        between = ","
    track = load_track(table("\n".join([head, *rows, ""]).replace(",", between)), epoch_utc=EPOCH)
    found = track.time_s, track.range_m, track.azimuth_deg, track.elevation_deg
    np.testing.assert_allclose(found, [[0, 1, 2, 3], [8000, 7980, 7960, 7940], [10, 11, 12, 13], [2] * 4], atol=1e-6)


def test_a_tracks_targets_gaps_and_unused_columns():
    rows = [f"{second},{900 * target},{10 + second},{target},55\n" for second in range(5) for target in (1, 2)]
    name = table("time_s,range_m,azimuth_deg,target,SNR (dB)\n" + "".join(rows).replace("2,1800", "2,"))
    with pytest.warns(IsarlabWarning, match="SNR"), pytest.raises(InputError, match="several targets"):
        load_track(name)
    with pytest.warns(IsarlabWarning, match="SNR"), pytest.warns(IsarlabWarning, match="1 bad lines"):
        track = load_track(name, target="2")
    assert (list(track.time_s), set(track.range_m)) == ([0, 1, 3, 4], {1800})
    with pytest.raises(InputError, match="unit of its length, 'range'"):
        load_track(table("time_s,range,azimuth_deg\n0,8,10\n1,8,11\n"))


def test_date_times_in_a_long_table_give_the_captures_clock():
    capture = load(long_table("time,f_hz,re,im", lambda *at: (f"2026-03-04 10:00:0{3 * at[0] + at[1]}.5", *parts(*at))))
    assert (capture.epoch_utc, list(capture.time_s)) == ("2026-03-04T10:00:00+00:00", list(np.arange(6) + 0.5))


def test_reference_and_gain_tables():
    hertz, dbsm, phase = read_reference_table(Path(table("Frequency (GHz);RCS (m²)\n7;0,1\n8;0,01\n")))
    assert ([*hertz, *dbsm], phase) == (pytest.approx([7e9, 8e9, -10, -20]), None)
    rows = read_antenna_gain(Path(table("Theta (rad),Gain (dBi)\n0,15\n0.1,14\n")))
    np.testing.assert_allclose(rows, [[0, 15], [np.degrees(0.1), 14]])


def test_workbooks_sheets_dates_and_limit(cli, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["Notes alone"])
    for title, range_m in (("first", 900), ("second", 700)):
        sheet = book.create_sheet(title)
        sheet.append(["Time", "Range (m)", "Azimuth (deg)"])
        for second in range(3):
            sheet.append([datetime(2026, 3, 4, 10, 0, second), range_m, 10])
    book.save("a.xlsx")
    with pytest.warns(IsarlabWarning, match="only the sheet 'first'"):
        track = load_track("a.xlsx", epoch_utc=EPOCH)
    assert (list(track.time_s), track.range_m[0]) == ([0, 1, 2], 900)
    with pytest.raises(InputError, match="did you mean 'second'"):
        load(table("{file: a.xlsx, sheet: secnd}", "a.yaml"))
    with zipfile.ZipFile("a.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(2_000_000))
    monkeypatch.setattr("isarlab.formats.foreign.tables._workbook.MOST_UNPACKED_BYTES", 1_000_000)
    cli("info", "a.xlsx").assert_error("unpacks to more than 1 MB")
    cli("info", table("text", "b.xlsx")).assert_error("not a .xlsx file")
