"""What each output shows of the clock and of moves."""

import csv
import dataclasses
from datetime import datetime, timedelta
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import gpxpy
import pandas as pd
import pytest

from otala_geo.export.content import clock
from otala_geo.export.content.figures import cost_parts, overnight_lines, summary_figures
from otala_geo.export.content.sorties import plan_code, sorties_of
from otala_geo.export.geopackage import read_plan, write_plan
from otala_geo.export.report.tables import staging
from otala_geo.export.report.timeline import timeline
from tests.support.exported import export, with_summary
from tests.support.gis_tools import open_in_qgis
from tests.support.layers import assert_same_plan, sql
from tests.support.plans import small_plan
from tests.support.timed_plans import plan_with_a_move

BELGRADE = ZoneInfo("Europe/Belgrade")


@pytest.fixture
def plan():
    return plan_with_a_move()


def local(stamp, form="%H:%M"):
    return stamp.tz_convert(BELGRADE).strftime(form)


def test_the_summary_gives_the_finish_and_the_moves(plan):
    figures = dict(summary_figures(plan))
    landing = local(plan.routes["landing"].max())
    assert figures["Finish"].startswith(f"Tue 11 May 2027, {landing} CEST, in 2 days")
    assert clock.finish_lines(plan)[1] == "the deadline is the end of Wed 12 May 2027"
    assert figures["Moves"].startswith("1 to another base: 40 km")
    assert sum(cost_parts(plan).values()) == pytest.approx(plan.cost)


def test_the_distance_from_the_bound_leaves_out_the_night(plan):
    bound = {"finish_bound": "2027-05-10T06:45:00+02:00", "bound_working_hours": 0.75, "working_hours": 1.25}
    assert clock.bound_text(with_summary(plan, **bound)) == (
        "no plan of these blocks can finish before Mon 10 May, 06:45 (30 min of working time sooner)"
    )


def test_parcels_left_overnight_are_named(plan):
    assert overnight_lines(plan) == ["no parcel is left part sprayed"]
    assert overnight_lines(with_summary(plan, overnight={"P1": "it is large", "P2": "it is large"})) == [
        "2 parcels left part sprayed (P1, P2), as it is large"
    ]


def test_a_plan_of_release_1_claims_no_finish():
    labels = dict(summary_figures(small_plan(datetime(2027, 5, 1, 6, tzinfo=BELGRADE))))
    assert not {"Finish", "Overnight", "Moves"} & set(labels)


@pytest.mark.parametrize("timed", [True, False])
def test_moves_times_and_rules_come_back_whole(tmp_path, timed):
    plan = plan_with_a_move(timed)
    rules = {"parcel_id": ["P0", "P1"], "heading_deg": [90.0, None], "aircraft": ['["plane"]', None]}
    rules |= {
        "units": ['["plane #1"]', None],
        "earliest": None,
        "latest": ["2027-05-11T00:00:00+02:00", None],
    }
    plan = dataclasses.replace(plan, parcel_rules=pd.DataFrame(rules))
    assert len(plan.moves) == 1
    assert_same_plan(read_plan(write_plan(plan, tmp_path / "plan.gpkg")), plan)


def test_the_same_sorties_at_other_times_have_another_code(plan):
    later = plan.routes.assign(takeoff=plan.routes["takeoff"] + timedelta(hours=1))
    assert plan_code(dataclasses.replace(plan, routes=later)) != plan_code(plan)


def test_a_move_s_fuel_is_staged_where_it_leaves(plan):
    fuel_l = {row.airfield[0]: row.draws["plane"].least for row in staging(sorties_of(plan))}
    left, reached = plan.moves.loc[0, ["from_id", "to_id"]]
    burnt_l = plan.routes.groupby("airfield_id")["fuel_l"].sum()
    assert fuel_l[reached] == pytest.approx(burnt_l[reached] + 60)
    assert fuel_l[left] == pytest.approx(burnt_l[left] + 60 + 40 / 180 * 120, rel=0.01)


