"""Obstacles and ground of rate 0 inside a field, and attributes that no option names."""

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import otala_geo
from otala_geo.progress import Progress
from otala_geo.regional.jobs.districts import split
from otala_geo.settings import Settings
from tests.support.inputs import UTM, box, fleet, hectares, job, layer, notes, read, refusal, save

FIELD, POND = box(0, 0, 400, 300), box(100, 100, 200, 200)
DJI = layer(
    FIELD,
    shapely.MultiPoint(),
    POND,
    funcType=["PlantZone", "ReferencePoint", "ObstacleZone"],
    farm=["home", None, None],
)


@pytest.mark.parametrize("where", [None, "farm = 'home'"])
def test_a_marked_obstacle_is_a_no_fly_zone_whatever_is_selected(tmp_path, where):
    site = read(parcels=save(DJI, tmp_path / "land.geojson"), where=where, no_fly_buffer=5, crs=UTM)
    assert site.zones[["kind", "buffer_m"]].to_numpy().tolist() == [["no_fly", 5]]
    assert site.zones.contains(POND.buffer(4.9)).all()
    assert site.ground.area.sum() == pytest.approx(FIELD.area)
    assert "record 3: marked ObstacleZone, so kept as a no-fly zone" in notes(site)
    assert "no effect" not in notes(site)


def test_every_district_keeps_the_obstacles():
    districts = split(Settings(**job(parcels=DJI.drop(index=1))), "farm", Progress())
    assert list(districts) == ["home"]
    assert read(parcels=districts["home"]).zones["kind"].tolist() == ["no_fly"]


def test_a_district_keeps_dry_the_ground_of_rate_0_that_is_filed_under_another():
    parcels = layer(FIELD, POND, box(500, 0, 600, 100), dose=[10, 0, 0], farm=["home", "other", "other"])
    home = split(Settings(**job(parcels=parcels, rate_field="dose")), "farm", Progress())["home"]
    assert home["dose"].tolist() == [10, 0]
    assert read(parcels=home, rate_field="dose").zones["source"].tolist() == ["rate 0"]


def test_an_obstacle_with_no_area_and_an_unknown_mark_are_noted():
    site = read(parcels=layer(FIELD, POND.centroid, POND, funcType=[None, "ObstacleZone", "Other"]))
    assert "NOT avoided" in notes(site)
    assert "'Other' is not known, so these records ARE sprayed as parcels: 3." in notes(site)
    assert "only obstacles" in refusal(parcels=DJI[1:])


def test_an_unmarked_polygon_inside_a_field_is_named_as_a_possible_obstacle():
    said = notes(read(parcels=layer(FIELD, POND, box(350, 0, 450, 100), name=["field", "pond", "next"])))
    assert "IS sprayed: parcel pond in parcel field. It may be an obstacle" in said
    assert "--no-spray" in said


def test_ground_of_rate_0_inside_a_field_stays_dry_in_the_stored_plan(tmp_path):
    options = job(parcels=layer(FIELD, POND, dose=[10, 0]), rate_field="dose", crs=UTM)
    planned = otala_geo.plan(**options, solver="savings")
    plan = otala_geo.read_plan(otala_geo.write_plan(planned, tmp_path / "plan.gpkg"))
    assert plan.zones[["kind", "source", "buffer_m"]].to_numpy().tolist() == [["no_spray", "rate 0", 0]]
    assert plan.zones[["ceiling_m", "aircraft_kind"]].isna().all(axis=None)
    assert plan.passes.buffer(10, cap_style="flat").intersection(POND).area.sum() < 1
    assert plan.parcels["demand_l"].tolist() == pytest.approx([110, 0], rel=1e-3)


@settings(max_examples=12)
@given(st.tuples(*[st.integers(-2, 8)] * 2, *[st.integers(1, 5)] * 2))
def test_the_zone_of_rate_0_is_the_ground_that_it_shares(rectangle):
    x, y, wide, high = (50 * number for number in rectangle)
    zero = box(x, y, x + wide, y + high)
    zones = read(parcels=layer(zero, FIELD, dose=[0, 10]), rate_field="dose", crs=UTM).zones
    assert zones.area.sum() == pytest.approx(zero.intersection(FIELD).area, abs=1)


def test_a_plot_inside_ground_of_rate_0_is_sprayed_and_a_shared_sliver_is_no_zone():
    parcels = layer(FIELD, POND, box(399.8, 0, 500, 100), dose=[0, 10, 10])
    site = read(parcels=parcels, rate_field="dose")
    assert site.zones.empty
    assert "ARE sprayed, at their own rate: 2." in notes(site)


def test_a_default_rate_of_0_skips_the_parcels_that_have_none():
    site = read(parcels=layer(FIELD, box(500, 0, 600, 100), dose=[20, None]), rate_field="dose", rate=0)
    assert hectares(site) == [12, 0]
    assert "--rate 0 skips them" in notes(site)


@pytest.mark.parametrize(
    ("name", "option"),
    [("Product", "product"), ("Tgt_Rate", "rate"), ("dose", "rate"), ("heading", "heading")],
)
def test_an_attribute_that_looks_meant_for_an_option_is_named(name, option):
    parcels = layer(FIELD, **{name: [30], "separate": [1], "aircraft": [None]})
    said = notes(read(parcels=parcels))
    assert f"attribute '{name}' was NOT used" in said
    assert f"give --{option}-field {name}." in said
    assert "NOT used" not in notes(read(parcels=parcels, **{f"{option}_field": name}))


@pytest.mark.parametrize(
    ("options", "noted"),
    [
        ({"units": "us"}, True),
        ({"fleet": fleet(fuel_gal=170).drop(columns="fuel_l")}, True),
        ({"units": "us", "fuel_price": 1.45}, False),
        ({"units": "us", "fuel_price_unit": "gal"}, False),
        ({"units": "us", "fuel_price_unit": "l"}, False),
        ({}, False),
    ],
)
def test_a_fuel_price_that_looks_like_a_gallons_is_noted(options, noted):
    assert ("add --fuel-price-unit gal" in notes(read(**{"fuel_price": 5.5} | options))) == noted
