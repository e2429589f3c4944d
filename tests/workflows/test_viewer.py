"""The viewer's server, as any client sees it."""

import base64
import http.client
import json
import shlex
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

import isarlab
from tests.field import Aircraft, captured, times
from tests.pictures import in_dbsm


def get(address, path, method="GET", **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", urlsplit(address).port)) as client:
        client.request(method, path, headers=headers)
        reply = client.getresponse()
        body = reply.read()
        return reply.status, json.loads(body) if "json" in reply.getheader("Content-Type") else body


def amplitudes(answer):
    under = np.frombuffer(base64.b64decode(answer["under_peak"]), "<u2").reshape(len(answer["y"]), -1)
    return 10 ** ((answer["peak_db"] - under / 100) / 20)


@pytest.mark.parametrize(
    ("make", "asked"),
    [
        (in_dbsm, ""),
        (in_dbsm, "sector_deg=-11.5,3&band_hz=9e9,11.2e9&window=hann&extent_m=-0.31,0.5,-0.4,0.2"),
        (lambda: captured(Aircraft.drawn(3).echo(times(128)), times(128)), "band_hz=9.9e9,10.1e9&window=none"),
    ],
)
def test_the_command_that_is_shown_makes_what_is_shown(cli, make, asked):
    isarlab.save(make(), name := "-it's $a; b.h5")
    with isarlab.view(name) as address:
        _, answer = get(address, f"/image?{asked}")
    assert [path.name for path in Path().iterdir()] == [name]
    cli(*shlex.split(answer["command"])[1:], "-o", "image.h5").assert_ok()
    expected = abs(isarlab.load_image("image.h5").values[0])
    np.testing.assert_allclose(amplitudes(answer), expected, rtol=1e-3, atol=1e-5 * expected.max())


def test_a_volume_is_sliced_on_one_scale():
    values = np.arange(1, 25).reshape(1, 2, 3, 4)
    volume = isarlab.Volume(values, x_m=[0, 1, 2, 3], y_m=[5, 6, 7], z_m=[8, 9])
    with isarlab.view(in_dbsm(), volume) as address:
        for axis, labels, expected in (
            ("z", "xy", values[0, 1]),
            ("y", "xz", values[0, :, 1]),
            ("x", "yz", values[0, ..., 1]),
        ):
            _, answer = get(address, f"/image?source=1&axis={axis}&slice=1")
            np.testing.assert_allclose(amplitudes(answer), expected, rtol=1e-3)
            assert (answer["axes"], answer["top_db"]) == (
                [f"{one}_m" for one in labels],
                pytest.approx(20 * np.log10(24)),
            )


def test_it_serves_only_what_it_was_given_and_only_to_this_computer(here):
    for name in ("a.h5", "b.h5"):
        isarlab.save(in_dbsm(), name)
    with isarlab.view("a.h5") as address:
        assert get(address, "/")[0] == 200
        assert [get(address, path)[0] for path in ("/a.h5", "/../b.h5", "/probe.js")] == [404] * 3
        assert [
            get(address, "/about", Host=host)[0] for host in ("other.example", "127.0.0.1.other.example:80", "")
        ] == [403] * 3
        assert get(address, "/image", "POST")[0] == 501
        for asked in (
            "source=b.h5",
            "source=1",
            "channel=x",
            "sector_deg=1",
            "extent_m=0,nan,0,1",
            "extent_m=1,0,0,1",
            "band_hz=1,2",
        ):
            status, answer = get(address, f"/image?{asked}")
            assert (status, list(answer)) == (400, ["error"])
        with (
            pytest.raises(isarlab.InputError, match="cannot serve on port"),
            isarlab.view("a.h5", port=urlsplit(address).port),
        ):
            pass


def test_a_warning_reaches_the_page():
    with isarlab.view(in_dbsm()) as address:
        assert get(address, "/image")[1]["notes"] == []
        assert "unambiguous" in " ".join(get(address, "/image?extent_m=-4,4,-4,4")[1]["notes"])
