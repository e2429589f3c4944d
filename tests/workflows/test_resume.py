"""A run's identity: resuming never joins two runs, and an old run goes only once the new one is under way."""

import shutil
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from isarlab import InputError, IsarlabError, RunStoppedError, acquire, load, load_calibration, save
from isarlab.sim_hardware._operator import SimulatedOperator
from tests.runs import SHORT, campaign, files_here, guided, interrupting_at, peak_of

pytestmark = pytest.mark.usefixtures("here")
PARTS = ["run.background.h5", "run.reference.h5", "run.h5", "run.calibrated.h5"]


def run(settings, output="run.h5", **options):
    return acquire(settings, output, simulate=True, **options)


def stop_after(settings, sweeps, output="run.h5", **options):
    """Counts through all the stages."""
    stop, counts = threading.Event(), iter(range(1, 999))
    with pytest.raises(RunStoppedError):
        run(settings, output, stop=stop, progress=lambda *_: next(counts) == sweeps and stop.set(), **options)


def assert_refused(words, settings, output="run.h5", **options):
    before = files_here()
    with pytest.raises(InputError, match=words):
        run(settings, output, **options)
    after = files_here()
    assert all(after[name] == content for name, content in before.items() if "-journal" not in name)


@pytest.mark.parametrize("where", ["Put the 0.2", "Put the target", 2, 5])
@pytest.mark.parametrize("background", ["single", "each-angle"])
def test_an_overwritten_run_never_comes_back(where, background):
    old, new = (guided(x_m, calibration={"background": background}) for x_m in (0.2, -0.2))
    old_id = run(old).provenance.run_id
    if isinstance(where, int):
        stop_after(new, where, overwrite=True)
    else:
        with pytest.raises(KeyboardInterrupt):
            run(new, overwrite=True, prompt=interrupting_at(where))
    assert_refused("scatterers was", old, resume=True)
    assert peak_of(run(new, resume=True))[0] == pytest.approx(-0.2, abs=0.02)
    identities = {load(part).provenance.run_id for part in PARTS}
    assert identities == {load_calibration("run.calibration.h5").background.provenance.run_id} != {old_id}


@pytest.mark.parametrize("finished", [False, True])
def test_an_old_run_stays_until_the_new_one_can_start(finished, refusing_port):
    run(guided()) if finished else stop_after(guided(), 5)
    before = files_here()
    dead = guided(radar={"address": f"TCPIP::127.0.0.1::{refusing_port}::SOCKET"})
    for attempt in (
        lambda: run(guided(simulation=None), overwrite=True),
        lambda: acquire(dead, "run.h5", overwrite=True, prompt=lambda _: ""),
        lambda: run(guided(), overwrite=True, prompt=interrupting_at("Take")),
    ):
        with pytest.raises((IsarlabError, KeyboardInterrupt)):
            attempt()
        assert files_here() == before


def test_an_old_run_stays_whole_while_the_first_stage_is_measured():
    run(guided())
    before = files_here()
    stop_after(guided(calibration={"background": "each-angle"}), 3, overwrite=True)
    assert before.items() <= files_here().items()


def test_overwriting_an_unfinished_later_stage_leaves_no_journal_behind():
    stop_after(guided(), 5)
    with pytest.raises(KeyboardInterrupt):
        run(guided(-0.2), overwrite=True, prompt=interrupting_at("Put the 0.2"))
    assert list(files_here()) == ["run.background.h5"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"calibration": {"sphere_diameter_m": 0.1}}, "sphere_diameter_m was 0.2"),
        ({"radar": {"points": 51}}, "radar.points was 121"),
        ({"turntable": {"stop_deg": 5}}, "turntable.stop_deg was 4"),
        ({"calibration": None}, "calibration.averages was 2"),
    ],
)
@pytest.mark.parametrize("finished", [False, True])
def test_a_changed_setting_is_refused_in_any_stage(changes, words, finished):
    run(guided()) if finished else stop_after(guided(), 5)
    assert_refused(words, guided(**changes), resume=True)


def test_a_simulated_run_is_not_continued_on_hardware():
    stop_after(guided(), 1)
    with pytest.raises(InputError, match="--simulate was True"):
        acquire(guided(), "run.h5", resume=True, prompt=interrupting_at(""))


@pytest.mark.parametrize("part", [*PARTS, "run.calibration.h5"])
def test_a_file_of_another_run_is_never_joined_or_replaced(part):
    run(guided())
    run(guided(), "other.h5")
    shutil.copy(part.replace("run", "other"), part)
    assert_refused("not all of one run|not of this run", guided(), resume=True)


def test_a_stage_under_anothers_name_is_refused():
    run(guided())
    shutil.copy("run.background.h5", "run.reference.h5")
    assert_refused("holds the background, not the reference", guided(), resume=True)
    shutil.copy("run.calibrated.h5", "run.h5")
    assert_refused("not the raw capture", guided(), resume=True)


def test_results_alone_keep_a_name_taken():
    run(guided())
    for part in PARTS[:3]:
        Path(part).unlink()
    assert_refused("exists", guided())
    assert_refused("exists", guided(), resume=True)


@pytest.mark.parametrize("suffix", [".h5", ".npz"])
@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_capture_is_not_called_complete(damage, suffix):
    samples = run(campaign(), f"run{suffix}").samples
    content = bytearray(Path(f"run{suffix}").read_bytes())
    content[content.index(samples[0, 20, 3].tobytes())] ^= 1
    Path(f"run{suffix}").write_bytes(content[:3000] if damage == "cut" else content)
    assert_refused("damaged", campaign(), f"run{suffix}", resume=True)


