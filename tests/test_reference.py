"""The API reference is current, its examples run, and so does the notebook."""

import ast
import doctest
import inspect
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import isarlab
from tests.pictures import in_dbsm

ROOT = Path(__file__).parents[1]
FUNCTIONS = [name for name in isarlab.__all__ if inspect.isfunction(getattr(isarlab, name))]
CAMPAIGN = {
    "radar": {"driver": "keysight-pna", "address": "TCPIP::127.0.0.1::5025::SOCKET"},
    "turntable": {"driver": "grbl", "address": "COM3", "start_deg": -2, "stop_deg": 2, "step_deg": 0.5},
    "geometry": {"range_m": 4},
    "calibration": {"sphere_diameter_m": 0.2},
    "simulation": {"scatterers": [{"x_m": 0.3, "y_m": -0.2, "rcs_dbsm": -10}]},
}
CAMPAIGN["radar"] |= {"start_hz": "9 GHz", "stop_hz": "11 GHz", "points": 101}


@pytest.fixture(scope="module")
def at_hand(tmp_path_factory):
    folder, capture = tmp_path_factory.mktemp("reference"), in_dbsm([(0.3, -0.2, -10)])
    isarlab.acquire(CAMPAIGN, folder / "run.h5", simulate=True)
    raw, room, sphere = (isarlab.load(folder / f"run{part}.h5") for part in ("", ".background", ".reference"))
    names = {"raw": raw, "room": room, "sphere": sphere, "standard": isarlab.Standard.sphere(0.2), "campaign": CAMPAIGN}
    return names | {"isarlab": isarlab, "np": np, "capture": capture, "image": isarlab.form_image(capture)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_an_example_that_runs(name, at_hand, here):
    isarlab.save(at_hand["capture"], "capture.h5")
    test = doctest.DocTestParser().get_doctest(getattr(isarlab, name).__doc__, dict(at_hand), name, None, 0)
    failed, _ = doctest.DocTestRunner().run(test)
    pyplot.close("all")
    assert test.examples
    assert not failed


def test_the_page_is_current():
    written = runpy.run_path(ROOT / "docs" / "make_reference.py")["reference"]()
    assert (ROOT / "docs" / "reference.md").read_text(encoding="utf-8") == written, "run docs/make_reference.py"


def test_the_notebook_runs(here, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(Path.cwd()))
    cells, names, shown = json.loads((ROOT / "examples" / "tour.ipynb").read_bytes())["cells"], {}, []
    for *first, last in (ast.parse("".join(cell["source"])).body for cell in cells if cell["cell_type"] == "code"):
        exec(compile(ast.Module(first, []), "tour.ipynb", "exec"), names)
        shown.append(eval(compile(ast.Expression(last.value), "tour.ipynb", "eval"), names))
    pyplot.close("all")
    assert [value._repr_png_()[1:4] for value in shown if hasattr(value, "_repr_png_")] == [b"PNG"] * 4
    assert shown[-1] == pytest.approx([-12, 0], abs=0.2)
