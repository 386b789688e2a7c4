"""A damaged file gives its good records, and names the bad ones."""

import json
import math
import sqlite3
import sys
from contextlib import closing
from datetime import date

import pandas as pd
import pytest

from tests.support.inputs import FIELDS_HA, fields, hectares, notes, read, refusal, save, with_dates, write


def cut(path, size):
    write(path, path.read_bytes()[:-size])


def assert_lost_only(site, record):
    assert hectares(site) == [0 if row == record else area for row, area in enumerate(FIELDS_HA, 1)]
    assert "damaged" in site.parcels["skip_reason"][record - 1]
    assert f"NOT planned, in 1 record: {record}." in notes(site)


def edited_geopackage(folder, sql, frame=None):
    path = save(fields() if frame is None else frame, folder / "fields.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(sql)
    return path


def test_a_shapefile_cut_short(tmp_path):
    path = save(fields(), tmp_path / "f.shp")
    cut(path, 30)
    assert_lost_only(read(parcels=path), 3)
    assert "record 3 is damaged" in refusal(no_fly=path)


def test_attributes_that_cannot_be_paired_are_refused(tmp_path):
    path = save(fields(), tmp_path / "f.shp")
    cut(path.with_suffix(".dbf"), 30)
    assert "cut short, from record 3 of 3" in refusal(parcels=path)
    save(fields()[:2], tmp_path / "other.shp").with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    assert "3 shapes, but its .dbf file has 2 rows" in refusal(parcels=path)


def test_a_broken_shape_in_a_geopackage_is_told_from_a_null_one(tmp_path):
    path = edited_geopackage(tmp_path, "UPDATE fields SET geom = substr(geom, 1, 60) WHERE fid = 2")
    assert_lost_only(read(parcels=path), 2)
    path.unlink()
    path = edited_geopackage(tmp_path, "UPDATE fields SET geom = NULL WHERE fid = 2")
    assert read(parcels=path).parcels["skip_reason"][1] == "it has no geometry"


def test_broken_coordinates_in_geojson_and_kml(tmp_path):
    collection = json.loads(fields().to_crs(4326).to_json(drop_id=True))
    for corner in (["east", "north"], [math.nan, 45], [20, 1e30]):
        collection["features"][0]["geometry"]["coordinates"][0][0] = corner
        assert_lost_only(read(parcels=write(tmp_path / "f.geojson", json.dumps(collection))), 1)
    path = save(fields(), tmp_path / "f.kml")
    assert_lost_only(read(parcels=write(path, path.read_bytes().replace(b",0 ", b";0;", 1))), 1)


class TestRecordByRecord:
    @pytest.fixture(autouse=True)
    def _needs_fiona(self):
        pytest.importorskip("fiona")

    def test_a_flatgeobuf_cut_short(self, tmp_path):
        path = save(fields(), tmp_path / "f.fgb")
        cut(path, 30)
        site = read(parcels=path)
        assert_lost_only(site, 3)
        assert "record by record" in notes(site)

    def test_text_that_is_not_utf8(self, tmp_path):
        site = read(
            parcels=edited_geopackage(
                tmp_path, "UPDATE fields SET crop = CAST(x'e961' AS TEXT) WHERE fid = 2"
            )
        )
        assert hectares(site) == FIELDS_HA
        assert site.attributes["crop"][0] == "šećerna repa"

    def test_a_date_that_does_not_exist(self, tmp_path):
        table = with_dates(tmp_path / "f.shp").with_suffix(".dbf")
        write(table, table.read_bytes().replace(b"20260402", b"20260230"))
        site = read(parcels=table)
        assert hectares(site) == FIELDS_HA
        assert site.attributes["sown"].tolist() == [date(2026, 4, 1), None, date(2026, 4, 3)]
        assert "record 2 has an impossible date" in notes(site)

    def test_long_ids_with_a_gap_keep_every_digit(self, tmp_path):
        frame = fields().assign(id=pd.array([2**60 + 1, None, 2**60 + 3], dtype="Int64"))
        path = edited_geopackage(
            tmp_path, f"UPDATE fields SET id = {2**60} + fid WHERE id IS NOT NULL", frame
        )
        assert read(parcels=path).parcels["parcel_id"].tolist() == [
            str(2**60 + 1),
            "record-2",
            str(2**60 + 3),
        ]

    def test_long_ids_in_geojson(self, tmp_path):
        collection = json.loads(fields().to_crs(4326).to_json(drop_id=True))
        collection["features"][0]["properties"]["year"] = 2**60 + 1
        site = read(parcels=write(tmp_path / "f.geojson", json.dumps(collection)))
        assert site.attributes["year"].tolist() == [2**60 + 1, pd.NA, 2026]


def test_without_fiona_the_remedy_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "fiona", None)
    path = save(fields(), tmp_path / "f.fgb")
    cut(path, 30)
    assert "pip install fiona" in refusal(parcels=path)
