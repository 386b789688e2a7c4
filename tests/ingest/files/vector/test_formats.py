import datetime
import json
import struct

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from otala_geo.ingest.files.paths import input_files
from otala_geo.settings import Settings
from tests.support.inputs import (
    EAST,
    FIELDS_HA,
    NORTH,
    UTM,
    box,
    fields,
    hectares,
    job,
    kml,
    layer,
    notes,
    placemark,
    read,
    refusal,
    save,
    with_dates,
    write,
    zipped,
)

SUFFIXES = [".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gdb", ".parquet"]


def assert_is_the_fields(site):
    assert hectares(site) == FIELDS_HA
    assert site.parcels["parcel_id"].tolist() == ["007", "08", "A"]
    assert site.attributes["crop"].tolist() == ["šećerna repa", "corn", "corn"]


def saved(folder, suffix):
    return save(fields(), folder / f"fields{suffix}")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_gives_the_same_fields_also_in_an_oddly_named_folder(tmp_path, suffix):
    (tmp_path / "plain").mkdir()
    name = saved(tmp_path / "plain", suffix).name
    site = read(parcels=(tmp_path / "plain").rename(tmp_path / "Njive! #1 ž") / name)
    assert_is_the_fields(site)
    assert site.attributes["year"].tolist() == [2025, pd.NA, 2026]
    assert site.notes == ()


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_reads_from_a_subfolder_of_a_zip(tmp_path, suffix):
    saved(tmp_path, suffix)
    members = {f"a/b/{file.relative_to(tmp_path)}": file for file in tmp_path.rglob("*") if file.is_file()}
    members[f"__MACOSX/a/b/._fields{suffix}"] = write(tmp_path / "shadow", "junk")
    assert_is_the_fields(read(parcels=zipped(tmp_path / "all.ZIP", members)))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_where_selects_alike_in_each_format(tmp_path, suffix):
    path = saved(tmp_path, suffix)
    site = read(parcels=path, where="crop = 'šećerna repa' OR \"year\" > 2025")
    assert site.parcels["parcel_id"].tolist() == ["007", "A"]
    assert "Did you mean 'crop'?" in refusal(parcels=path, where="\"crpo\" <> 'corn'")
    assert "The attributes are: id, crop, year" in refusal(parcels=path, where="crop = corn")
    assert "selects no parcel" in refusal(parcels=path, where="year = 1")


def test_a_shapefile_in_capitals_with_no_index_is_read_and_left_alone(tmp_path):
    saved(tmp_path, ".shp")
    (tmp_path / "fields.shx").unlink()
    parts = sorted(file.rename(file.with_name(file.name.upper())) for file in list(tmp_path.iterdir()))
    assert_is_the_fields(read(parcels=tmp_path / "FIELDS.SHP"))
    assert (
        sorted(tmp_path.iterdir()) == parts == input_files(Settings(**job(parcels=tmp_path / "FIELDS.SHP")))
    )


def test_a_shapefile_with_no_dbf_is_numbered(tmp_path):
    path = saved(tmp_path, ".shp")
    path.with_suffix(".dbf").unlink()
    site = read(parcels=path)
    assert site.parcels["parcel_id"].tolist() == ["1", "2", "3"]
    assert "no .dbf" in notes(site)


@pytest.mark.parametrize(
    ("code_page", "word", "cpg", "option", "guessed"),
    [
        ("cp1250", "šećerna repa", "ANSI 1250", None, False),
        ("iso-8859-2", "šećerna repa", "88592", None, False),
        ("big5", "水稻田", "Big-5", None, False),
        ("cp1250", "šećerna repa", None, "cp1250", False),
        ("utf-8", "šećerna repa", None, None, False),
        ("cp1252", "algodão", None, None, True),
        ("cp1252", "algodão", "UTF-8", None, True),
        ("cp1251", "Пшеница озимая мягкая", None, None, True),
    ],
)
def test_code_pages(tmp_path, code_page, word, cpg, option, guessed):
    path = save(layer(box(0, 0, 100, 100), crop=[word]), tmp_path / "f.shp", encoding=code_page)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if cpg:
        write(path.with_suffix(".cpg"), cpg)
    site = read(parcels=path, encoding=option, where=f"crop = '{word}'")
    assert site.attributes["crop"].tolist() == [word]
    assert ("--encoding" in notes(site)) == guessed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_geojson_saved_by_an_editor(tmp_path, encoding):
    text = fields().to_crs(4326).to_json(drop_id=True, ensure_ascii=False)
    assert_is_the_fields(read(parcels=write(tmp_path / "f.json", text, encoding)))


