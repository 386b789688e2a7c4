"""The test files of other GIS readers: each is read, or refused with its true cause."""

import pytest

from otala_geo.errors import InputError
from otala_geo.ingest.parcels.records import read_parcel_frame
from otala_geo.settings import Settings
from tests.support.inputs import job

DEGREES = {"parcels_crs": "EPSG:4326"}
# Each file's refusal as it is, the options that settle it, and then its number of records.
FILES = {
    "fiona/coutwildrnp.zip": (None, {}, 67),
    "fiona/gre.shp": (None, {}, 1),
    "fiona/test_tin.shp": ("states no CRS", DEGREES, 1),
    "geopandas/data-multipolygon-encoding_native.parquet": (None, {}, 5),
    "geopandas/data-multipolygon-encoding_wkb.parquet": (None, {}, 5),
    "geopandas/null_geom.geojson": ("lines, not polygons", None, None),
    "geopandas/nybb_16a.zip": (None, {}, 5),
    "libkml/kmlsamples.kml": ("several layers", {"layer": "Google Campus"}, 4),
    "libkml/multikml-doc.kmz": ("no shapes", None, None),
    "mapshaper/Albania.kmz": ("points, not polygons", None, None),
    "mapshaper/Oregon_customCRS.gpkg": (None, {}, 1),
    "mapshaper/big5.shp": ("points, not polygons", None, None),
    "mapshaper/chinese.shp": ("points, not polygons", None, None),
    "mapshaper/data_only_tables.gpkg": ("no shapes", None, None),
    "mapshaper/mixed_crs.gpkg": ("several layers", {"layer": "*"}, 2),
    "mapshaper/null_crs_gdal.gpkg": ("states no CRS", DEGREES, 1),
    "mapshaper/polygon.shp": ("metres in a UTM zone", {"parcels_crs": "EPSG:26917"}, 474),
    "mapshaper/polygons.shp": ("states no CRS", DEGREES, 3),
    "pyogrio/curve.gpkg": ("lines, not polygons", None, None),
    "pyogrio/curvepolygon.gpkg": (None, {}, 1),
    "pyogrio/line_zm.gpkg": ("lines, not polygons", None, None),
    "pyogrio/multisurface.gpkg": (None, {}, 1),
    "pyogrio/test_gpkg_nulls.gpkg": ("points, not polygons", None, None),
    "pyshp/blockgroups_multishapefile.zip": ("several layers", DEGREES | {"layer": "blockgroups"}, 663),
    "pyshp/latin1.shp": ("states no CRS", DEGREES, 1),
    "shapefile-js/T8Th4_6n.zip": ("lines, not polygons", None, None),
    "shapefile-js/codepage.zip": ("points, not polygons", None, None),
    "shapefile-js/ipra_dresden_polygon.shp": (None, {}, 1),
    "shapefile-js/mixedcase.zip": (None, {}, 40),
    "shapefile-js/no-dbf.zip": ("states no CRS", DEGREES, 14),
    "shapefile-js/qgis.zip": (None, {}, 2),
}


@pytest.mark.parametrize("name", FILES)
def test_public_file(shared, name):
    cause, options, count = FILES[name]
    path = shared / "data" / "formats" / name
    if cause:
        with pytest.raises(InputError, match=cause):
            read_parcel_frame(Settings(**job(parcels=path)))
    if options is not None:
        frame = read_parcel_frame(Settings(**job(parcels=path, **options)))
        assert len(frame) == count
        assert "NOT planned" not in " ".join(frame.attrs["notes"])
