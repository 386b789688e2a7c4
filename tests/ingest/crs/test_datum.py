import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from otala_geo.ingest.crs.datum import shift_error_m
from tests.support.inputs import airfield, notes, read


def site_at(longitude, latitude, drawn_in, **options):
    field = shapely.box(longitude, latitude, longitude + 0.004, latitude + 0.003)
    parcels = gpd.GeoDataFrame(geometry=[field], crs=4326).to_crs(drawn_in)
    return read(parcels=parcels, airfields=airfield(latitude, longitude - 0.02), **options)


@pytest.mark.parametrize(
    ("place", "crs", "said"),
    [
        ((20, 45), "+proj=utm +zone=34 +ellps=bessel", "no shift to WGS 84"),
        ((116, 35), 21420, "no shift to WGS 84"),  # Beijing 1954 has several shifts, all for other places
        ((-80, 35), 4267, "only accurate to 10 m"),
    ],
)
def test_a_missing_or_poor_shift_is_noted(place, crs, said):
    assert said in notes(site_at(*place, crs))


@pytest.mark.parametrize(("place", "crs"), [((-80, 35), 26917), ((116, 35), 4490), ((-1, 52), 27700)])
def test_a_good_shift_is_not(place, crs):
    assert site_at(*place, crs).notes == ()


@pytest.mark.parametrize(("place", "crs"), [((109, 35.01), 21419), ((11.5, 50), 31468)])
def test_a_crs_whose_shift_changes_beside_the_parcels_is_tied_to_one(place, crs):
    site = site_at(*place, 4326, crs=crs)
    assert "one shift throughout" in notes(site)
    across_the_border = np.array(place) + np.linspace(-0.5, 0.5, 21)[:, None]
    assert shift_error_m(across_the_border, site.parcels.crs) < 0.05
    assert shift_error_m(across_the_border, pyproj.CRS(crs)) > 0.5


def test_far_from_any_border_the_crs_keeps_its_code():
    assert site_at(109, 36.5, 4326, crs=21419).parcels.crs.to_epsg() == 21419


def test_a_crs_with_one_shift_in_and_another_out_gives_way_to_the_local_crs():
    site = site_at(109, 34.99, 4326, crs=21419)
    assert "was not used" in notes(site)
    assert "Transverse Mercator at" in site.parcels.crs.name
