import contextlib
import csv
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import skrf
from hypothesis import given, strategies as st
from skrf.io.touchstone import Touchstone

from isarlab import InputError, IsarlabWarning, form_image, load, load_image
from isarlab.formats.foreign._names import angles_in
from tests.support import noise, public_data

BAND = np.linspace(8e9, 9e9, 5)
S = noise((2, 3, 5))
ANGLES = [-12.5, 0.0, 7.25]


def touchstone(values, frequency_hz=BAND):
    """`values` is (parameter, frequency)."""
    rows = [[f / 1e9, *np.c_[row.real, row.imag].ravel()] for f, row in zip(frequency_hz, values.T, strict=True)]
    return ["! Größe", "# GHz S RI R 50"], rows, []


def pna():
    rows = np.c_[BAND, 20 * np.log10(abs(S[0, 0])), np.angle(S[0, 0], deg=True)].tolist()
    return ["!CSV A.01.01", "", "BEGIN CH1_DATA", ["Freq(Hz)", "S11(DB)", "S11(DEG)"]], rows, ["END"]


def long_table():
    rows = [
        [a, f / 1e6, s.real, s.imag]
        for a, sweep in zip(ANGLES, S[0], strict=True)
        for f, s in zip(BAND, sweep, strict=True)
    ]
    return [["Azimuth (°)", "Frequency [MHz]", "S11 re", "S11 im"]], rows, []


FILES = {"a.s1p": lambda: touchstone(S[0, :1]), "pna.csv": pna, "long.csv": long_table}

saved_as = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
        "marks": st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
        "case": st.sampled_from([str, str.lower, str.upper]),
        "title": st.sampled_from([[], ["Mesure d'été"], ["2024 run", ""]]),
        "extra": st.sampled_from([[], ["ok"]]),
        "order": st.sampled_from([1, -1]),
    }
)


def write(path, parts, encoding="utf-8", newline="\n", marks=",.", case=str, title=(), extra=(), order=1):
    head, rows, tail = parts
    lines = [line if isinstance(line, str) else marks[0].join([*line, *["note"] * len(extra)]) for line in head]
    lines += [marks[0].join([*(repr(float(x)).replace(".", marks[1]) for x in row), *extra]) for row in rows[::order]]
    path.write_bytes(case(newline.join([*title, *lines, *tail, ""])).encode(encoding))
    return path


@pytest.mark.parametrize("name", FILES)
@given(form=saved_as)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path_factory, name, form):
    capture = load(write(tmp_path_factory.mktemp("é x") / name, FILES[name](), **form))
    np.testing.assert_allclose(capture.frequency_hz, BAND)
    np.testing.assert_allclose(capture.samples[0], S[0] if name == "long.csv" else S[0, :1], atol=1e-12)
    assert capture.channels == ("S11",)
    assert name != "long.csv" or list(capture.angle_deg) == ANGLES


def citi(separator=", ", point="."):
    pairs = [f"{s.real!r}{separator}{s.imag!r}".replace(".", point) for s in S[0].T.ravel().tolist()]
    angles = [str(angle).replace(".", point) for angle in ANGLES]
    head = ["CITIFILE A.01.00", "VAR FREQ MAG 5", "VAR Azimuth MAG 3", "DATA S[2,1] RI"]
    lists = ["SEG_LIST_BEGIN", "SEG 8e9 9e9 5", "SEG_LIST_END", "VAR_LIST_BEGIN", *angles, "VAR_LIST_END"]
    return "\n".join([*head, *lists, "BEGIN", *pairs, "END"])


@given(st.sampled_from([",", ", ", ";", "\t"]), st.sampled_from(".,"), st.sampled_from([str, str.lower]))
def test_citi_with_the_frequency_varying_slowest(tmp_path_factory, separator, point, case):
    path = tmp_path_factory.mktemp("citi") / "a.cti"
    path.write_text(case(citi(separator, point)))
    if separator == point:
        with pytest.raises(InputError, match="line 14"):
            load(path)
        return
    capture = load(path)
    np.testing.assert_allclose(capture.select_channel("S21").samples[0], S[0])
    assert list(capture.angle_deg) == ANGLES


