"""Runs with real processes, which are killed."""

import json
import signal
import sys

import psutil
import pytest

from tests.support.projects import (
    manifest,
    otala,
    start_otala,
    states,
    wait_for,
    write_pipeline,
    write_project,
)

JOBS = 'workers = 1\n[[job]]\nname = "quick"\n[[job]]\nname = "endless"\n'
ENDLESS = "iterations = 2_000_000_000\n"


@pytest.fixture
def midway(tmp_path):
    """A run that has planned one job, and is busy with the other."""
    write_project(tmp_path, JOBS + ENDLESS)
    with start_otala("run", "night.toml", "--json", cwd=tmp_path) as process:
        try:
            wait_for(process, lambda event: event["event"] == "planned")
            yield process
        finally:
            process.kill()


@pytest.mark.usefixtures("same_process")
def test_a_live_run_blocks_the_next_and_a_killed_one_is_resumed(tmp_path, midway):
    second = otala("run", tmp_path / "night.toml")
    assert second.exit_code == 1 and "Another run holds the lock" in second.stderr

    children = psutil.Process(midway.pid).children()
    midway.kill()
    midway.wait()
    _, alive = psutil.wait_procs(children, timeout=30)
    assert children and all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
    assert states(tmp_path) == {"quick": "planned", "endless": "pending"}

    assert otala("run", write_pipeline(tmp_path, JOBS)).exit_code == 0
    assert states(tmp_path) == {"quick": "skipped", "endless": "planned"}
    assert not list((tmp_path / "out").glob(".otala-*"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_run_told_to_stop_records_it(tmp_path, midway):
    midway.send_signal(signal.SIGTERM)
    assert "Interrupted" in json.loads(midway.stdout.readlines()[-1])["message"]
    assert midway.wait() == 130
    assert manifest(tmp_path)["state"] == "interrupted"
    assert states(tmp_path) == {"quick": "planned", "endless": "pending"}


def test_a_job_past_its_timeout_fails_alone(tmp_path):
    pipeline = write_project(
        tmp_path, f'[[job]]\nname = "endless"\ntimeout = 0.5\n{ENDLESS}[[job]]\nname = "quick"'
    )
    result = otala("run", pipeline, "--workers", 2)
    assert result.exit_code == 1 and "timeout of 0.5 s" in result.stdout
    assert states(tmp_path) == {"endless": "failed", "quick": "planned"}