def test_ids_that_gdal_takes_for_feature_ids_are_kept(tmp_path):
    collection = json.loads(fields()[["geometry"]].to_crs(4326).to_json())
    for feature, id_ in zip(collection["features"], (30, 10, 20), strict=True):
        feature["id"] = id_
    site = read(parcels=write(tmp_path / "f.geojson", json.dumps(collection)))
    assert site.parcels["parcel_id"].tolist() == ["30", "10", "20"]
    site = read(parcels=save(fields()[["geometry"]].assign(fid=[5, 6, 9]), tmp_path / "f.gpkg"))
    assert site.parcels["parcel_id"].tolist() == ["5", "6", "9"]
    assert site.attributes["fid"].tolist() == [5, 6, 9]


def test_dates_and_times_keep_their_kind(tmp_path):
    frame = fields()[:1].assign(seen=pd.Timestamp("2026-04-01T06:30+02:00"))
    assert read(parcels=save(frame, tmp_path / "f.gpkg")).attributes["seen"][0] == frame["seen"][0]
    assert read(parcels=with_dates(tmp_path / "f.shp")).attributes["sown"][0] == datetime.date(2026, 4, 1)


def test_several_polygon_layers_are_listed_and_chosen(tmp_path):
    path = save(fields(), tmp_path / "farm.gpkg", layer="north")
    save(layer(shapely.Point(EAST, NORTH)), path, layer="wells")
    assert_is_the_fields(read(parcels=path))
    save(layer(box(2000, 0, 2100, 100)), path, layer="south")
    assert "north, south. Choose one with --layer" in refusal(parcels=path)
    assert "Did you mean 'south'?" in refusal(parcels=path, layer="suoth")
    assert "holds points, not polygons" in refusal(parcels=path, layer="wells")
    assert hectares(read(parcels=path, layer="SOUTH")) == [1]
    assert hectares(read(parcels=path, layer="*")) == [*FIELDS_HA, 1]


def test_kml_folders_are_layers(tmp_path):
    def folder(name, *content):
        return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"

    first, second, third = map(placemark, fields().to_crs(4326).to_dict("records"))
    text = kml(folder("Farm", folder("North", first), folder("South", second)), folder("Ponds", third))
    path = zipped(tmp_path / "f.kmz", {"files/doc.kml": write(tmp_path / "doc.kml", text)})
    assert "Farm/North, Farm/South, Ponds" in refusal(parcels=path)
    assert read(parcels=path, layer="Farm").attributes["folder"].tolist() == ["Farm/North", "Farm/South"]
    assert hectares(read(parcels=path, layer="south")) == [9]
    assert_is_the_fields(read(parcels=path, layer="*"))


def test_several_files_in_different_systems_are_one_job(tmp_path):
    first = save(fields()[:2].assign(count=[1, 2]), tmp_path / "a.shp")
    second = save(fields()[2:].rename(columns={"id": "ID"}).to_crs(3857), tmp_path / "b.gpkg")
    site = read(parcels=[first, second])
    assert_is_the_fields(site)
    assert site.attributes["count"].tolist() == [1, 2, pd.NA]


def test_curves_heights_and_measures(tmp_path):
    # A circle of radius 200 m, as a CurvePolygon with Z and M.
    corners = [(200, 0), (-200, 0), (200, 0)]
    wkb = struct.pack("<BIIBII", 1, 3010, 1, 1, 3008, 3) + b"".join(
        struct.pack("<4d", EAST + x, NORTH + y, 80, 1) for x, y in corners
    )
    path = tmp_path / "pivot.gpkg"
    pyogrio.raw.write(path, np.array([wkb], dtype=object), [], [], geometry_type="Unknown", crs=f"EPSG:{UTM}")
    site = read(parcels=path)
    assert hectares(site) == [3.14159 * 4]
    assert not site.ground.has_z.any()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("f.shp", "not a shapefile" * 20, "is not a shapefile"),
        ("f.gpkg", "not a database" * 20, "is not a GeoPackage"),
        ("f.fgb", "fgb", "is not FlatGeobuf"),
        ("f.zip", "PK\x03\x04 cut short", "cannot be unzipped"),
        ("f.parquet", "PAR1", "is not GeoParquet"),
        ("f.geojson", '{"type": "FeatureCollection",\n"features": [', "line 2"),
        ("f.geojson", '{"type": "FeatureCollection", "features": []}', "no shapes"),
        ("f.json", '{"type": "FeatureCollection", "features": [{"type": "feature"}]}', "feature 1 lacks"),
        ("f.json", "[1, 2]", "not GeoJSON"),
        ("f.kml", "<kml><Document></kml>", "not valid KML"),
        ("f.dxf", "0\nSECTION", "Give a shapefile, GeoPackage"),
        ("f.gpkg", "", "is empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, content, cause):
    assert cause in refusal(parcels=write(tmp_path / name, content))


def test_a_missing_file_or_a_folder_gets_a_hint(tmp_path):
    saved(tmp_path, ".gpkg")
    assert "Did you mean 'fields.gpkg'?" in refusal(parcels=tmp_path / "feilds.gpkg")
    assert "Name the file in it that you mean: fields.gpkg" in refusal(parcels=tmp_path)