@pytest.mark.parametrize("timed", [True, False])
def test_the_timeline_has_the_move_between_its_sorties(timed):
    (row,) = timeline(sorties_of(plan_with_a_move(timed))).rows
    assert [bar.move is not None for bar in row.bars] == [False, False, True, False, False]
    assert all(a.start + a.width <= b.start + 1e-3 for a, b in zip(row.bars, row.bars[1:], strict=False))


def test_the_timeline_marks_the_days_and_the_deadline(plan):
    line = timeline(sorties_of(plan), clock.start_of(plan), clock.deadline_of(plan))
    assert [day.label for day in line.days] == ["Day 1: Mon 10 May", "Day 2: Tue 11 May"]
    last = line.rows[0].bars[-1]
    assert last.start + last.width < line.deadline_at < 1


def test_days_flown_without_a_break_are_marked_also_as_the_clocks_change():
    start = datetime(2027, 10, 30, 6, tzinfo=BELGRADE)
    plan = small_plan(start)
    plan.routes.loc[0, "minutes"] = 30 * 60
    line = timeline(sorties_of(plan), start)
    assert [day.label for day in line.days] == ["Day 1: Sat 30 Oct", "Day 2: Sun 31 Oct"]
    assert line.days[1].at == pytest.approx(line.axis.share(25 * 60), abs=1e-4)


def test_the_load_sheets_give_the_move_and_the_blocks_times(plan, tmp_path):
    export(plan, "csv", tmp_path / "loads.csv", units="us")
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["move_from_id"] for row in rows] == ["", "", plan.moves["from_id"][0], ""]
    assert pd.Timestamp(rows[2]["move_start"]) == plan.moves["start"][0]
    assert float(rows[2]["move_min_fuel_gal"]) == pytest.approx((26.7 + 60) / 3.785, rel=0.01)
    block = plan.blocks.iloc[0]
    assert rows[0]["block_times"] == f"Block 1: {local(block['start'])} to {local(block['end'])}"


def test_kml_and_gpx_hold_the_move_in_its_turn(plan, tmp_path):
    export(plan, "gpx", tmp_path / "plan.gpx")
    export(plan, "kml", tmp_path / "plan.kml")
    gpx = gpxpy.parse((tmp_path / "plan.gpx").read_text(encoding="utf-8"))
    title = f"Move of plane #1 to {plan.moves['to_id'][0]}"
    for move in gpx.routes[2], gpx.tracks[2]:
        assert move.name == title and "Fuel, at least 86.7 L" in move.description
    assert gpx.tracks[2].length_2d() == pytest.approx(40_000, rel=0.01)
    assert local(plan.blocks["start"][0]) in gpx.routes[0].description
    folders = ElementTree.parse(tmp_path / "plan.kml").findall(".//{*}Folder/{*}Folder")
    assert folders[2].findtext("{*}name") == title
    assert pd.Timestamp(folders[2].findtext("{*}TimeSpan/{*}end")) == plan.moves["end"][0]


def test_qgis_draws_a_move_only_while_it_is_made(plan, tmp_path):
    path = write_plan(plan, tmp_path / "plan.gpkg")
    form = "%Y-%m-%d %H:%M:%S"
    assert sql(path, "SELECT start_local FROM moves") == [(local(plan.moves["start"][0], form),)]
    frames = [plan.moves["start"][0] + timedelta(minutes=after) for after in (-5, 5, 60)]
    views = [
        {"png": tmp_path / f"{index}.png", "layers": ["moves"], "size": (200, 100)}
        | {"time": [local(at + timedelta(minutes=m), "%Y-%m-%dT%H:%M:%S") for m in (0, 1)]}
        for index, at in enumerate(frames)
    ]
    report = open_in_qgis(path, views)
    assert report["warnings"] == [] and report["project"]["moves"]["undrawn"] == 0
    before, during, after = (view["png"].read_bytes() for view in views)
    assert before == after != during
