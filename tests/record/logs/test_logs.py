from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
import shapely

from otala_geo import InputError, add_to_record
from otala_geo.record.table import applications
from tests.support.records import START, about, done, eastward, log_frame, point_log, sprayed_ha, two_passes


def as_table(points):
    degrees = points.to_crs(4326).geometry
    return pd.DataFrame(points.drop(columns="geometry")).assign(
        lat=degrees.y.round(8), lon=degrees.x.round(8)
    )


def test_lines_take_their_width_or_the_swath_given(record):
    lines = log_frame(map(eastward, (10, 50, 90)), width=[20, None, 0], boomstate=[1, 1, 0])
    with pytest.raises(InputError, match=r"no width in row 2\. .*--swath"):
        add_to_record(record, log=lines)
    add_to_record(record, log=lines.to_crs(3857), swath=10, product="urea")
    rows = done(record).sprayed
    assert list(rows.area / 1e4) == about([2, 1])
    assert rows[["product", "swath_m"]].to_numpy().tolist() == [
        ["urea", 20],
        ["urea", 10],
    ]


def test_a_width_in_feet(record):
    add_to_record(record, log=log_frame([eastward(10)], **{"Width (ft)": [100]}))
    assert sprayed_ha(record) == about(3.048)


def test_lines_are_taken_only_from_straight_runs(record):
    x = np.arange(1000, 2001, 10)
    wavering, bent = (shapely.LineString(np.c_[x, 10 + size * np.cos(x * np.pi / 100)]) for size in (2, 40))
    shapes = [
        wavering,
        bent,
        shapely.box(0, 0, 900, 20),
        shapely.box(0, 0, 200, 900),
        eastward(500, east=1050),
    ]
    add_to_record(record, log=log_frame(shapes, width=[20, 20, None, None, 20]))
    rows = done(record).sprayed
    assert list(rows["heading_deg"].notna()) == [True, False, True, False, False]
    for row in (0, 2):
        assert list(rows.loc[row, ["heading_deg", "swath_m"]]) == pytest.approx([90, 20], abs=0.1)


def test_a_crossed_polygon_keeps_both_lobes(record):
    add_to_record(record, log=log_frame([shapely.Polygon([(0, 0), (200, 200), (200, 0), (0, 200)])]))
    assert sprayed_ha(record) == about(2)


@pytest.mark.parametrize("name", ["log.shp", "log.gpkg", "log.csv"])
def test_points_spray_while_the_boom_is_on_and_count_once(record, tmp_path, name):
    points, path = point_log(*two_passes()), tmp_path / name
    as_table(points).to_csv(path, index=False) if path.suffix == ".csv" else points.to_crs(4326).to_file(path)
    assert add_to_record(record, log=path, product="urea").taken == "2 runs"
    assert done(record).sprayed.total_bounds == pytest.approx([1000, 0, 2000, 40], abs=0.01)
    assert sprayed_ha(record) == about(4)
    assert done(record).last_landing == START + timedelta(seconds=46)
    assert add_to_record(record, log=points[::-1], product="Urea").entry is None
    assert add_to_record(record, log=point_log(*two_passes(), start=START + timedelta(days=1))).entry == 2


def test_a_log_that_has_grown_adds_only_its_new_runs(record):
    points = point_log(*two_passes())
    add_to_record(record, log=points[:25])
    assert add_to_record(record, log=points).taken == "1 run"
    assert sprayed_ha(record) == about(4)


def test_an_undated_log_is_new_only_on_a_stated_day_or_with_another_product(record):
    log = log_frame([shapely.box(0, 0, 100, 100)])
    options = [
        {"date": "2020-05-10"},
        {},
        {"date": "2020-05-10"},
        {"date": "2020-05-24"},
        {"product": "urea"},
    ]
    assert [add_to_record(record, log=log, **own).entry for own in options] == [1, None, None, 2, 3]


@pytest.mark.parametrize("cause", ["gap in time", "GPS jump", "lack of a position"])
def test_a_track_breaks_and_says_so(record, cause):
    places, seconds = [(x, 10) for x in range(1000, 2001, 50)], list(range(21))
    if cause == "gap in time":
        del places[9:12], seconds[9:12]
    elif cause == "GPS jump":
        places[10] = (1500, 200)
    table = as_table(point_log(places, 1, seconds))
    if cause == "lack of a position":
        table.loc[10, ["lat", "lon"]] = 0
    assert cause in " ".join(add_to_record(record, log=table).notes)
    assert sprayed_ha(record) == about(1.6 if cause == "gap in time" else 1.8)


