"""Drives and launch points, on made-up roads."""

import numpy as np
import pyogrio
import pytest
import shapely
from shapely import box

import otala_geo
from otala_geo import InputError
from otala_geo.ingest.osm.roads import is_open, oneway
from otala_geo.ingest.roads.network import RoadNetwork
from tests.support.drones import BATTERY_DRONE, fleet_of, with_truck
from tests.support.fields import AEROPLANE, layer
from tests.support.osm import Extract
from tests.support.plans import CRS
from tests.support.projects import otala

WEST, EAST = box(0, 20, 200, 120), box(3000, 20, 3200, 120)
DETOUR = [(0, 0), (0, -900), (3200, -900), (3200, 0)]


def roads(middle=None, gate=None):
    """Tracks by both fields, a straight road between them, and a detour."""
    extract = Extract()
    if gate:
        extract.node((1600, 0), **gate)
    extract.way([(0, 0), (400, 0)], highway="track")
    extract.way([(2800, 0), (3200, 0)], highway="track")
    extract.way([(400, 0), (1600, 0), (2800, 0)], **{"highway": "unclassified"} | (middle or {}))
    extract.way(DETOUR, highway="tertiary")
    return extract


def planned(extract, folder, fields=(WEST, EAST), fleet=(BATTERY_DRONE,), **options):
    options = {"rate": 20, "crs": CRS, "iterations": 200, "threads": 1} | options
    return otala_geo.plan(layer(fields), fleet=fleet_of(*fleet), **{"roads": extract.write(folder)} | options)


@pytest.mark.parametrize(
    ("middle", "gate", "direct"),
    [
        ({}, None, True),
        ({"highway": "trunk"}, None, True),
        ({"access": "no", "motor_vehicle": "agricultural"}, None, True),
        ({}, {"barrier": "gate"}, True),
        ({"access": "private"}, None, False),
        ({"highway": "footway"}, None, False),
        ({}, {"barrier": "bollard"}, False),
        ({}, {"barrier": "gate", "access": "private"}, False),
    ],
)
def test_the_truck_keeps_to_roads_that_are_open_to_it(tmp_path, middle, gate, direct):
    plan = planned(roads(middle, gate), tmp_path)
    [move] = plan.moves.itertuples()
    assert move.length_km == pytest.approx(3.0 if direct else 5.2, abs=0.25)
    assert shapely.MultiLineString([DETOUR, [(0, 0), (3200, 0)]]).buffer(5.1).covers(move.geometry)
    assert (move.mode, move.cost) == ("road", pytest.approx(15 + 1.2 * move.length_km))
    assert move.minutes == pytest.approx(10 + 60 * move.length_km / 25)
    assert plan.airfields["name"].tolist() == ["Stop 1", "Stop 2"]


@pytest.mark.parametrize("direction", ["yes", "-1"])
def test_the_tour_goes_with_a_one_way_road(tmp_path, direction):
    line = planned(roads({"oneway": direction}), tmp_path).moves.geometry[0]
    assert (line.coords[-1][0] > line.coords[0][0]) == (direction == "yes")
    assert line.length < 3300


def test_two_points_on_one_one_way_edge_are_near_only_one_way_round():
    square = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], dtype=float)
    network = RoadNetwork(square, np.array([(0, 1), (1, 2), (2, 3), (3, 0)]), np.ones(4, dtype=bool))
    assert network.lengths_m(np.array([(70.0, -5), (20.0, -5)])) == pytest.approx(
        np.array([[0, 360], [60, 0]])
    )


def test_no_stop_is_on_a_fast_road_in_a_zone_or_under_a_wire(tmp_path):
    extract = roads({"highway": "trunk"})
    extract.way([(3100, -300), (3100, 300)], power="line")
    fields, pond = (WEST, box(700, 20, 900, 120), EAST), box(-50, -30, 300, 15)
    plan = planned(extract, tmp_path, fields, osm=extract.write(tmp_path), no_spray=layer([pond]))
    stops = plan.airfields.geometry
    assert plan.complete
    assert not stops.x.between(400, 2800).any()
    assert (stops.distance(pond) >= 5).all()
    assert (abs(stops.x - 3100) >= 30).all()


def test_a_parcel_far_from_every_road_says_so(tmp_path):
    plan = planned(roads(), tmp_path, (WEST, box(1500, 2500, 1700, 2600)))
    assert plan.parcels["status"].tolist() == ["treated", "untreated"]
    assert "No road with room for the truck" in plan.parcels["reason"][1]


def test_the_output_of_otala_osm_serves_and_so_do_the_users_own_points(tmp_path):
    otala("osm", "--extract", roads({"oneway": "yes"}).write(tmp_path), "-o", tmp_path / "osm.gpkg")
    assert sorted(pyogrio.read_dataframe(tmp_path / "osm.gpkg", layer="roads")["oneway"]) == ["no"] * 3 + [
        "yes"
    ]
    own = layer(shapely.points([(100, 10), (3100, 160)]), id=["yard", "hill"])
    plan = planned(roads(), tmp_path, roads=tmp_path / "osm.gpkg", airfields=own)
    assert plan.moves[["from_id", "to_id"]].to_numpy().tolist() == [["yard", "hill"]]
    assert plan.moves["length_km"][0] == pytest.approx(3.17, abs=0.001)
    assert "hill (160 m)" in " ".join(plan.summary["notes"])


def test_a_helicopter_follows_its_nurse_truck(tmp_path):
    helicopter = with_truck(AEROPLANE | {"kind": "helicopter", "turn_radius_m": 40, "control_radius_m": 900})
    plan = planned(roads(), tmp_path, fleet=[helicopter | {"count": 1}])
    assert (plan.complete, len(plan.moves)) == (True, 1)


def test_the_truck_goes_on_from_the_stop_where_the_record_left_it(tmp_path):
    first = planned(roads(), tmp_path)
    otala_geo.add_to_record(tmp_path / "record.gpkg", first, routes="1")
    rest = planned(roads(), tmp_path, done=tmp_path / "record.gpkg")
    assert [*rest.moves["from_id"], *rest.routes["airfield_id"]][0] == first.routes["airfield_id"][0]


@pytest.mark.parametrize(
    ("extract", "options", "message"),
    [
        (Extract(), {}, "has no road for a truck"),
        (roads(), {"fleet": [AEROPLANE]}, "--roads is for trucks"),
        (roads(), {"fleet": [AEROPLANE, BATTERY_DRONE]}, "Give --airfields too"),
        (roads(), {"roads": None}, "--airfields is needed"),
        (roads(), {"fields": [box(1500, 3000, 1700, 3100)]}, "no road with room to stop"),
    ],
)
def test_what_cannot_be_planned_is_named(tmp_path, extract, options, message):
    with pytest.raises(InputError, match=message):
        planned(extract, tmp_path, **options)


def test_the_most_exact_tag_decides():
    assert is_open({"access": "private", "hgv": "delivery"})
    assert not is_open({"access": "yes", "motor_vehicle": "forestry"})
    assert is_open({"agricultural": "no"})
    assert (oneway({"junction": "roundabout"}), oneway({"highway": "motorway", "oneway": "no"})) == (
        "yes",
        "no",
    )
