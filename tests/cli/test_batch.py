import csv
import multiprocessing
import os
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from isarlab import form_image, load, load_image, save
from tests.support import point_capture

BAND = np.linspace(9e9, 11e9, 41)
NAMES = ["=1+1", "<script>" if os.name == "posix" else "a&b", "été 3"]


def captures(names=NAMES):
    for index, name in enumerate(names):
        save(point_capture([(0.1 * index, -0.2, 1)], BAND, angle_deg=np.linspace(8, -8, 41)), f"in/{name}.h5")


def summary(folder="out"):
    return {row["name"]: row for row in csv.DictReader(Path(folder, "summary.csv").read_text("utf-8").splitlines())}


def assert_same_as_alone(names):
    for name in names:
        np.testing.assert_allclose(
            load_image(f"out/{name}.image.h5").values, form_image(load(f"in/{name}.h5")).values, atol=1e-6
        )


def test_a_bad_file_stops_nothing_names_stay_text_and_what_is_done_is_skipped(cli):
    captures()
    Path("in/bad.h5").write_text("?")
    first = cli("batch", "in", "-o", "out", "--workers", 2)
    assert (first.status, "3 imaged, 0 skipped as done, 1 failed" in first.out) == (1, True)
    assert_same_as_alone(NAMES)
    rows, page = summary(), Path("out/index.html").read_text("utf-8")
    assert "damaged" in rows["bad"]["message"]
    assert float(rows["été 3"]["peak_x_m"]) == pytest.approx(0.2, abs=0.01)
    assert "'=1+1" in rows
    assert "<script" not in page
    assert 'src="./%C3%A9t%C3%A9%203.png"' in page

    Path("in/bad.h5").unlink()
    assert "0 imaged, 3 skipped" in cli("batch", "in/*.h5", "-o", "out").assert_ok().out
    assert summary()["été 3"] == rows["été 3"]
    captures(NAMES[:1])
    assert "1 imaged, 2 skipped" in cli("batch", "in", "-o", "out").assert_ok().out
    assert "1 imaged" in cli("batch", "in/été 3.h5", "-o", "out", "--window", "hann").assert_ok().out


def test_aspect_windows_wrap_and_stay_in_the_target_frame(cli):
    save(point_capture([(0.2, -0.1, 1)], BAND, angle_deg=np.arange(0, 360, 0.5)), "a.h5")
    cli("batch", "a.h5", "-o", "out", "--aspect-window-deg", 20, "--aspect-step-deg", 120).assert_ok()
    assert list(summary()) == ["a_+0deg", "a_+120deg", "a_+240deg"]
    for row in summary().values():
        assert [float(row[name]) for name in ("pulses", "peak_x_m", "peak_y_m")] == pytest.approx(
            [41, 0.2, -0.1], abs=0.012
        )


def once_an_image_is_done(action):
    def watch():
        deadline = time.monotonic() + 120
        while not list(Path("out").glob("*.done.json")) and time.monotonic() < deadline:
            time.sleep(0.02)
        action()

    thread = threading.Thread(target=watch)
    thread.start()
    return thread


def test_a_killed_process_loses_nothing(cli):
    captures(names := list("abcdef"))
    killed = []

    def kill():
        killed.append(multiprocessing.active_children()[0])
        killed[0].kill()

    killer = once_an_image_is_done(kill)
    assert "6 imaged" in cli("batch", "in", "-o", "out", "--workers", 1).assert_ok().out
    killer.join()
    assert killed[0].exitcode
    assert_same_as_alone(names)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_same_images_though_a_worker_is_killed(cli):
    from distributed import Client, LocalCluster

    captures(names := list("abcdefgh"))
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 2, "threads_per_worker": 2}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        victim = psutil.Process(next(iter(client.run(os.getpid).values())))
        killer = once_an_image_is_done(victim.kill)
        assert "8 imaged" in cli("batch", "in", "-o", "out", "--scheduler", cluster.scheduler_address).assert_ok().out
        killer.join()
        assert not victim.is_running()
    assert_same_as_alone(names)
