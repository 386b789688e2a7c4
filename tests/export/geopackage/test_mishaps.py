"""After a kill, a full disk or Ctrl-C, the output is the previous plan or a whole new one."""

import multiprocessing
import shutil
import sys
import time
from dataclasses import replace

import pandas as pd
import pytest

from otala_geo.errors import OutputError
from otala_geo.export import safe_write
from otala_geo.export.geopackage import read_plan, write, write_plan
from tests.support.layers import assert_same_plan, sql
from tests.support.plans import small_plan

resource = pytest.importorskip("resource", reason="needs POSIX processes")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def with_passes_repeated(times):
    plan = small_plan()
    return replace(plan, passes=pd.concat([plan.passes] * times, ignore_index=True))


NEW = with_passes_repeated(10)


@pytest.fixture
def path(stored):
    return stored


def outcome(path, old):
    """Whether the file is the "old" plan or the whole "new" one. Puts the old one back."""
    if path.read_bytes() == old:
        return "old"
    assert_same_plan(read_plan(path), NEW)
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert sql(path, "SELECT count(*) FROM rtree_passes_geom") == [(len(NEW.passes),)]
    assert sql(path, "SELECT name FROM qgis_projects") == [("plan",)]
    path.write_bytes(old)
    return "new"


def started(function):
    process = multiprocessing.get_context("fork").Process(target=function)
    process.start()
    return process


def is_refused(plan, path, room):
    """Whether writing raises OutputError when no file may grow past `room` bytes."""

    def write_within():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        try:
            write_plan(plan, path)
        except OutputError:
            sys.exit(7)

    writer = started(write_within)
    writer.join()
    assert writer.exitcode in (0, 7)
    return writer.exitcode == 7


def test_a_kill_at_any_moment(path):
    old, began = path.read_bytes(), time.monotonic()
    started(lambda: write_plan(NEW, path)).join()
    seconds = time.monotonic() - began
    assert outcome(path, old) == "new"
    caught_writing = 0
    for step in range(8):
        writer = started(lambda: write_plan(NEW, path))
        time.sleep(seconds * step / 7)
        writer.kill()
        writer.join()
        caught_writing += any(path.parent.glob(".otala-*/new"))
        outcome(path, old)
    assert caught_writing
    assert write_plan(NEW, path) == path
    assert not any(path.parent.glob(".otala-*/new"))


def test_a_disk_that_fills_at_any_point(path, capfd):
    old = path.read_bytes()
    whole = write_plan(NEW, path).stat().st_size
    outcome(path, old)
    for room in [*range(0, whole, whole // 12), whole - 1, 2 * whole]:
        refused = is_refused(NEW, path, room)
        assert (refused, outcome(path, old)) == ((True, "old") if room < whole else (False, "new"))
        assert list(path.parent.iterdir()) == [path]
    assert capfd.readouterr().err == ""


def test_a_disk_with_room_for_all_but_a_spatial_index(path):
    large = with_passes_repeated(600)
    whole = write_plan(large, path).stat().st_size
    assert is_refused(large, path, whole * 7 // 8)


def test_ctrl_c_at_any_line(path, monkeypatch, tmp_path_factory):
    # The layers are written once and then copied, which keeps the many runs quick.
    layers = tmp_path_factory.mktemp("layers") / "plan.gpkg"
    write._write_layers(NEW, layers)
    monkeypatch.setattr(write, "_write_layers", lambda _, draft: shutil.copyfile(layers, draft))
    old, outcomes, interrupted = path.read_bytes(), set(), set()

    def interrupt_at_a_new_line(frame, event, _):
        place = frame.f_code.co_filename, frame.f_lineno
        if frame.f_code not in (write.write_plan.__code__, safe_write.put_in_place.__code__):
            return None
        if event == "line" and place not in interrupted:
            interrupted.add(place)
            raise KeyboardInterrupt
        return interrupt_at_a_new_line

    tracer, finished = sys.gettrace(), False
    while not finished:
        sys.settrace(interrupt_at_a_new_line)
        try:
            finished = write_plan(NEW, path) == path
        except KeyboardInterrupt:
            outcomes.add(outcome(path, old))
        finally:
            sys.settrace(tracer)
        assert list(path.parent.iterdir()) == [path]
    assert outcomes == {"old", "new"}
