import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import C


def test_plan_in_closed_form(cli, campaign_file):
    found = json.loads(cli("plan", campaign_file(), "--target-size-m", 1, "--json").assert_ok().out)
    assert found["resolution"]["range_extent_m"] == pytest.approx(C / 2 / (4e9 / 60))
    assert found["far_field_m"] == pytest.approx(2 / (C / 12e9))
    assert found["size_bytes"] == 41 * 61 * 16
    assert found["duration_s"] == pytest.approx(41 * (61 / 2000 + 0.05 + 2 * (0.5 / 20) ** 0.5) + 2 * 1.5)
    assert (
        "larger than the unambiguous cross-range" in cli("plan", campaign_file(), "--target-size-m", 2).assert_ok().err
    )


def test_the_proposed_steps_give_what_was_wanted(cli, campaign_file):
    wanted = ["--target-size-m", 1.5, "--resolution-m", 0.02]
    assert "step_deg" in cli("plan", campaign_file(), *wanted).assert_ok().out
    keys = list(json.loads(cli("plan", campaign_file(), *wanted, "--json").out)["proposal"].items())
    found = json.loads(
        cli("plan", campaign_file(radar=dict(keys[:3]), turntable=dict(keys[3:])), *wanted, "--json").out
    )
    assert 0.019 < found["resolution"]["range_m"] <= 0.02
    assert 0.019 < found["resolution"]["cross_range_m"] <= 0.02
    assert not found["warnings"]


def test_check_reports_every_instrument(cli, campaign_file, isarlab_bench, refusing_port):
    assert cli("check", campaign_file(), "--simulate").assert_ok().out.count("ready") == 2
    addresses = isarlab_bench(campaign_file()).addresses
    path = campaign_file(
        radar={"address": f"TCPIP::127.0.0.1::{refusing_port}::SOCKET"}, turntable={"address": addresses["turntable"]}
    )
    outcome = cli("check", path, "--transcript", "wire.jsonl")
    outcome.assert_error("radar: no connection")
    assert "GRBL 1.1h" in outcome.out
    assert "G1 X" not in Path("wire.jsonl").read_text()


def test_sim_serves_another_process(cli, campaign_file):
    command = [sys.executable, "-m", "isarlab", "sim", campaign_file(), "--free-ports", "-o", "served.yaml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert "TCPIP::127.0.0.1::" in server.stdout.readline()
            cli("acquire", "served.yaml", "-o", "run.h5").assert_ok()
        finally:
            server.kill()
