"""A real Dask scheduler and workers, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from unittest.mock import Mock

import pytest
from geopandas.testing import assert_geodataframe_equal

from otala_geo.export.geopackage import read_plan
from otala_geo.regional.workers import cluster
from tests.support.projects import (
    environment,
    fields,
    manifest,
    otala,
    start_otala,
    states,
    wait_for,
    write_project,
)

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
JOBS = """
workers = 1
export = ["csv"]
[[job]]
name = "split"
split_by = "district"
[[job]]
name = "whole"
parcels = "fields.shp"
"""


@pytest.fixture
def dask(tmp_path):
    """Starts `dask` commands in a folder of their own, where the project's relative paths lead nowhere."""
    folder = tmp_path / "cluster"
    folder.mkdir()
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            env = environment() | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, env=env))
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def address(dask, tmp_path):
    file = tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "--port", "0", "--scheduler-file", str(file))
    while scheduler.poll() is None:
        try:
            return json.loads(file.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.1)
    pytest.fail("the scheduler did not start")


@pytest.mark.usefixtures("same_process")
def test_a_cluster_gives_the_local_plans_although_a_worker_is_killed(tmp_path, dask, address):
    workers = {
        name: dask("worker", address, "--nthreads", "1", "--no-nanny", "--name", name) for name in "ab"
    }
    local, remote = tmp_path / "local", tmp_path / "remote"
    for folder in (local, remote):
        write_project(folder, JOBS, fields(["north", "north", "south", "north"]))
        fields().to_file(folder / "fields.shp")
    assert otala("run", local / "night.toml").exit_code == 0

    with start_otala("run", "night.toml", "--scheduler", address, "--json", cwd=remote) as run:
        doomed = wait_for(run, lambda event: event["message"].startswith("Starting on worker"))
        workers[doomed["message"][-1]].kill()
        later = [json.loads(line) for line in run.stdout]
    assert run.returncode == 0
    assert any(event["job"] == doomed["job"] and "Starting on" in event["message"] for event in later)

    assert states(remote) == dict.fromkeys(["split/north", "split/south", "whole"], "planned")
    for job in manifest(remote)["jobs"].values():
        ours, theirs = (folder / "out" / job["folder"] for folder in (local, remote))
        expected, plan = read_plan(ours / "plan.gpkg"), read_plan(theirs / "plan.gpkg")
        for layer in ("parcels", "routes", "passes"):
            assert_geodataframe_equal(getattr(plan, layer), getattr(expected, layer))
        assert (theirs / "loads.csv").read_bytes() == (ours / "loads.csv").read_bytes()
        assert "input-" not in json.dumps(plan.summary)


def test_a_cluster_with_no_workers_is_given_up(tmp_path, address, monkeypatch):
    monkeypatch.setattr(cluster, "WORKERS_WAIT_S", 0)
    result = otala("run", write_project(tmp_path / "project"), "--scheduler", address)
    assert "version of Dask" not in result.stdout
    assert result.exit_code == 1 and "had no worker" in result.stdout


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = otala("run", write_project(tmp_path), "--scheduler", address)
    assert result.exit_code == 2
    assert f"Cannot reach a Dask scheduler at {address}" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("fault", [AssertionError(), KeyError("op"), ImportError("mismatched versions")])
def test_a_scheduler_that_speaks_another_version_is_a_clear_error(tmp_path, monkeypatch, fault):
    monkeypatch.setattr("distributed.Client.__init__", Mock(side_effect=fault))
    result = otala("run", write_project(tmp_path), "--scheduler", "mocked")
    assert result.exit_code == 2
    assert "of Dask as here" in result.stderr


@pytest.mark.usefixtures("same_process")
def test_jobs_that_another_version_refuses_fail_with_both_versions_named(tmp_path, monkeypatch):
    class OldClient:
        __init__ = Mock(return_value=None)
        scheduler = subscribe_topic = close = Mock()
        sync = Mock(return_value={"packages": {"distributed": "2024.8.0"}})
        submit = Mock(side_effect=TypeError("unexpected keyword"))

    monkeypatch.setattr("distributed.Client", OldClient)
    result = otala("run", write_project(tmp_path), "--scheduler", "mocked")
    assert result.exit_code == 1
    assert "Dask is 2024.8.0" in result.stdout and "did not take the job" in result.stdout


def test_a_record_and_the_last_plan_travel_to_the_worker(dask, address, tmp_path):
    dask("worker", address, "--no-nanny", "--nthreads", "1")
    pipeline = write_project(tmp_path / "project", 'done = "record.gpkg"\nproduct_field = "id"')
    plan = tmp_path / "project/out/night/plan.gpkg"
    assert otala("run", pipeline).exit_code == 0
    otala("record", plan, "--routes", "1", "-o", tmp_path / "project/record.gpkg")
    assert "25% done" in otala("run", pipeline, "--scheduler", address).output
    assert read_plan(plan).summary["previous"]["unchanged"] == 3
