import csv
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from isarlab import load, load_image, save
from isarlab.core._provenance import Provenance
from tests.support import moved, padded_entropy, point_capture, tones, unlocated, with_noise


@pytest.fixture(autouse=True)
def _capture(tmp_path):
    one = point_capture()
    save(replace(one, samples=np.concatenate([one.samples, 2 * one.samples]), channels=["HH", "VV"]), tmp_path / "a.h5")


def test_help_groups_its_options_and_cuts_nothing_off(cli):
    overview = cli("--help").assert_ok().out
    commands = re.findall(r"^  ([a-z]+)  ", overview, re.MULTILINE)
    assert len(commands) == 21
    for text in [overview, *(cli(command, "--help").assert_ok().out for command in commands)]:
        assert not re.search(r"[a-z]\.\.\.|…|\{INPUT|<list|<=", text), text
        assert max(len(re.findall(r"^  -", group, re.MULTILINE)) for group in text.split("\n\n")) <= 12, text


def test_one_sweep_is_sent_to_profile(cli):
    save(replace(point_capture(angle_deg=[3.0]), angle_deg=None), "one.h5")
    cli("image", "one.h5", "-o", "one.png").assert_error("one sweep", "isarlab profile")
    cli("profile", "one.h5", "-o", "one.png").assert_ok()


def test_help_loads_nothing_heavy():
    code = "import sys; from isarlab.cli._main import main; main(['--help']); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "demo" in words
    assert not {"numpy", "scipy", "pydantic", "matplotlib", "h5py"} & set(words)


def test_info(cli):
    assert "37 mm in range" in cli("info", "a.h5").assert_ok().out
    facts = json.loads(cli("info", "a.h5", "--json").out)
    assert (facts["pulses"], facts["frequency_hz"], facts["channels"]) == (90, [8e9, 12e9], ["HH", "VV"])


def test_convert_picks_a_channel(cli):
    cli("convert", "a.h5", "-o", "new/b.MAT", "-o", "b.npz", "--channel", "VV").assert_ok()
    np.testing.assert_array_equal(load("new/b.MAT").samples, load("a.h5").samples[1:])
    assert load("b.npz").channels == ("VV",)


def test_image_writes_every_kind_and_says_what_it_chose(cli):
    flags = ["--extent-m", -0.5, 0.5, -0.2, 0.5, "--pixel-m", 0.01, "--window", "none"]
    outcome = cli("image", "a.h5", "-o", "i.h5", "-o", "i.png", "-o", "i.html", *flags).assert_ok()
    assert "far-field" in outcome.out
    assert not outcome.err
    with h5py.File("i.h5") as file:
        assert (file["image"].shape, file["x_m"][0], file["y_m"][0]) == ((2, 71, 101), -0.5, -0.2)
    assert abs(load_image("i.h5").values[1]).max() == pytest.approx(2, rel=0.02)
    assert "101 x 71 pixels" in cli("info", "i.h5").out
    page = Path("i.html").read_text(encoding="utf-8")
    assert all(word in page for word in ("Range profiles", "Resolution", "Entropy", "Contrast", "Settings", "Steps"))
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


def test_users_text_stays_text_in_the_report(cli):
    text = "<script>$\\oops$"
    history = Provenance(text, {text: text}).after(text, note=text)
    save(replace(load("a.h5"), channels=[text, "b"], provenance=history, angle_deg=None), "b.h5")
    cli("image", "b.h5", "-o", "b.html").assert_ok()
    page = Path("b.html").read_text(encoding="utf-8")
    assert "<script>$" not in page
    assert page.count("<script") == page.count("</script>") == 2  # The cursor's, and its data.
    assert page.count("&lt;script&gt;") >= 5


