"""Files as other programs and other countries save them."""

import json
import re
import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pyproj
import pytest

from otala_geo.export.content.text import file_name_part
from tests.support.inputs import (
    FIELDS_HA,
    FLEET_CSV,
    UTM,
    box,
    fields,
    hectares,
    layer,
    notes,
    read,
    refusal,
    save,
    write,
)

NAMES = [
    ("gbk", "大疆T40"),
    ("gbk", "东机场"),
    ("cp932", "ドローン"),
    ("cp932", "ソバ 表の田"),  # bytes that are a backslash in ASCII
    ("cp932", "ポンプ小屋"),  # a byte that is a bar
    ("cp950", "無人機"),
    ("cp949", "농업용 드론 비행장"),
    ("cp874", "สนามบิน"),
    ("cp1251", "Ан-2"),
    ("cp1252", "AÇÃO nº1 45°N"),
]


@pytest.mark.parametrize(("code_page", "name"), NAMES)
def test_a_code_page_is_told_from_one_name(tmp_path, code_page, name):
    fleet = write(tmp_path / "fleet.csv", FLEET_CSV.replace("Čmelak", name), code_page)
    text = layer(box(0, 0, 100, 100), name=[name]).to_crs(4326).to_json(drop_id=True, ensure_ascii=False)
    site = read(fleet=fleet, parcels=write(tmp_path / "f.geojson", text, code_page))
    assert (site.fleet[0].id, site.parcels["parcel_id"][0]) == (name, name)
    assert f"read as {code_page}" in notes(site)


@pytest.mark.parametrize("mark", ".,")
def test_geojson_whose_coordinates_are_quoted(tmp_path, mark):
    text = re.sub(r"(\d+)\.(\d+)", rf'"\1{mark}\2"', fields().to_crs(4326).to_json(drop_id=True))
    assert isinstance(json.loads(text)["features"][0]["geometry"]["coordinates"][0][0][0], str)
    site = read(parcels=write(tmp_path / "f.geojson", text))
    assert hectares(site) == FIELDS_HA
    assert site.parcels["parcel_id"].tolist() == ["007", "08", "A"]


def test_a_heading_with_no_unit_takes_the_one_below_it(tmp_path):
    text = "id,count,Hopper,Fuel,Burn,Speed,Swath,Turn radius\n,,gal,litres,gal/h,knots,ft,m\n"
    text += "A,1,500,640,50,100,50,300\n"
    (aircraft,) = read(fleet=write(tmp_path / "fleet.csv", text)).fleet
    found = (aircraft.hopper_l, aircraft.fuel_l, aircraft.burn_l_per_h, aircraft.speed_kmh, aircraft.swath_m)
    assert found == pytest.approx((1892.7, 640, 189.27, 185.2, 15.24), rel=1e-4)
    in_kilograms = write(tmp_path / "dry.csv", text.replace(",gal,", ",kg,"))
    assert "'Hopper (kg)' cannot be used. It seems to hold a mass" in refusal(fleet=in_kilograms)
    at_odds = write(tmp_path / "odd.csv", text.replace("Hopper", "hopper_l"))
    assert "row 2: the unit under 'hopper_l' is 'gal', but that heading means litres" in refusal(
        fleet=at_odds
    )


def test_ids_that_are_spelt_like_units_are_no_row_of_units(tmp_path):
    parcels = layer(box(0, 0, 100, 100), box(200, 0, 300, 100), id=["S", "T"])
    flights = write(tmp_path / "flights.csv", "from,to\nS,T\n")
    assert read(parcels=parcels, impossible_flights=flights).impossible_flights == {("S", "T")}


def test_a_formula_with_no_result_is_called_one():
    strips = pd.DataFrame({"lat": ["#DIV/0!"], "lon": [19.9]})
    assert "a formula with no result" in refusal(airfields=strips)


def test_a_geopackage_with_an_unknown_epsg_code_is_read_by_its_wkt(tmp_path):
    path = save(fields(), tmp_path / "f.gpkg")
    wkt = pyproj.CRS(UTM).to_wkt("WKT1_GDAL").replace(str(UTM), "32699").replace("UTM zone 34N", "New grid")
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(
            "UPDATE gpkg_spatial_ref_sys SET organization_coordsys_id = 32699, definition = ? "
            "WHERE srs_id = ?",
            (wkt, UTM),
        )
    site = read(parcels=path, crs=UTM)
    assert site.parcels.total_bounds == pytest.approx(fields().total_bounds, abs=0.01)


@pytest.mark.parametrize("suffix", [".gpkg", ".fgb"])
def test_a_code_that_only_gdal_knows_is_read(tmp_path, suffix):
    path = tmp_path / f"f{suffix}"
    try:
        pyogrio.raw.write(
            path, fields().geometry.to_wkb().to_numpy(), [], [], geometry_type="Unknown", crs="EPSG:11022"
        )
    except pyogrio.errors.CRSError:
        pytest.skip("this GDAL is older than EPSG:11022")
    # That is Norway's UTM zone 32.
    site = read(parcels=path, airfields=pd.DataFrame({"lat": [45.4], "lon": [7.9]}), crs=32632)
    assert site.parcels.total_bounds == pytest.approx(fields().total_bounds, abs=1)


@pytest.mark.parametrize(("name", "part"), [("Ан-2", "An-2"), ("Ми-2", "Mi-2"), ("大疆 T40", "DaJiang-T40")])
def test_a_name_in_any_script_stays_in_file_names(name, part):
    assert file_name_part(name) == part
