from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
import yaml

from isarlab import form_image, load, load_image
from isarlab.sim_hardware.instruments._server import Server
from isarlab.sim_hardware.instruments.vna._keysight_pna import SimulatedPna
from tests.bench import make_bench, visa
from tests.support import peak_near

LAB = yaml.safe_load(files("isarlab.workflows").joinpath("starters/lab.yaml").read_text())
QUARTER_CELL_M = 0.0358 / 4


def assert_shows(image, scatterers):
    for point in scatterers:
        x, y, value = peak_near(image, point["x_m"], point["y_m"], 0.06)
        assert np.hypot(x - point["x_m"], y - point["y_m"]) < QUARTER_CELL_M
        assert abs(value) > 0.1 * abs(image.values).max()


def test_the_demo_shows_its_target_and_can_run_again(cli):
    cli("demo").assert_ok()
    image = load_image("demo/image.h5")
    nose, tail, left_tip, right_tip, pod, no_pod = (
        abs(peak_near(image, *place_m, 0.02)[2]) / abs(image.values).max()
        for place_m in ((0, -0.28), (0, 0.3), (-0.3, 0.1), (0.3, 0.1), (0.17, -0.14), (-0.17, -0.14))
    )
    assert min(nose, tail, left_tip, right_tip, pod) > 0.2 > 5 * no_pod
    capture = load("demo/capture.h5")
    assert capture.beamwidth_deg == 30
    assert np.linalg.norm(capture.antenna_m - capture.receiver_m, axis=1) == pytest.approx(0.15)
    assert Path("demo/image.png").read_bytes().startswith(b"\x89PNG")
    assert "Keysight" in Path("demo/report.html").read_text(encoding="utf-8")
    cli("demo").assert_ok()
    np.testing.assert_array_equal(load("demo/capture.h5").samples, capture.samples)
    Path("demo/campaign.yaml").write_text("# mine")
    cli("demo").assert_error("would be lost")


@pytest.mark.parametrize(
    "changes",
    [
        {"turntable": {"start_deg": 12, "stop_deg": -12}},
        {"turntable": {"sense": "clockwise", "gear_ratio": 4.5}},
        {"turntable": {"start_deg": 100, "stop_deg": 124, "limits_deg": [0, 180]}, "geometry": {"elevation_deg": 20}},
    ],
    ids=["descending", "geared clockwise", "oblique and lifted"],
)
def test_the_starters_target_in_other_set_ups(cli, changes):
    Path("c.yaml").write_text(yaml.safe_dump({name: keys | changes.get(name, {}) for name, keys in LAB.items()}))
    cli("acquire", "c.yaml", "-o", "run.h5", "--simulate").assert_ok()
    assert_shows(form_image(load("run.calibrated.h5")), LAB["simulation"]["scatterers"])


def test_a_run_records_how_it_was_made(cli, campaign_file):
    path = campaign_file(radar={"channels": ["S21", "s11"]})
    cli("acquire", path, "-o", "run.h5", "-o", "run.mat", "--simulate").assert_ok()
    capture = load("run.mat")
    assert (capture.channels, capture.range_m, capture.reference_range_m) == (("S21", "S11"), 3, 0)
    np.testing.assert_allclose(capture.angle_deg, np.linspace(-10, 10, 41))
    assert (np.diff(capture.time_s) > 0).all()
    assert capture.provenance.campaign == path.read_text()
    assert "N5227B" in capture.provenance.instruments["radar"]
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_error("exists", "--overwrite")


def test_dead_addresses(cli, campaign_file, refusing_port, silent_port):
    for port, words in ((refusing_port, "no connection"), (silent_port, "did not answer")):
        address = f"TCPIP::127.0.0.1::{port}::SOCKET"
        cli("acquire", campaign_file(radar={"address": address, "timeout_s": 0.3}), "-o", "run.h5").assert_error(
            address, words
        )
    cli("acquire", campaign_file(radar={"address": "analyser"}), "-o", "run.h5").assert_error("not a VISA address")
    with Server(SimulatedPna(make_bench())) as server:
        for address in (f"socket://127.0.0.1:{refusing_port}", f"socket://127.0.0.1:{silent_port}", "no-such-port"):
            path = campaign_file(radar={"address": visa(server)}, turntable={"address": address})
            cli("acquire", path, "-o", "run.h5").assert_error(address)
    assert not list(Path().glob("run*"))


@pytest.mark.parametrize("command", [["convert"], ["focus"], ["calibrate", "--cable-delay-s", 1e-9]])
def test_no_command_replaces_a_measurement(cli, campaign_file, command):
    for name, seed in (("a.h5", 1), ("b.h5", 2)):
        cli("acquire", campaign_file(simulation={"seed": seed}), "-o", name, "--simulate").assert_ok()
    cli(*command, "a.h5", "-o", "b.h5").assert_error("b.h5 holds a measurement")
    for _ in range(2):
        cli(*command, "a.h5", "-o", "c.h5").assert_ok()
