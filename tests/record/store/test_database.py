"""Whatever happens to a write, the record keeps what it held, and gains a whole entry or none."""

import itertools
import multiprocessing
import os
import signal
import sqlite3
import sys
from contextlib import closing

import geopandas as gpd
import pytest
import shapely

from otala_geo import InputError, OutputError, add_to_record, read_record, undo_entry, write_plan
from otala_geo.record.store import database
from tests.support.gis_tools import open_in_qgis, validator_faults
from tests.support.layers import sql
from tests.support.records import eastward, log_frame, sprayed_ha

resource = pytest.importorskip("resource", reason="needs POSIX processes")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

# Three round fields of 1 ha, whose many vertices fill several pages of the file.
LOG = log_frame(shapely.buffer(shapely.points([(0, 0), (0, 200), (0, 400)]), 56.419, quad_segs=300))


def started(function, *arguments, **options):
    process = multiprocessing.get_context("fork").Process(target=function, args=arguments, kwargs=options)
    process.start()
    return process


def exit_code(process):
    process.join()
    return process.exitcode


def whole_hectares(record):
    found = round(sprayed_ha(record))
    assert round(read_record(record).entries["area_ha"].sum()) == found
    assert sql(record, "PRAGMA integrity_check") == [("ok",)]
    return found


def add_until_killed(record, statements):
    """Die before that statement. The cache is so small that the file has been written to by then."""
    connect, count = database._connect, itertools.count()

    def watched(*arguments):
        db = connect(*arguments)
        db.execute("PRAGMA cache_size = 1")
        db.set_trace_callback(lambda _: next(count) == statements and os.kill(os.getpid(), signal.SIGKILL))
        return db

    database._connect = watched
    add_to_record(record, log=LOG)


@pytest.mark.parametrize(("held_ha", "step"), [(20, 2), (0, 5)], ids=["a record", "the first write"])
def test_a_kill_at_any_moment(timed, record, held_ha, step):
    if held_ha:
        add_to_record(record, timed, routes="1")
    torn = 0
    for statements in itertools.count(step=step):
        before = record.read_bytes() if record.exists() else b""
        if exit_code(started(add_until_killed, record, statements)) != -signal.SIGKILL:
            break
        torn += record.read_bytes() != before
        assert whole_hectares(record) == held_ha
    assert torn
    assert whole_hectares(record) == held_ha + 3


@pytest.mark.parametrize("held_ha", [20, 0], ids=["a record", "the first write"])
def test_a_full_disk_at_any_size(timed, record, held_ha):
    def add_within(room):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        try:
            add_to_record(record, log=LOG)
        except OutputError:
            sys.exit(7)

    if held_ha:
        add_to_record(record, timed, routes="1")
    for room in itertools.count(2_000, 18_000):
        if (code := exit_code(started(add_within, room))) != 7:
            break
        assert whole_hectares(record) == held_ha
    assert code == 0
    assert room > 100_000
    assert whole_hectares(record) == held_ha + 3


def test_writers_at_once_lose_nothing_and_repeat_nothing(timed, record):
    writers = [started(add_to_record, record, timed, routes=routes) for routes in ("1", "1-2", "3", "2-3")]
    writers.append(started(add_to_record, record, log=LOG))
    assert list(map(exit_code, writers)) == [0] * 5
    assert whole_hectares(record) == 53


def test_a_program_that_has_it_open_keeps_its_edits_and_sees_ours(timed, record, monkeypatch):
    add_to_record(record, timed, routes="1")
    with closing(sqlite3.connect(record, isolation_level=None)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("ALTER TABLE sprayed ADD COLUMN wind TEXT")
        qgis.execute("UPDATE sprayed SET wind = 'calm'")
        add_to_record(record, timed, routes="3")
        assert qgis.execute("SELECT parcel_id, wind FROM sprayed").fetchall() == [
            ("001", "calm"),
            ("004", None),
        ]
        qgis.execute("BEGIN IMMEDIATE")
        monkeypatch.setattr(database, "WAIT_S", 0.01)
        with pytest.raises(OutputError, match="locked"):
            add_to_record(record, timed, routes="2")
        assert round(sprayed_ha(record)) == 26


def test_the_users_layers_style_and_spatial_index_are_kept(timed, record):
    add_to_record(record, timed, routes="1")
    log_frame([eastward(0)], remark=["bees"]).to_file(record, layer="mine")
    sql(record, "UPDATE layer_styles SET styleQML = 'my own'")
    sql(record, "CREATE TABLE boxes (fid, west)")
    sql(
        record,
        "CREATE TRIGGER indexed_box AFTER INSERT ON sprayed WHEN NOT ST_IsEmpty(NEW.geom) "
        "BEGIN INSERT INTO boxes VALUES (NEW.fid, ST_MinX(NEW.geom)); END",
    )
    add_to_record(record, timed, routes="3")
    undo_entry(record, 1)
    assert list(gpd.read_file(record, layer="mine")["remark"]) == ["bees"]
    assert sql(record, "SELECT styleQML FROM layer_styles") == [("my own",)]
    assert sql(record, "SELECT * FROM boxes") == [
        (2, gpd.read_file(record, layer="sprayed").bounds["minx"][1])
    ]


@pytest.mark.parametrize(
    "kind", ["format 2", "it is a plan", "no GeoPackage", "no table otala_record", "malformed"]
)
def test_any_other_file_is_refused_and_left_alone(timed, record, kind):
    if kind == "it is a plan":
        write_plan(timed, record)
    elif kind == "no GeoPackage":
        record.write_text("notes")
    elif kind == "no table otala_record":
        LOG.to_file(record)
    else:
        add_to_record(record, timed, routes="1")
        sql(record, "UPDATE otala_record SET format_version = 2")
        if kind == "malformed":
            record.write_bytes(record.read_bytes()[:9000])
    before = record.read_bytes()
    for use in (
        lambda: add_to_record(record, log=LOG),
        lambda: undo_entry(record, 1),
        lambda: read_record(record),
    ):
        with pytest.raises(InputError, match=kind):
            use()
    assert record.read_bytes() == before


def test_a_plan_is_not_written_over_a_record(timed, record):
    add_to_record(record, timed, routes="1")
    with pytest.raises(InputError, match="never overwritten"):
        write_plan(timed, record)


def test_a_full_record_takes_no_more_but_can_be_used(timed, record, monkeypatch):
    add_to_record(record, timed, routes="1")
    monkeypatch.setattr(database, "MAX_RECORD_BYTES", 1000)
    with pytest.raises(InputError, match="limit for a record"):
        add_to_record(record, log=LOG)
    assert whole_hectares(record) == 20


def test_a_date_that_was_mistyped_in_a_gis_is_named(timed, record):
    add_to_record(record, timed, routes="1")
    sql(record, "UPDATE sprayed SET date = 'Monday'")
    with pytest.raises(InputError, match="row 1: date is 'Monday'"):
        read_record(record)


def test_it_is_a_valid_geopackage_that_opens_styled(timed, record):
    add_to_record(record, timed, routes="1-2")
    add_to_record(record, log=LOG)
    undo_entry(record, 1)
    assert validator_faults(record) == ""
    layer = open_in_qgis(record)["alone"]["sprayed"]
    assert (layer["features"], layer["undrawn"], layer["aliases"]["pilot"]) == (6, 0, "Pilot")
