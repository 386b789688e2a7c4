"""Plans that start from the previous one."""

from datetime import datetime

import pandas as pd
import pytest
import shapely
from shapely import affinity, box

from otala_geo import add_to_record, export_plan, read_plan, write_plan
from tests.support.fields import AEROPLANE, layer, planned
from tests.support.projects import ROOT
from tests.support.season import doses, season
from tests.support.weather import forecast, planned_in

FIELDS = [
    affinity.rotate(box(x, y, x + 1500, y + 500 + x / 10), 10 + y / 100)
    for x in (0, 2500, 5000)
    for y in (0, 2500, 5000)
]
CLOCK = {"start": "2027-06-01T06:00+00:00", "daily_hours": 2}
SECOND_DAY = CLOCK | {"start": "2027-06-02T06:00+00:00"}


@pytest.fixture(scope="module")
def first():
    plan = planned(FIELDS, **CLOCK)
    assert plan.summary["days"] > 1
    return plan


def flown(plan):
    """Each sortie's unit, day, load and ground."""
    ground = plan.blocks.dissolve("route_id").centroid
    return sorted(
        (row.unit, row.takeoff.day, round(row.load_l), round(ground[row.route_id].x, -1))
        for row in plan.routes.itertuples()
    )


def changes(plan):
    return "\n".join(plan.summary["changes"])


def test_a_day_that_went_to_plan_changes_nothing(first, tmp_path):
    add_to_record(tmp_path / "record.gpkg", first, until="2027-06-01")
    stored = write_plan(first, tmp_path / "plan.gpkg")
    again = planned(FIELDS, done=tmp_path / "record.gpkg", previous=stored, seed=5, **SECOND_DAY)
    assert flown(again) == [sortie for sortie in flown(first) if sortie[1] > 1]
    assert again.summary["previous"]["unchanged"] == len(again.routes)
    assert "keep the sorties of their next day" in changes(again)
    assert read_plan(write_plan(again, stored)).summary["changes"] == again.summary["changes"]
    export_plan(again, tmp_path / "report.html", "html")
    assert f"{len(again.routes)} unchanged" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_later_start_on_the_same_day_moves_nothing_to_another_day(first):
    later = pd.Timestamp(first.summary["settings"]["start"]) + pd.Timedelta(minutes=5)
    again = planned(FIELDS, previous=first, **SECOND_DAY | {"start": later.isoformat()})
    assert "Moved to another day" not in changes(again)


def test_sorties_that_were_not_flown_are_moved(first):
    again = planned(FIELDS, previous=first, **SECOND_DAY)
    assert "Moved to another day, as they were not flown on theirs" in changes(again)
    assert "The finish moves from" in changes(again)


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        (FIELDS, {"grounded": "plane #1"}, "plane #1 is grounded"),
        (FIELDS, {"no_spray": layer([FIELDS[0].centroid.buffer(60)])}, "a zone now lies on their ground"),
        ([FIELDS[0].buffer(-50), *FIELDS[1:]], {}, "their parcels have changed"),
        (FIELDS, {"pattern": "back-and-forth"}, "--pattern has changed"),
        (FIELDS, {"rate": 15}, "the loads no longer fit"),
        (FIELDS, {"fleet": [AEROPLANE | {"swath_m": 18}]}, "the swath of plane has changed"),
        (FIELDS, {"weather": forecast(200, rain_mm=[1.0] * 24 + [0.0] * 176)}, "the forecast"),
        ([*FIELDS, box(8000, 0, 8500, 300)], {}, "New in this plan: 1 parcel (p9)"),
    ],
)
def test_each_change_has_its_cause(first, fields, options, cause):
    again = planned(fields, previous=first, **CLOCK | options)
    assert cause in changes(again)
    assert again.complete


def test_blocks_are_kept_in_another_crs(first):
    again = planned(FIELDS, previous=first, crs="EPSG:32634", **CLOCK)
    assert again.summary["previous"]["unchanged"] >= 0.8 * len(first.routes)


def test_a_parcel_that_grew_is_sprayed_once_all_over():
    small, large = box(0, 0, 1000, 400), box(0, 0, 1000, 700)
    again = planned([large], previous=planned([small]))
    assert sorted(again.passes.centroid.y) == pytest.approx(range(10, 700, 20), abs=0.01)
    assert shapely.length(again.passes.geometry.to_numpy()) == pytest.approx(1000, abs=0.01)


def test_a_parcel_that_was_cut_for_the_wind_is_cut_again_when_that_wind_is_gone():
    field, label = [box(0, 0, 600, 600)], {"downwind_buffer_m": 100}
    ponds = layer([box(-60, 0, -20, 600), box(620, 0, 660, 600)])
    turning = forecast(48, wind_from_deg=[270.0] * 4 + [90.0] * 4)
    cut = planned_in(turning, field, label, no_spray=ponds)
    assert len(cut.blocks) > 1
    same = planned_in(turning, field, label, no_spray=ponds, previous=cut)
    assert same.summary["previous"]["unchanged"] == len(cut.routes)
    swapped = forecast(48, wind_from_deg=[90.0] * 4 + [270.0] * 4)
    again = planned_in(swapped, field, label, no_spray=ponds, previous=cut)
    assert "cut for a wind that no longer blows" in changes(again)
    assert again.complete


def test_scraps_that_the_wind_kept_dry_are_not_chased_by_the_next_plan():
    field, label = [box(0, 0, 600, 600)], {"downwind_buffer_m": 100}
    options = {"no_spray": layer([shapely.Point(680, 300).buffer(5), box(-60, 0, -20, 600)])}
    weather = forecast(48, wind_from_deg=[270.0] * 4 + [0.0] * 4)
    first = planned_in(weather, field, label, **options)
    assert first.parcels["coverage"][0] < 0.9999
    again = planned_in(weather, field, label, previous=first, **options)
    assert len(again.blocks) == len(first.blocks)
    assert again.cost == pytest.approx(first.cost, rel=0.001)


def test_light_work_does_not_wait_past_the_forecast_to_save_a_sortie():
    fields = [box(9000, 0, 9100, 100), box(9300, 0, 9400, 100)]
    ponds = layer([box(8960, 0, 8980, 100), box(9420, 0, 9440, 100)])
    weather = forecast(48, wind_from_deg=[270.0] * 24 + [90.0] * 24)
    plan = planned_in(weather, fields, {"downwind_buffer_m": 150}, no_spray=ponds, deadline=None)
    assert plan.complete
    assert plan.routes["provisional"].tolist() == [False, False]


def test_a_season_on_the_sample_ends_with_every_parcel_treated_once(tmp_path):
    sample = ROOT / "sample_data"
    weather = pd.concat([pd.read_csv(sample / "forecast.csv")] * 4)
    weather["time"] = pd.date_range("2027-05-10", periods=len(weather), freq="h")
    options = {
        "where": "district = 'west'",
        "no_spray": sample / "canal.geojson",
        "rate": 10,
        "daily_hours": 3,
    }
    plans = list(
        season(
            tmp_path / "record.gpkg",
            [sample / name for name in ("parcels.shp", "airfields.csv", "fleet.csv")],
            datetime.fromisoformat("2027-05-10T06:00+02:00"),
            weather,
            lost_share=0.3,
            seed=1,
            products=pd.DataFrame([{"product": "x", "max_wind_kmh": 16, "downwind_buffer_m": 60}]),
            iterations=200,
            threads=1,
            **options,
        )
    )
    assert len(plans) > 2
    assert plans[-1].finished
    least, twice = doses(tmp_path / "record.gpkg", plans[-1])
    assert least > 0.945
    assert twice < 0.005