def test_a_copy_of_an_unfinished_run_is_not_called_complete(cli):
    stop_after(campaign(), 5)
    cli("convert", "run.h5", "-o", "part.h5").assert_ok()
    assert_refused("lacks 35 sweeps", campaign(), "part.h5", resume=True)


def test_a_missing_output_is_written_and_a_foreign_one_is_kept():
    first = run(campaign())
    run(campaign(), ["run.h5", "run.mat"], resume=True)
    np.testing.assert_array_equal(load("run.mat").samples, first.samples)
    stop_after(campaign(), 5, "next.h5")
    assert_refused("another measurement", campaign(), ["next.h5", "run.mat"], resume=True)


def test_a_file_that_appears_during_the_run_is_kept_and_so_is_the_run():
    with pytest.raises(InputError, match="9 of 9 sweeps are kept"):
        run(campaign(turntable=SHORT), progress=lambda *_: Path("run.h5").write_text("mine"))
    assert Path("run.h5").read_text() == "mine"
    Path("run.h5").unlink()
    assert run(campaign(turntable=SHORT), resume=True).valid.all()


@pytest.mark.parametrize("between_stages", [False, True])
def test_another_instrument_is_refused(bench, between_stages):
    served = bench(whole=guided())
    operator, stop = SimulatedOperator(served.bench), threading.Event()
    with pytest.raises(RunStoppedError):
        acquire(
            "served.yaml",
            "run.h5",
            prompt=operator,
            stop=stop,
            progress=lambda done, _: (between_stages or done == 3) and stop.set(),
        )
    served.instruments["radar"].on("*IDN?", lambda: "Keysight Technologies,N5227B,ANOTHER,A.00.00.00")
    with pytest.raises(InputError, match=r"began on the radar .*SIMULATED.*ANOTHER"):
        acquire("served.yaml", "run.h5", prompt=operator, resume=True)


def test_a_bad_sphere_is_found_before_the_target_goes_on_and_can_be_measured_again(bench):
    served, questions = bench(whole=guided()), []
    operator = SimulatedOperator(served.bench)

    def forgetful(question):
        questions.append(question)
        if len(questions) != 2:
            operator(question)

    capture = acquire("served.yaml", "run.h5", prompt=forgetful)
    assert ["again?" in question for question in questions] == [False, False, True, False]
    assert peak_of(capture) == pytest.approx((0.2, -0.1, 0), abs=0.3)


def test_a_sphere_that_is_too_small_can_be_changed_on_resuming():
    questions = []
    tiny = guided(calibration={"sphere_diameter_m": 0.0005})
    with pytest.raises(InputError, match="offers to measure it again"):
        run(tiny, prompt=lambda question: questions.append(question) or ("n" if "again?" in question else ""))
    assert len(questions) == 3
    background = Path("run.background.h5").read_bytes()
    assert peak_of(run(guided(), resume=True)) == pytest.approx((0.2, -0.1, 0), abs=0.3)
    assert Path("run.background.h5").read_bytes() == background


def test_a_sphere_is_not_tried_for_ever():
    questions = []
    with pytest.raises(InputError, match="reference"):
        run(guided(calibration={"sphere_diameter_m": 0.0005}), prompt=questions.append)
    assert sum("again?" in question for question in questions) == 2
    assert not any("Put the target" in question for question in questions)


def test_a_further_target_takes_a_saved_calibration(cli, campaign_file):
    run(guided())
    path = campaign_file(**guided(-0.2))
    said = cli("acquire", path, "-o", "b.h5", "--simulate", "--calibration", "run.calibration.h5").assert_ok().out
    assert "Put the target" in said
    assert "sphere" not in said
    assert sorted(path.name for path in Path().glob("b.*")) == ["b.calibrated.h5", "b.h5"]
    assert peak_of(load("b.calibrated.h5")) == pytest.approx((-0.2, -0.1, 0), abs=0.3)
    known = load_calibration("run.calibration.h5")
    assert run(guided(-0.2), "b.h5", calibration=known, resume=True).scale == "sqrt(m2)"
    assert_refused("--calibration was", guided(-0.2), "b.h5", resume=True)
    assert_refused(
        "--calibration was", guided(-0.2), "b.h5", resume=True, calibration=replace(known, response=2 * known.response)
    )


def test_a_saved_calibration_that_cannot_serve_is_refused_before_measuring():
    run(guided(calibration={"background": "each-angle"}))
    options = {"calibration": "run.calibration.h5", "prompt": interrupting_at("")}
    assert_refused("does not hold the frequencies", guided(radar={"stop_hz": "12 GHz"}), "b.h5", **options)
    assert_refused("no sweep at 5 deg|no sweep at 9 deg", guided(turntable={"stop_deg": 9}), "b.h5", **options)
    assert_refused("also the calibration", guided(), "run.calibration.h5", overwrite=True, **options)


@pytest.mark.parametrize("mixed", [False, True])
def test_stages_from_before_runs_had_identities(mixed):
    run(guided())
    for part in PARTS[:3]:
        capture = load(part)
        epoch_utc = "2020-01-01T00:00:00+00:00" if mixed and part == "run.h5" else capture.epoch_utc
        save(replace(capture, epoch_utc=epoch_utc, provenance=replace(capture.provenance, run_id="")), part)
    for part in ("run.calibration.h5", "run.calibrated.h5"):
        Path(part).unlink()
    if mixed:
        assert_refused("not all of one run", guided(), resume=True)
    else:
        Path("run.h5").unlink()
        for _ in range(2):
            assert peak_of(run(guided(), resume=True))[0] == pytest.approx(0.2, abs=0.02)
