"""check --trial: what it finds, what it asks, and that its file can be played back."""

import json
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

import isarlab
from isarlab.sim_hardware.instruments._replay import Replay
from isarlab.sim_hardware.instruments._server import Server
from tests.bench import url, visa
from tests.runs import campaign
from tests.support import ROOT

SUBJECTS = [
    "radar",
    "turntable",
    "trace",
    "sweep time",
    "noise",
    "stability",
    "sense",
    "backlash",
    "repeatability",
    "overload",
]
TRIALS = sorted((ROOT / "tests" / "drivers" / "trials").glob("*.json"))


def in_a_room(radar=None, turntable=None, **simulation):
    radar = {"points": 201, "if_bandwidth_hz": 1000} | (radar or {})
    return campaign(radar=radar, turntable=turntable or {}, simulation={"ideal": False} | simulation)


def failures(run):
    return {one.subject: one.detail for one in isarlab.check(run, simulate=True, trial=True).verdicts if not one.ready}


@pytest.mark.parametrize(
    "run",
    [
        in_a_room(),
        in_a_room(turntable={"start_deg": 10, "stop_deg": -10, "sense": "clockwise", "gear_ratio": 3}),
        in_a_room(turntable={"driver": "rotctld", "zero_position": 180, "step_deg": 1}, quirks=["gs-232"]),
        in_a_room(turntable={"driver": "ets-2090", "start_deg": 100, "stop_deg": 140, "limits_deg": [90, 150]}),
        in_a_room(turntable={"backlash_deg": 1}, backlash_deg=0.5),
        in_a_room(
            {"driver": "nanovna-v2", "start_hz": 1e9, "stop_hz": 4e9, "power_dbm": None, "if_bandwidth_hz": None}
        ),
        *(yaml.safe_load((ROOT / "examples" / f"{name}-b210.yaml").read_text()) for name in ("turntable", "field")),
    ],
    ids=["plain", "geared", "whole degrees", "away from zero", "backlash taken up", "nanovna", "radio", "field"],
)
def test_a_sound_bench_is_quiet(run):
    assert failures(run) == {}


@pytest.mark.parametrize(
    ("run", "subject", "words"),
    [
        (in_a_room(quirks=["reversed-sense"]), "sense", "mirrored; set 'sense: clockwise'"),
        (in_a_room(turntable={"driver": "rotctld"}, quirks=["reversed-sense"]), "sense", "sense: counter-clockwise"),
        (in_a_room(quirks=["frozen-trace"]), "trace", "frozen"),
        (in_a_room(quirks=["overloaded"]), "overload", "lower power_dbm"),
        (
            in_a_room({"driver": "librevna", "start_hz": 2e9, "stop_hz": 6e9}, quirks=["overloaded"]),
            "overload",
            "overl",
        ),
        (in_a_room(backlash_deg=0.3), "backlash", "set backlash_deg to 0.6"),
        (in_a_room(turntable={"start_deg": 10, "stop_deg": 0}, backlash_deg=1.2), "backlash", "set backlash_deg to 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_is_found_and_nothing_else(run, subject, words):
    found = failures(run)
    assert list(found) == [subject]
    assert words in found[subject]


def test_with_no_reflector_the_sense_is_not_guessed(bench):
    report = isarlab.check(
        bench(whole=in_a_room(scatterers=[])).campaign.model_dump(exclude_unset=True), trial=True, prompt=lambda _: ""
    )
    assert [(one.subject, "no one reflector" in one.detail) for one in report.verdicts if not one.ready] == [
        ("sense", True)
    ]


def test_nothing_radiates_or_moves_before_the_answer(bench, here):
    served = bench()
    with pytest.raises(isarlab.RunStoppedError, match="on request"):
        isarlab.check(
            "served.yaml", trial=True, prompt=lambda question: "no" if "radiate" in question else pytest.fail(question)
        )
    assert (served.bench.faults.sweeps, served.bench.motor.rest_time_s) == (0, 0)
    assert not served.instruments["radar"].sweeper.source_on


def test_the_source_is_off_while_the_reflector_is_placed(bench, here):
    served, on = bench(), []
    isarlab.check("served.yaml", trial=True, prompt=lambda _: on.append(served.instruments["radar"].sweeper.source_on))
    assert on == [False, False]


def test_a_radio_that_clips_is_overloaded():
    run = yaml.safe_load((ROOT / "examples" / "turntable-b210.yaml").read_text())
    run["radar"] |= {"tx_gain_db": 70, "rx_gain_db": 70}
    assert list(failures(run)) == ["overload"]


def replayed(report):
    """The verdicts that the drivers reach today on a trial's own traffic."""
    run = yaml.safe_load(report.campaign)
    with ExitStack() as servers:
        replays = {role: Replay.of_transcript(report.transcript, role) for role in ("radar", "turntable")}
        for role, replay in replays.items():
            server = servers.enter_context(Server(replay))
            run[role]["address"] = (visa if "::" in run[role]["address"] else url)(server)
        again = isarlab.check(run, trial=True, prompt=lambda _: "")
    assert not any(replay.left for replay in replays.values())
    return again


def test_the_command_writes_one_file_that_can_be_replayed(cli):
    Path("c.yaml").write_text(yaml.safe_dump(in_a_room(backlash_deg=0.4)))
    outcome = cli("check", "c.yaml", "--simulate", "--trial")
    outcome.assert_error("backlash: 0.")
    (file,) = Path().glob("trial-*.json")
    assert [one["subject"] for one in json.loads(file.read_text())["verdicts"]] == SUBJECTS
    cli("check", "c.yaml", "--simulate", "--trial", "-o", file).assert_error("would be lost")
    report = isarlab.load_result(file)
    assert replayed(report).verdicts[4:] == report.verdicts[4:]


@pytest.mark.parametrize("file", TRIALS, ids=lambda file: file.stem)
def test_trials_that_were_kept(file):
    report = isarlab.load_result(file)
    assert [one.ready for one in replayed(report).verdicts] == [one.ready for one in report.verdicts]
