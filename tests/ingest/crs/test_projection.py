import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.ingest.crs.projection import MAX_DISTORTION, distortion, local_crs
from tests.support.inputs import (
    FIELDS_HA,
    IN_FEET,
    UTM,
    airfield,
    fields,
    hectares,
    notes,
    read,
    refusal,
    save,
)

GEOD = pyproj.Geod(ellps="WGS84")


def in_degrees(*shapes):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=4326)


def swapped(frame):
    return frame.set_geometry(frame.geometry.transform(lambda points: points[:, ::-1]))


# Degrees, feet, northing first, two that distort lengths, and the next UTM zone.
@pytest.mark.parametrize("crs", [4326, IN_FEET, 3035, 3857, 6933, 32633])
def test_any_crs_gives_the_true_area(tmp_path, crs):
    site = read(parcels=save(fields().to_crs(crs), tmp_path / "f.shp"))
    true_m2 = [
        abs(GEOD.geometry_area_perimeter(shape)[0]) for shape in fields().to_crs(4326).orient_polygons()
    ]
    assert site.ground.area.tolist() == pytest.approx(true_m2, rel=1e-5)


@given(st.floats(-180, 180), st.floats(-80, 80), st.floats(0, 360))
def test_the_local_crs_is_true_for_400_km_in_any_direction(longitude, latitude, azimuth):
    place = np.array([GEOD.fwd(longitude, latitude, azimuth, 400_000)[:2]])
    assert distortion(place, local_crs(longitude, latitude))[0] < MAX_DISTORTION


def test_the_working_crs_survives_a_geopackage(tmp_path):
    parcels = read().parcels[["geometry"]]
    assert pyogrio.read_dataframe(save(parcels, tmp_path / "p.gpkg", VERSION="1.3")).crs == parcels.crs


@pytest.mark.parametrize(
    "shape",
    [
        shapely.Polygon([(179.99, -16.8), (-179.99, -16.8), (-179.99, -16.79), (179.99, -16.79)]),
        shapely.box(179.99, -16.8, 180.01, -16.79),
        shapely.MultiPolygon(
            [shapely.box(179.99, -16.8, 180, -16.79), shapely.box(-180, -16.8, -179.99, -16.79)]
        ),
    ],
    ids=["jumping", "past 180", "split"],
)
def test_a_field_across_the_antimeridian_is_one_field(shape):
    zones = in_degrees(shape, shapely.box(-179.95, -16.8, -179.94, -16.79), shapely.box(-1, -17, 1, -16))
    site = read(parcels=in_degrees(shape), airfields=airfield(-16.7, -179.9), no_fly=zones)
    assert hectares(site) == [235.95]
    assert site.ground[0].geom_type == "Polygon"
    assert site.zones.area.sum() / 1e4 == pytest.approx(235.95 * 1.5, rel=1e-3)


def test_a_region_too_wide_is_told_to_split():
    parcels = in_degrees(*(shapely.box(x, 45, x + 0.01, 45.01) for x in (19.9, 20, 34)))
    message = refusal(parcels=parcels)
    assert "the furthest: 3)" in message
    assert "split the job" in message


def test_a_given_crs_is_used_if_it_is_true_to_the_ground():
    site = read(crs=UTM)
    assert site.parcels.crs == site.airfields.crs == site.zones.crs == pyproj.CRS(UTM)
    assert site.ground.area.tolist() == pytest.approx([120_000, 90_000, 80_000])


@pytest.mark.parametrize(
    ("crs", "cause"),
    [
        (4326, "degree"),
        (IN_FEET, "foot"),
        (3857, "distorts"),
        (32632, "distorts"),
        (2053, "axes"),
        ("UTM", "not a known"),
    ],
)
def test_an_unfit_crs_is_refused(crs, cause):
    assert cause in refusal(crs=crs)


def test_web_mercator_is_refused_even_at_the_equator():
    parcels = in_degrees(shapely.box(30, 0, 30.01, 0.01))
    assert "by 0.67%" in refusal(parcels=parcels, airfields=airfield(0, 30), crs=3857)


def test_with_no_crs_the_numbers_are_described():
    bare = fields().set_crs(None, allow_override=True)
    assert "--parcels-crs. Its numbers (x 420,000 to 421,100" in refusal(parcels=bare)
    assert "too big for degrees" in refusal(parcels=bare, parcels_crs=4326)
    assert hectares(read(parcels=bare, parcels_crs=UTM)) == FIELDS_HA
    assert "look like longitude and latitude" in refusal(
        parcels=fields().to_crs(4326).set_crs(None, allow_override=True)
    )


def test_the_option_overrides_only_an_impossible_crs():
    mislabelled = fields().set_crs(4326, allow_override=True)
    assert "--parcels-crs" in refusal(parcels=mislabelled)
    assert hectares(read(parcels=mislabelled, parcels_crs=UTM)) == FIELDS_HA
    assert "states its own CRS" in notes(read(parcels_crs=32633))
    assert "look like degrees" in refusal(parcels=fields().to_crs(4326).set_crs(UTM, allow_override=True))


def test_a_site_grid_may_have_an_airfield_at_its_origin():
    grid = "+proj=tmerc +lat_0=45.4 +lon_0=19.9 +datum=WGS84"
    origin = gpd.GeoDataFrame(geometry=[shapely.Point(0, 0)], crs=grid)
    assert read(airfields=origin).airfields.distance(read().airfields)[0] < 0.001
    assert "look like degrees" in refusal(airfields=origin.set_crs(3857, allow_override=True))


def test_swapped_parcels_are_named():
    assert "northings seem to come first" in refusal(parcels=swapped(fields()))
    assert "latitude and longitude are swapped" in refusal(parcels=swapped(fields().to_crs(4326)))
