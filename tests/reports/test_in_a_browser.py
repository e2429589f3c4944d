import os
import re
import shlex
import socket
import time
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

import isarlab
from isarlab import save
from tests.bench import counterpart
from tests.pictures import POINTS_DBSM, in_dbsm
from tests.workflows.test_viewer import get

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DRAWN = "document.images.length >= 2 && [...document.images].every((image) => image.naturalWidth > 300)"


NAME = "<img src=x onerror=alert(1)><script>document.title = 'run'</script>"


@pytest.fixture
def page():
    """A page that may make no script error, and ask nothing of the network."""
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=counterpart("chromium", "chromium"), args=FLAGS)
        page, requested, faults = browser.new_page(viewport={"width": 1200, "height": 900}), [], []
        page.on("request", lambda request: requested.append(request.url.removeprefix("blob:")))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog))
        yield page
        browser.close()
    assert not faults
    assert all(url.startswith(("file:", "data:", "http://127.0.0.1:")) for url in requested)


def wait_for(page, condition):
    """Playwright's own needs `eval`, which the page forbids."""
    deadline = time.monotonic() + 60
    while not page.evaluate(condition):
        assert time.monotonic() < deadline, page.inner_text("body")
        page.wait_for_timeout(30)


def dot_at(page, x, y):
    """By Plotly's own axes, which the page's cursor does not use."""
    return page.evaluate(
        """([x, y]) => {
            const {xaxis, yaxis} = byId("image")._fullLayout, corner = byId("image").getBoundingClientRect();
            return [corner.left + xaxis._offset + xaxis.d2p(x), corner.top + yaxis._offset + yaxis.d2p(y)];
        }""",
        [x, y],
    )


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def numbers(text):
    return [float(word) for word in re.findall(r"-?\d+\.\d+", text)]


def assert_reads(text, point, within_db=0.1):
    assert numbers(text)[:2] == pytest.approx(point[:2], abs=0.004)
    assert numbers(text)[2] == pytest.approx(point[2], abs=within_db)
    assert text.endswith("dBsm")


def assert_fits_a_phone(page, name):
    for width in (1200, 390):
        page.set_viewport_size({"width": width, "height": 900})
        wait_for(page, f"document.documentElement.scrollWidth <= {width}")
        if folder := os.environ.get("ISARLAB_SCREENSHOTS"):
            page.wait_for_timeout(600)
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)


def test_the_report_stands_alone_and_has_a_cursor_and_a_zoom(cli, page):
    save(replace(in_dbsm(), channels=[NAME]), "a.h5")
    cli("image", "a.h5", "--extent-m", -0.5, 0.5, -0.4, 0.6, "-o", "report.html").assert_ok()
    page.goto(Path("report.html").resolve().as_uri())
    assert page.evaluate(DRAWN)
    assert page.title() == "a.h5"
    assert NAME in page.inner_text("body")

    def dot(x, y):
        box, view, corner = page.evaluate("box"), page.evaluate("view"), page.locator("#canvas").bounding_box()
        across, up = (np.interp(place, view[name], (0, 1)) for name, place in zip("xy", (x, y), strict=True))
        return corner["x"] + box["left"] + across * box["width"], corner["y"] + box["top"] + (1 - up) * box["height"]

    for point in POINTS_DBSM:
        page.mouse.move(*dot(*point[:2]))
        assert_reads(page.inner_text("#cursor"), point)
    drag(page, dot(0.2, -0.3), dot(0.45, -0.1))
    assert page.evaluate("[...view.x, ...view.y]") == pytest.approx([0.2, 0.45, -0.3, -0.1], abs=0.004)
    corner, brightest = page.locator("#canvas").bounding_box(), dot(*POINTS_DBSM[0][:2])
    place = [brightest[0] - corner["x"], brightest[1] - corner["y"]]
    assert page.evaluate("(place) => pen.getImageData(...place, 1, 1).data[1]", place) > 240
    assert_fits_a_phone(page, "report")


