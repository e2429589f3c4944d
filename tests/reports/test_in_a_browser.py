import http.client
import socket
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from isarlab import load, save
from tests.bench import counterpart
from tests.support import point_capture

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DRAWN = "document.images.length >= 2 && [...document.images].every((image) => image.naturalWidth > 300)"


@pytest.fixture
def page():
    """A page that notes its requests and its script errors."""
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=counterpart("chromium", "chromium"), args=FLAGS)
        page = browser.new_page()
        page.requested, page.faults = [], []
        page.on("request", lambda request: page.requested.append(request.url))
        page.on("pageerror", lambda error: page.faults.append(error))
        yield page
        browser.close()


def test_the_report_stands_alone_and_runs_nothing(cli, page):
    name = "<script>document.title = 'run'</script>"
    save(replace(point_capture(), channels=[name]), "a.h5")
    cli("image", "a.h5", "-o", "report.html").assert_ok()
    page.goto(Path("report.html").resolve().as_uri())
    assert page.evaluate(DRAWN)
    assert page.title() == "a.h5"
    assert name in page.inner_text("body")
    assert all(url.startswith(("file:", "data:")) for url in page.requested)


def test_the_live_page_follows_a_run_that_a_stuck_client_does_not_hold_up(cli, campaign_file, page):
    path = campaign_file(turntable={"step_deg": 0.25}, simulation={"speed": 1})
    command = [sys.executable, "-m", "isarlab", "acquire", path, "-o", "run.h5", "--simulate", "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        address = run.stdout.readline().split()[-1]
        port = urlsplit(address).port
        with socket.create_connection(("127.0.0.1", port)) as stuck:
            stuck.sendall(b"GET /image.png HTTP/1.1\r\n")
            page.goto(address)
            page.wait_for_function(DRAWN, timeout=60_000)
            page.wait_for_function("/of 81 sweeps; about/.test(document.body.innerText)")
            page.screenshot(path="live.png", full_page=True)
            for method, host, status in (("POST", f"127.0.0.1:{port}", 501), ("GET", f"other.example:{port}", 403)):
                with closing(http.client.HTTPConnection("127.0.0.1", port)) as client:
                    client.request(method, "/status", headers={"Host": host})
                    assert client.getresponse().status == status
            assert run.wait(60) == 0
    page.wait_for_function("/has ended/.test(document.body.innerText)")
    assert load("run.h5").valid.sum() == 81
    assert not page.faults
    assert all(url.removeprefix("blob:").startswith((address, "data:")) for url in page.requested)