@pytest.mark.parametrize("name", [*FILES, "a.cti"])
@given(st.floats(0, 1), st.integers(0, 60), st.text('0123456789,;. \n#![]e-x"', max_size=6))
def test_damage_never_crashes(tmp_path_factory, name, place, lost, added):
    path = tmp_path_factory.mktemp("damage") / name
    text = citi() if name == "a.cti" else write(path, FILES[name]()).read_text("utf-8")
    at = int(place * len(text))
    path.write_text(text[:at] + added + text[at + lost :], "utf-8")
    with warnings.catch_warnings(action="ignore", category=IsarlabWarning):
        try:
            message = "" if np.isfinite(load(path).samples).all() else "not finite"
        except InputError as error:
            message = str(error)
    assert not message or message.startswith(str(path))


@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(("form", "version"), [("ri", "1.0"), ("ma", "2.0"), ("db", "1.0")])
def test_what_scikit_rf_writes(tmp_path, ports, form, version):
    s = noise((5, ports, ports), ports)
    network = skrf.Network(frequency=skrf.Frequency.from_f(BAND / 1e6, unit="MHz"), s=s, name="a")
    network.write_touchstone(dir=tmp_path, form=form, version=version)
    capture = load(next(tmp_path.iterdir()))
    for name, samples in zip(capture.channels, capture.samples, strict=True):
        np.testing.assert_allclose(samples[0], s[:, int(name[1]) - 1, int(name[2]) - 1], atol=1e-9)
    assert len(capture.channels) == ports**2


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.s2p", "# Hz S RI\n1e9 1 2\n2e9 1 2\n3e9 1 2", "line 3: it has 3 numbers"),
        ("a.s1p", "# Hz S RI\n1e9 1 2\n2e9 1", "line 3: it has 2 numbers"),
        ("a.s1p", "# Hz S RI\n1e9 1 2\n2e9 1 x", "line 3: 'x' is not a number"),
        ("a.s1p", "1 1 2\n2 1 2", "does not state its units"),
        ("a.s1p", "# Hz Z RI\n1e9 1 2", "Z-parameters"),
        ("a.s9999999p", "# Hz S RI\n1e9 1 2", "ports"),
        ("a.csv", "freq,re,im\n8,1,2\n9,1,2", "unit of its frequency"),
        ("a.csv", "freq_hz,mag,deg\n8e9,1,2\n9e9,1,2", "unit of its magnitude"),
        ("a.csv", "freq_hz,db,phase\n8e9,1,2\n9e9,1,2", "unit of its phase"),
        ("a.csv", "freq_hz,S21_db\n8e9,1\n9e9,1", "phase_file"),
        ("a.csv", "8e9,1,2\n9e9,1,2", "columns:"),
        ("a.csv", "az,f_hz,re,im\n1,8e9,1,2\n1,9e9,1,2\n2,8e9,1,2\n2,9e9,1,2", "unit of its angle"),
        ("a.csv", "az,f_hz,re,im\n10,8e9,1,2\n10,9e9,1,2\n20,8e9,1,2", "line 4: the sweep at 20"),
        ("a.cti", citi().replace("MAG 5", "MAG 99999999999"), "call for"),
        ("a.cti", citi()[:-4], "no END"),
        ("a.csv", "f_hz,re,im\n8e9,1,2\n#DIV/0!,1,2\n9e9,1,2", "line 3, column 1"),
    ],
    ids=range(16),
)
def test_what_is_unclear_is_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load(tmp_path / name)


def test_units_on_a_row_of_their_own(tmp_path):
    (tmp_path / "a.csv").write_text("Frequency;Magnitude;Phase\nGHz;dB;deg\n8;20;90\n9;0;0\n")
    np.testing.assert_allclose(load(tmp_path / "a.csv").samples, [[[10j, 1]]], atol=1e-12)


def test_noise_parameters_zero_hertz_and_a_repeated_angle(tmp_path):
    (tmp_path / "a.s2p").write_text("#\n" + "".join(f"{f} 1 0 2 90 3 0 4 0\n" for f in range(3)) + "1 .5 .6 70 .4\n")
    with pytest.warns(IsarlabWarning, match="0 Hz"):
        capture = load(tmp_path / "a.s2p").select_channel("s21")
    np.testing.assert_allclose(capture.samples, [[[2j, 2j]]], atol=1e-12)
    head, rows, _ = long_table()
    capture = load(write(tmp_path / "b.csv", (head, rows + [[0.0, *row[1:]] for row in rows[:5]], [])))
    assert list(capture.angle_deg) == [-12.5, 0, 0, 7.25]
    np.testing.assert_array_equal(capture.samples[0], S[0, [0, 1, 0, 2]])