def test_a_warning_is_one_line_and_reaches_the_report(cli):
    outcome = cli("image", "a.h5", "-o", "i.html", "--extent-m", -1, 1, -3, 3, "--pixel-m", 0.02).assert_ok()
    assert re.fullmatch("warning: .*unambiguous.*\n", outcome.err)
    assert "may show aliases" in Path("i.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("image none.h5 -o i.png", "none.h5: no such file"),
        ("image cut.h5 -o i.png", "truncated"),
        ("image shape.npz -o i.png", "transpose"),
        ("image nan.npz -o i.png", "NaN"),
        ("image a.h5 -o i.png --pixel-m 1e-7", "GB of memory"),
        ("image a.h5 -o i.png --pixel-m 1e-300 --extent-m 0 1 0 1", "GB of memory"),
        ("image a.h5 -o i.png --pixel-m 0", "above zero"),
        ("image a.h5 -o i.png --extent-m 1 0 0 1", "X0 < X1"),
        ("image a.h5 -o i.png --window hannn", "did you mean 'hann'"),
        ("image a.h5 -o i.png --method fft", "unknown method"),
        ("image a.h5 -o i.png --channel HV", "unknown channel"),
        ("image a.h5 -o i.png -o i.jpg", ".svg, .html"),
        ("image a.h5 -o a.h5", "also the input"),
        ("image a.h5 -o nan.npz", "holds a capture"),
        ("image a.h5 -o a.h5/i.png", "cannot write"),
        ("image a.h5 -o i.png --pixel 1", "--pixel-m"),
        ("image a.h5", "--output"),
        ("convert a.h5 -o a.h5 --channel HH", "also the input"),
        ("imag a.h5", "image"),
    ],
)
def test_each_mistake_gets_one_line_and_changes_nothing(cli, command, words):
    capture = load("a.h5")
    Path("cut.h5").write_bytes(Path("a.h5").read_bytes()[:9000])
    np.savez("shape.npz", samples=capture.samples[0].T, frequency_hz=capture.frequency_hz)
    np.savez("nan.npz", samples=capture.samples * np.nan, frequency_hz=capture.frequency_hz)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    cli(*command.split()).assert_error(words)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_focus_then_image_does_not_focus_twice(cli):
    sharp = tones(64, 48, 8)
    save(unlocated(moved(sharp, np.linspace(0, 9, 64), np.arange(64) ** 2)), "blurred.h5")
    assert "Entropy after" in cli("focus", "blurred.h5", "-o", "sharp.mat").assert_ok().out
    assert padded_entropy(load("sharp.mat").samples[0]) < padded_entropy(sharp) + 0.02
    assert "Autofocus" not in cli("image", "sharp.mat", "-o", "r.html").assert_ok().out
    assert "Motion compensation" in Path("r.html").read_text(encoding="utf-8")
    assert "Autofocus" in cli("image", "blurred.h5", "-o", "i.h5").assert_ok().out
    assert "Autofocus" not in cli("image", "blurred.h5", "-o", "i.h5", "--align", "none", "--autofocus", "none").out
    cli("focus", "blurred.h5", "-o", "x.h5", "--autofocus", "pag").assert_error("did you mean 'pga'")
    cli("focus", "blurred.h5", "-o", "x.h5", "--subaperture", 8).assert_error("conventional")


def test_scatterers_as_csv_json_and_markers(cli):
    capture = load("a.h5")
    save(replace(capture, samples=with_noise(capture.samples, 30), channels=["=1+1", "VV"]), "b.h5")
    assert "3 scatterers" in cli("scatterers", "b.h5", "-o", "s.csv", "-o", "s.json", "-o", "s.png").assert_ok().out
    rows = list(csv.DictReader(Path("s.csv").read_text().splitlines()))
    assert [row["channel"] for row in rows] == ["'=1+1"] * 3 + ["VV"] * 3
    strongest = [float(rows[3][name]) for name in ("x_m", "y_m", "amplitude")]
    assert strongest == pytest.approx([0.31, -0.12, 2], abs=0.01)
    assert json.loads(Path("s.json").read_text())["scatterers"][1]["phase_deg"] == pytest.approx(90, abs=3)
    cli("scatterers", "b.h5", "-o", "s.csv", "--count", 9000).assert_error("at most 1755")


def test_flags_take_units_as_campaign_files_do(cli):
    cli("image", "a.h5", "-o", "i.h5", "--extent-m", "-50cm", "0.5", "-200 mm", "0.5m", "--pixel-m=10mm").assert_ok()
    image = load_image("i.h5")
    assert (image.x_m[0], image.y_m[0], image.y_m.size) == (-0.5, -0.2, 71)
    save(replace(load("a.h5"), scale="relative"), "b.h5")
    assert (
        "-5.72958 to 5 deg, at 9 GHz"
        in cli("rcs", "b.h5", "-o", "b.csv", "--frequency-hz", "9GHz", "--sector-deg", "-0.1rad", "5°").out
    )
    cli("rcs", "b.h5", "-o", "b.csv", "--frequency-hz", "9GB").assert_error(
        "--frequency-hz: '9GB' is not a number in Hz"
    )
