"""Oversize inputs are refused before the memory is spent."""

import json
import os
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from otala_geo.ingest import limits
from tests.support.inputs import AIRFIELDS_CSV, FLEET_CSV, box, fields, layer, refusal, save, write

UNDER_A_CAP = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from otala_geo.errors import InputError
from otala_geo.ingest.site import read_site
from otala_geo.progress import Progress
from otala_geo.settings import Settings
for job in json.loads(sys.argv[1]):
    try:
        read_site(Settings(**job), Progress())
        print("read")
    except InputError as error:
        print(error.faults[0])
"""


def too_many_parcels(folder):
    path = save(fields()[:1][["geometry"]], folder / "many.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        for _ in range(18):
            database.execute("INSERT INTO many (geom) SELECT geom FROM many")
    return path


def stating_3_gb(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("fields.shp", "")
        archive.infolist()[0].file_size = 3 * 10**9
    return path


def sparse(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on memory")
def test_oversize_inputs_under_a_2_gb_cap(tmp_path):
    sound = {
        "parcels": save(fields(), tmp_path / "fields.gpkg"),
        "airfields": write(tmp_path / "airfields.csv", AIRFIELDS_CSV),
        "fleet": write(tmp_path / "fleet.csv", FLEET_CSV),
        "rate": 10,
    }
    country = gpd.GeoDataFrame(geometry=[shapely.box(19, 42, 23, 46)], crs=4326)
    cases = [
        ({}, "read"),
        ({"parcels": too_many_parcels(tmp_path)}, "more than 200,000 features"),
        ({"parcels": save(country, tmp_path / "country.gpkg")}, "445 km across"),
        ({"parcels": stating_3_gb(tmp_path / "big.zip")}, "unzips to 3 GB"),
        ({"parcels": sparse(tmp_path / "big.geojson", 3 * 10**9)}, "is 3 GB"),
        ({"fleet": stating_3_gb(tmp_path / "big.xlsx")}, "unzips to 3 GB"),
        ({"airfields": sparse(tmp_path / "big.csv", 3 * 10**9)}, "is 3 GB"),
        ({"airfields": write(tmp_path / "long.csv", "lat,lon\n" + "1,1\n" * 300_000)}, "200,000 rows"),
        ({"fleet": write(tmp_path / "km.csv", FLEET_CSV.replace(",20,", ",0.02,"))}, "another unit"),
    ]
    jobs = json.dumps([sound | changes for changes, _ in cases], default=str)
    result = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, jobs],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
        capture_output=True,
        text=True,
        check=True,
    )
    for line, (_, cause) in zip(result.stdout.splitlines(), cases, strict=True):
        assert cause in line


def test_a_district_as_one_parcel():
    assert f"the limit is {limits.MAX_PARCEL_HA:,} ha" in refusal(parcels=layer(box(0, 0, 40_000, 40_000)))


def test_a_pile_of_overlapping_parcels(monkeypatch):
    monkeypatch.setattr("otala_geo.ingest.parcels.overlaps.MAX_OVERLAPS", 100)
    assert "pairs of parcels overlap" in refusal(parcels=layer(*(box(n, 0, n + 100, 100) for n in range(20))))


def test_a_rate_in_another_unit():
    assert "past the limit of 10,000 l/ha" in refusal(rate=20_000)