@pytest.mark.parametrize(
    ("names", "angles"),
    [
        ("az_-12.5 az_0 AZ_3", [-12.5, 0, 3]),
        ("m12p5deg 0deg p2p25deg", [-12.5, 0, 2.25]),
        ("run2_az-5_10GHz run2_az+5_10GHz", [-5, 5]),
        ("az_-20 az_-10", [-20, -10]),
        ("m20deg m10deg", [-20, -10]),
        ("az--5 az-5", [-5, 5]),
        ("az-000 az-010", [0, 10]),
        ("beam10 beam20,5", [10, 20.5]),
        ("t_neg5 t_pos5", [-5, 5]),
        ("az-10 az-20", None),
        ("az_10_el_0 az_20_el_5", None),
        ("hh_10 vv_20", None),
        ("az_10 az_20 empty", None),
    ],
)
def test_angles_in_names(names, angles):
    with pytest.raises(InputError) if angles is None else contextlib.nullcontext():
        assert list(angles_in(names.split())) == angles


@given(st.lists(st.integers(-3600, 3600), min_size=2, max_size=6, unique=True), st.booleans())
def test_any_angles_come_back_from_their_names(tenths, lettered):
    names = [f"dut3_{tenth / 10:g}deg" for tenth in tenths]
    names = [name.replace("-", "m").replace(".", "p") for name in names] if lettered else names
    assert list(angles_in(names)) == [tenth / 10 for tenth in tenths]


def test_a_campaign_as_a_touchstone_folder_images_as_its_h5(cli, campaign_file):
    cli("acquire", campaign_file(), "-o", "run.h5", "--simulate").assert_ok()
    run, folder = load("run.h5"), Path("mes données")
    folder.mkdir()
    for angle, sweep in zip(run.angle_deg, run.samples[0], strict=True):
        write(folder / f"az_{angle:g}.S2P", touchstone(np.outer([0, 1, 0, 0], sweep), run.frequency_hz), marks=" .")
    (folder / "notes.txt").write_text("rain")
    cli("image", folder, "--channel", "S21", "--range-m", 3, "-o", "i.h5").assert_ok()
    expected = form_image(run).values
    np.testing.assert_allclose(load_image("i.h5").values, expected, atol=1e-4 * abs(expected).max())
    assert "give --range-m" in cli("image", folder, "--channel", "S21", "-o", "i.h5").assert_ok().err

    (folder / "empty.s2p").write_bytes((folder / "az_0.S2P").read_bytes())
    refusal = cli("info", folder)
    refusal.assert_error("'empty'", "descriptor")
    more = ", samples: S21, range_m: 3, reference_range_m: 0}"
    (folder / "d.yaml").write_text(refusal.err.partition("in it: ")[2].strip()[:-1] + more)
    np.testing.assert_allclose(form_image(load(folder / "d.yaml")).values, expected, atol=1e-4 * abs(expected).max())


def test_public_touchstone_files_read_as_scikit_rf_reads_them():
    folder = public_data("instrument-files")
    paths = [path for path in folder.glob("*.[sS]?[pP]") if path.name != "picovna.s1p"]
    assert len(paths) == 9
    for path in paths:
        capture, (frequency_hz, s) = load(path), Touchstone(path).get_sparameter_arrays()
        np.testing.assert_allclose(capture.frequency_hz, frequency_hz)
        for name, samples in zip(capture.channels, capture.samples, strict=True):
            np.testing.assert_allclose(samples[0], s[:, int(name[1]) - 1, int(name[2]) - 1], atol=1e-12)
    pads = [load(path).samples for path in folder.glob("attenuator*")]
    assert abs(np.array(pads) - pads[0]).max() < 2e-6
    with pytest.warns(IsarlabWarning, match="2 after them are ignored"):
        pico = load(folder / "picovna.s1p")
    columns = np.loadtxt(folder / "picovna.s1p", comments=["!", "#"]).T
    np.testing.assert_allclose(pico.samples[0, 0], columns[1] * np.exp(1j * np.radians(columns[2])))