def test_the_viewer_is_probed_slid_and_boxed(cli, page):
    """The third point is seen only from positive angles."""
    steady, fleeting = in_dbsm(POINTS_DBSM[:2]), in_dbsm(POINTS_DBSM[2:])
    samples = (steady.samples + fleeting.samples * (steady.angle_deg > 0)[:, None]) * [[[1]], [[0.1]]]
    name = "a.h5" if os.name == "nt" else "<script>alert(1)<.h5"
    save(replace(steady, samples=samples, channels=[NAME, "weak"]), name)

    def after(act):
        shown = page.evaluate("state.shown")
        act()
        wait_for(page, f"state.shown > {shown}")

    def read(point):
        page.mouse.move(*dot_at(page, *point[:2]))
        return page.inner_text("#cursor")

    with isarlab.view(name) as address:
        page.goto(address)
        wait_for(page, "state.shown")
        assert (page.title(), page.inner_text("h1"), page.input_value("#channel")) == (name, name, NAME)
        assert_reads(read(POINTS_DBSM[0]), POINTS_DBSM[0])
        page.mouse.click(*np.add(dot_at(page, *POINTS_DBSM[1][:2]), 4))
        wait_for(page, "byId('along').data")
        assert_reads(page.inner_text("#markers li"), POINTS_DBSM[1])
        cut = page.evaluate("byId('across').data[0]")
        assert (cut["x"][np.argmax(cut["y"])], max(cut["y"])) == pytest.approx((-0.2, -16), abs=0.05)

        after(lambda: page.fill("#aspect", "8"))
        assert_reads(read(POINTS_DBSM[2]), POINTS_DBSM[2], 0.3)
        after(lambda: page.fill("#aspect", "-8"))
        assert numbers(read(POINTS_DBSM[2]))[2] < -40
        assert "--sector-deg -15 0" in page.inner_text("#command")
        after(lambda: page.fill("#sector", "30"))
        after(lambda: page.fill("#low", "20"))
        after(lambda: page.select_option("#window", "hann"))
        after(lambda: page.select_option("#channel", "weak"))
        assert page.inner_text("#caption") == "9 to 12 GHz, -15 to 15 deg, hann window"
        assert_reads(read(POINTS_DBSM[0]), (0.31, -0.2, -30))

        page.click("#box")
        drag(page, dot_at(page, 0.15, -0.32), dot_at(page, 0.42, -0.05))
        wait_for(page, "byId('pattern').data")
        words = shlex.split(page.inner_text("#region-command"))
        keep_m = words[words.index("--keep-m") + 1 :][:4]
        assert list(map(float, keep_m)) == pytest.approx([0.15, 0.42, -0.32, -0.05], abs=0.005)
        cli("rcs", name, "--keep-m", *keep_m, "--channel", "weak", "-o", "box.h5").assert_ok()
        pattern, curve = isarlab.load_result("box.h5"), page.evaluate("byId('pattern').data[2]")
        assert curve["y"] == pytest.approx(20 * np.log10(abs(pattern.values[0, :, pattern.nearest(10.5e9)])), abs=0.01)
        assert np.median(curve["y"]) == pytest.approx(-30, abs=0.2)

        page.click("#zoom")
        after(lambda: drag(page, dot_at(page, 0.2, -0.3), dot_at(page, 0.4, -0.1)))
        assert page.evaluate("state.levels.x[1] - state.levels.x[0]") < 0.001
        after(lambda: page.click("#whole"))
        assert_fits_a_phone(page, "viewer")


def test_the_live_page_shows_the_target_half_way_through_a_guided_run(cli, page):
    """The run is held there, by its own callback. A stuck client holds up neither it nor the page."""
    cli("init", "lab").assert_ok()
    addresses, seen = [], []

    def half_way(done, total):
        if total == 1:
            assert get(addresses[0], "/status")[0] == 200
        if done != total // 2 + 1 or total == 1:
            return
        with socket.create_connection(("127.0.0.1", urlsplit(addresses[0]).port)) as stuck:
            stuck.sendall(b"GET /image.png HTTP/1.1\r\n")
            page.goto(addresses[0])
            wait_for(page, "state.shown && byId('profile').data")
        for point in [(0.3, -0.2, -10), (-0.2, -0.2, -15), (-0.2, 0.4, -20)]:
            page.mouse.click(*dot_at(page, *point[:2]))
            seen.append(point)
            wait_for(page, f"byId('markers').children.length == {len(seen)}")
            assert_reads(page.inner_text("#markers li:last-child"), point, 0.5)
        assert "39 of 76 sweeps" in page.inner_text("#status")
        profile = page.evaluate("byId('profile').data[0]")
        assert profile["x"][np.argmax(profile["y"])] == pytest.approx(-0.2, abs=0.04)
        assert all(get(addresses[0], f"/{name}.png")[1].startswith(b"\x89PNG") for name in ("profile", "image"))
        assert get(addresses[0], "/status", Host="other.example")[0] == 403
        assert_fits_a_phone(page, "live")

    capture = isarlab.acquire("campaign.yaml", "run.h5", simulate=True, watch=addresses.append, progress=half_way)
    wait_for(page, "/has ended/.test(document.body.innerText)")
    assert (len(addresses), len(seen), capture.valid.sum()) == (1, 3, 76)