def test_the_step_into_a_turn_is_not_sprayed(record):
    add_to_record(record, log=point_log([(0, 0), (50, 0), (100, 0), (130, 40)], [1, 1, 1, 0]))
    assert sprayed_ha(record) == about(0.2)


def test_two_aircraft_in_one_log_are_kept_apart(record):
    tracks = [
        point_log([(x, y) for x in range(0, 501, 50)], "on").assign(aircraft=f"PT-{y}") for y in (0, 60)
    ]
    add_to_record(record, log=pd.concat(tracks).sort_values("Time"))
    assert applications(record).set_index("aircraft")["area_ha"].to_dict() == about({"PT-0": 1, "PT-60": 1})


def test_times_are_put_on_the_local_clock(record):
    table = as_table(point_log([(0, 0), (50, 0)], 1)).drop(columns="Time")
    add_to_record(
        record, log=table.assign(date="11.05.2027", utc=["01:00:00", "01:00:01"]), time_zone="America/Bahia"
    )
    with pytest.raises(InputError, match="has no date"):
        add_to_record(record, log=table.assign(time=["07:00:00", "07:00:01"]))
    add_to_record(record, log=table.assign(time=["07:00:00", "07:00:01"]), date="2027-05-12")
    assert list(applications(record)["start"]) == ["2027-05-10T22:00:00-03:00", "2027-05-12T07:00:00"]


def test_no_quantity_is_invented(record, timed):
    def booked(day, **options):
        add_to_record(record, log=log_frame([eastward(5)]), swath=20, date=f"2027-06-0{day}", **options)
        return applications(record).iloc[-1][["parcel_id", "product", "quantity", "quantity_unit"]].tolist()

    plan = replace(timed, parcels=timed.parcels.assign(product="urea"))
    assert booked(1) == ["", "", None, None]
    assert booked(2, parcels=plan.parcels[["parcel_id", "geometry"]]) == ["001", "", None, None]
    assert booked(3, plan=plan) == ["001", "urea", about(40), "L"]
    assert booked(4, plan=plan, product="zinc") == ["001", "zinc", None, None]
    assert booked(5, rate=100, rate_unit="lb/ac") == ["", "", about(224.17), "kg"]


def test_a_run_is_shared_among_parcels_and_loses_no_ground(record):
    parcels = log_frame(
        [shapely.box(1000, 0, 1600, 99), shapely.box(1600, 0, 1870, 99)], id=["a", "b"], owner=["A", None]
    )
    added = add_to_record(
        record, log=log_frame([eastward(50)]), swath=20, parcels=parcels, customer_field="owner", customer="B"
    )
    table = applications(record)
    assert table[["parcel_id", "customer"]].to_numpy().tolist() == [["a", "A"], ["b", "B"], ["", "B"]]
    assert list(table["area_ha"]) == about([1.2, 0.6, 0.2])
    assert "0.2 ha of the log lie outside every parcel." in added.notes


def test_a_log_of_a_recorded_sortie_is_pointed_out(record, timed):
    add_to_record(record, timed, routes="1")
    added = add_to_record(record, timed, log=point_log(*two_passes()))
    assert "Entry 1 has the same product on the same ground and date" in " ".join(added.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda log: log.drop(columns="BoomState"), "when the boom was on"),
        (lambda log: log.drop(columns="Time"), "no times of day"),
        (lambda log: log.assign(BoomState="maybe"), "row 1: BoomState is 'maybe'"),
        (lambda log: log.assign(BoomState=0), "shows no ground sprayed"),
        (lambda log: log.assign(Width=2000), "Is it in another unit"),
        (lambda log: log.assign(Time="03/04/2027 10:00"), "could mean 3 April or 4 March"),
        (lambda log: log.set_crs(None, allow_override=True), "--log-crs"),
        (
            lambda log: log_frame([eastward(0), eastward(10), eastward(-2e6)], width=[9] * 3),
            "row 3: it reaches",
        ),
    ],
)
def test_a_bad_log_writes_nothing(record, change, message):
    with pytest.raises(InputError, match=message):
        add_to_record(record, log=change(point_log(*two_passes())))
    assert not record.exists()