def test_public_tables_read_to_the_values_in_them(tmp_path):
    folder = public_data("instrument-files")
    exported = load(folder / "pna_csv_reim.csv")
    assert (exported.channels, exported.samples[:, 0].tolist()) == (
        ("A,1", "R1,1"),
        [[1 + 2j, 5 + 6j], [3 + 4j, 7 + 8j]],
    )
    networks = skrf.io.Citi(folder / "test_1p_citi.cti").networks
    np.testing.assert_allclose(load(folder / "test_1p_citi.cti").samples[0], [one.s[:, 0, 0] for one in networks])
    rows = np.loadtxt(path := next(folder.glob("vivaldi*")), delimiter=",", skiprows=1).reshape(72, 501, 8)
    turned = load(path)
    np.testing.assert_array_equal(turned.samples[1], rows[..., 4] + 1j * rows[..., 5])
    np.testing.assert_array_equal(turned.angle_deg, rows[:, 0, 0])
    for names, units in (
        (("1AS11.csv", "1AS11PHS.csv"), ""),
        (("S11LOGMAG.CSV", "S11PHASE.CSV"), "magnitude_unit: dB\nphase_unit: deg"),
    ):
        (tmp_path / "d.yaml").write_text(f"file: {folder / names[0]}\nphase_file: {folder / names[1]}\n{units}")
        level_db, phase_deg = (
            np.array(
                [
                    row[1]
                    for row in csv.reader((folder / name).read_text().splitlines())
                    if row[0][-1].isdigit() and row[0][0] in "+123456"
                ],
                float,
            )
            for name in names
        )
        expected = 10 ** (level_db / 20) * np.exp(1j * np.radians(phase_deg))
        np.testing.assert_allclose(load(tmp_path / "d.yaml").samples[0, 0], expected)
        with pytest.raises(InputError, match="phase_file"):
            load(folder / names[0])


def as_saved_abroad(text, delimiter, quote=""):
    """Every row of numbers, with decimal commas and that delimiter."""
    lines = text.splitlines()
    for index, line in enumerate(lines):
        if re.fullmatch(r"[-+.,\deE\s]+", line):
            cells = re.findall(r"[^,\s]+", line.strip())
            lines[index] = delimiter.join(quote + cell.replace(".", ",") + quote for cell in cells)
        elif "," in line and not line.startswith("DATA"):
            lines[index] = delimiter.join(f'"{cell}"' if "," in cell else cell for cell in next(csv.reader([line])))
    return "\r\n".join(lines)


@pytest.mark.filterwarnings("ignore:.*after them are ignored")
@pytest.mark.parametrize(("delimiter", "quote"), [(";", ""), ("\t", ""), (",", '"'), (",", "")])
def test_public_files_with_decimal_commas_are_never_misread(tmp_path, delimiter, quote):
    def read(folder, name):
        phases = {"1AS11.csv": "1AS11PHS.csv", "S11LOGMAG.CSV": "S11PHASE.CSV"}
        if name not in phases:
            return load(folder / name)
        keys = f"file: {folder / name}\nphase_file: {folder / phases[name]}\nmagnitude_unit: dB\nphase_unit: deg"
        (tmp_path / "d.yaml").write_text(keys)
        return load(tmp_path / "d.yaml")

    folder = public_data("instrument-files")
    for path in folder.iterdir():
        (tmp_path / path.name).write_text(as_saved_abroad(path.read_text(), delimiter, quote), "utf-16", newline="")
    for name in {path.name for path in folder.iterdir()} - {"1AS11PHS.csv", "S11PHASE.CSV"}:
        ambiguous = (delimiter, quote) == (",", "") and name != "pna_csv_reim.csv"
        with pytest.raises(InputError, match=r"line \d") if ambiguous else contextlib.nullcontext():
            saved = read(tmp_path, name)
        if not ambiguous:
            clean = read(folder, name)
            np.testing.assert_array_equal(saved.samples, clean.samples)
            np.testing.assert_array_equal(saved.frequency_hz, clean.frequency_hz)
