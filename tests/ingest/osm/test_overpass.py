import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.ingest.osm.overpass.query import boxes_around, query_for


def parcels(*bounds):
    return gpd.GeoDataFrame(geometry=[shapely.box(*b) if b else None for b in bounds], crs=4326)


def test_far_clusters_get_a_box_each():
    fields = parcels((19.805, 45.305, 19.83, 45.33), None, (20.905, 45.305, 20.91, 45.31))
    assert sorted(boxes_around(fields, 0)) == [(19.8, 45.3, 19.84, 45.34), (20.9, 45.3, 20.92, 45.32)]


def test_a_parcel_across_the_date_line():
    boxes = boxes_around(parcels((-179.99, -16.81, 179.99, -16.805)), 0)
    assert sorted(boxes) == [(-180, -16.82, -179.98, -16.8), (179.98, -16.82, 180, -16.8)]


@given(st.integers(0, 999), st.floats(-179, 179), st.floats(-65, 65), st.floats(0, 3000))
def test_the_boxes_hold_every_parcel_and_its_margin(seed, lon, lat, margin_m):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(-0.5, 0.5, (rng.integers(1, 90), 2)) + np.array([lon, lat])
    boxes = boxes_around(parcels(*((x, y, x + 0.01, y + 0.01) for x, y in corners)), margin_m)
    azimuths = rng.uniform(0, 360, len(corners))
    x, y, _ = pyproj.Geod(ellps="WGS84").fwd(*corners.T, azimuths, np.full(len(corners), margin_m))
    assert len(boxes) <= 40
    assert shapely.intersects_xy(shapely.union_all(shapely.box(*np.transpose(boxes))), x, y).all()


@pytest.mark.parametrize(("bounds", "cause"), [((0, 0, 30, 30), "too much"), (None, "no place on Earth")])
def test_an_area_that_cannot_be_downloaded(bounds, cause):
    with pytest.raises(InputError, match=cause):
        boxes_around(parcels(bounds), 0)


def test_the_query_gives_latitude_first_and_asks_for_every_node():
    query = query_for([(19.8, 45.3, 19.84, 45.34)], 59.5)
    assert query.startswith("[out:xml][timeout:60];(")
    assert 'nwr["generator:source"~"(^|;) *(wind) *(;|$)"](45.30,19.80,45.34,19.84);' in query
    assert query.endswith(");(._;>;);out body;")
