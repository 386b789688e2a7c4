"""Whatever the CRS, a plan lies where its input does."""

import io
import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import gpxpy
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

import otala_geo
from otala_geo.export.geopackage import write
from tests.support.inputs import airfield, fleet

GEOD = pyproj.Geod(ellps="WGS84")
NEAR_6316 = "+proj=tmerc +lat_0=0 +lon_0=21 +k=0.9999 +x_0=7500000 +y_0=0 +ellps=bessel +units=m"
BALKANS = pyproj.CRS(6316).to_wkt("WKT1_GDAL")
DATUMS = [
    *("+datum=WGS84", "+ellps=GRS80", "+ellps=bessel", "+ellps=intl", "+ellps=krass", "+datum=potsdam"),
    *("+ellps=WGS84 +towgs84=100,50,0", "+ellps=bessel +towgs84=577,90,463,5.1,1.4,5.2,2.4"),
]
PROJECTIONS = [
    "+proj=utm +zone={zone}",
    "+proj=tmerc +lon_0={meridian} +k=0.9999 +x_0=7500000",
    "+proj=lcc +lat_0={lat} +lat_1={lat} +lon_0={lon}",
    *(f"+proj={name} +lat_0={{lat}} +lon_0={{lon}}" for name in ("laea", "sterea", "aeqd", "cass")),
]
CODES = [((20, 45), 6316), ((20, 45), 23034), ((11.5, 50), 31468), ((-1, 52), 27700), ((116, 35), 21420)]


@st.composite
def proj_strings(draw):
    lon, lat = draw(st.integers(-175, 175)), draw(st.integers(10, 65)) * draw(st.sampled_from([1, -1]))
    projection = draw(st.sampled_from(PROJECTIONS))
    filled = projection.format(lon=lon, lat=lat, zone=(lon + 180) // 6 + 1, meridian=3 * round(lon / 3))
    return (lon, lat), f"{filled} {draw(st.sampled_from(DATUMS))}"


def planned(place, crs):
    field = shapely.box(*place, place[0] + 0.003, place[1] + 0.001)
    parcels = gpd.GeoDataFrame(geometry=[field], crs=4326)
    home = airfield(place[1], place[0] - 0.02)
    return field, otala_geo.plan(parcels, home, fleet(), rate=10, crs=crs, solver="savings")


def metres_off(frame, field):
    found = np.reshape(frame.to_crs(4326).total_bounds, (2, 2))
    return max(GEOD.inv(*found.T, *np.reshape(field.bounds, (2, 2)).T)[2])


def project_crs(path):
    with closing(sqlite3.connect(path)) as db:
        (content,) = db.execute("SELECT content FROM qgis_projects").fetchone()
    project = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(bytes.fromhex(content))).read("plan.qgs"))
    stated = project.find("projectCrs/spatialrefsys")
    return stated.findtext("authid") or stated.findtext("wkt")


@settings(max_examples=10)
@given(proj_strings() | st.sampled_from(CODES))
@example(((20, 45), NEAR_6316))
@example(((20, 45), "+proj=utm +zone=34 +ellps=WGS84 +towgs84=100,50,0"))
@example(((20, 45), BALKANS.replace("7500000", "7400000")))  # edited, and its EPSG code left in
@example(((20, 45), BALKANS.replace('"7004"]]', '"7004"]],TOWGS84[100,0,0,0,0,0,0]')))
@example(((20, 40.3), "+proj=eqearth +lon_0=20"))  # which WKT 1 cannot express
def test_a_written_plan_lies_within_a_metre_of_its_input(tmp_path_factory, case):
    place, crs = case
    field, plan = planned(place, crs)
    path = otala_geo.write_plan(plan, tmp_path_factory.mktemp("plan") / "plan.gpkg")
    parcels = gpd.read_file(path, layer="parcels")
    assert metres_off(parcels, field) < 1
    assert metres_off(parcels.set_crs(crs, allow_override=True), field) < 1
    assert metres_off(parcels.set_crs(project_crs(path), allow_override=True), field) < 1
    (exported,) = otala_geo.export_plan(otala_geo.read_plan(path), path.parent, "gpx").paths
    (home,) = gpxpy.parse(exported.read_text(encoding="utf-8")).waypoints
    assert GEOD.inv(home.longitude, home.latitude, place[0] - 0.02, place[1])[2] < 1


@pytest.mark.parametrize(
    ("crs", "code"), [("+proj=utm +zone=34 +datum=WGS84", 32634), (BALKANS, 6316), (NEAR_6316, None)]
)
def test_only_a_true_epsg_code_is_stored(crs, code):
    assert write.ExactCRS(crs).to_epsg() == code


def test_a_file_that_reads_back_elsewhere_is_withheld(tmp_path, monkeypatch):
    _, plan = planned((20, 45), NEAR_6316)
    monkeypatch.setattr(write.ExactCRS, "to_epsg", lambda _: 6316)
    with pytest.raises(otala_geo.VerificationError, match="would not lie where they belong"):
        otala_geo.write_plan(plan, tmp_path / "plan.gpkg")
    assert not list(tmp_path.iterdir())
