"""CSV, KML, GPX and shapefiles, read back by other libraries."""

import csv
import dataclasses
import html
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import gpxpy
import openpyxl
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.export.content.figures import CAUTION
from otala_geo.export.content.text import file_name_part, printable, spreadsheet_text
from otala_geo.export.options import DEFAULT_NAMES
from tests.support import exported
from tests.support.exported import export, in_metres, oddly_named_plan, with_summary, worst_pass_error_m
from tests.support.plans import CRS, plan_without_routes, small_plan

KML = {"": "http://www.opengis.net/kml/2.2"}
START = datetime(2027, 5, 1, 6, tzinfo=ZoneInfo("Europe/Belgrade"))


def load_sheets(plan, folder, **options):
    with export(plan, "csv", folder, **options).paths[0].open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def moved(plan, crs):
    layers = ("parcels", "airfields", "routes", "passes", "blocks", "ferries", "zones", "hazards")
    return dataclasses.replace(
        plan, **{n: getattr(plan, n).set_crs(crs, allow_override=True) for n in layers}
    )


def test_load_sheets_give_the_load_and_the_least_fuel(tmp_path):
    first, second, third = load_sheets(small_plan(START), tmp_path)
    assert [float(row["load_l"]) for row in (first, second, third)] == [400, 480, 120]
    assert float(third["min_fuel_l"]) - float(third["fuel_l"]) == pytest.approx(90 * 20 / 60)
    assert (first["takeoff"], first["hazards"]) == ("2027-05-01T06:00:00+02:00", "power line")
    assert (second["parcels"], second["passes"]) == ("002, 003", "12")


def test_a_pass_on_which_the_spray_pauses_counts_once(tmp_path):
    plan = small_plan()
    assert (
        load_sheets(dataclasses.replace(plan, blocks=plan.blocks.assign(passes=5)), tmp_path)[0]["passes"]
        == "5"
    )


def test_load_sheets_follow_the_plans_units_unless_others_are_asked_for(tmp_path):
    in_us = with_summary(small_plan(), units="us")
    row = load_sheets(in_us, tmp_path)[0]
    figures = [float(row[key]) for key in ("load_gal", "area_ac", "rate_gal_ac", "swath_ft")]
    assert figures == pytest.approx([105.669, 49.421, 2.138, 65.617])
    assert load_sheets(small_plan(), tmp_path, units="us")[0] == row
    assert load_sheets(in_us, tmp_path, units="metric")[0]["load_l"] == "400.0"


def test_no_cell_of_a_load_sheet_is_a_formula(tmp_path):
    row = load_sheets(oddly_named_plan(), tmp_path)[0]
    assert (row["product"], row["hazards"], row["parcels"]) == ("'=1+1", "'@wires\ufffd", exported.SCRIPT)


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("+1", "'+1"),
        ("-1", "'-1"),
        (" =A1", "' =A1"),
        ("\tx", "'\tx"),
        ("a;=A1", "a;'=A1"),
        ("a-b=c", "a-b=c"),
    ],
)
def test_what_could_start_a_formula_is_quoted(text, cell):
    assert spreadsheet_text(text) == cell


@given(st.text(st.characters()))
def test_any_text_makes_a_plain_file_name_and_well_formed_xml(text):
    name = file_name_part(text)
    assert name.isascii() and name.replace("-", "").isalnum() and len(name) <= 24
    ElementTree.fromstring(f"<a>{html.escape(printable(text))}</a>")


def test_gpxpy_reads_every_pass_and_track(tmp_path):
    plan = oddly_named_plan()
    gpx = gpxpy.parse(export(plan, "gpx", tmp_path).paths[0].read_text(encoding="utf-8"))
    assert [(point.name, point.latitude) for point in gpx.waypoints] == [(f"{exported.IMAGE} (home)", 45.3)]
    for row, route, track in zip(plan.routes.itertuples(), gpx.routes, gpx.tracks, strict=True):
        named = [point for point in route.points if point.name]
        assert [point.name.split()[1] for point in named] == ["ON", "OFF"] * (len(named) // 2)
        assert worst_pass_error_m(plan, row.route_id, [(p.longitude, p.latitude) for p in named]) < 0.02
        flown = in_metres(plan, [(p.longitude, p.latitude) for p in track.segments[0].points])
        assert shapely.LineString(flown).hausdorff_distance(row.geometry) < 0.02
        assert row.aircraft_id in route.name


def test_gdal_reads_every_pass_and_route_of_the_kml(tmp_path):
    plan = small_plan(START)
    path = export(plan, "kml", tmp_path).paths[0]
    layers = [name for name, _ in pyogrio.list_layers(path) if name.startswith("Route")]
    for row, layer in zip(plan.routes.itertuples(), sorted(layers), strict=True):
        route, passes = pyogrio.read_dataframe(path, layer=layer).geometry
        assert worst_pass_error_m(plan, row.route_id, shapely.get_coordinates(passes)) < 0.02
        flown = shapely.LineString(in_metres(plan, shapely.get_coordinates(route)))
        assert flown.hausdorff_distance(row.geometry) < 0.02


def test_the_kml_has_folders_by_aircraft_and_sortie_and_no_markup_of_the_users(tmp_path):
    document = ElementTree.parse(export(oddly_named_plan(), "kml", tmp_path).paths[0]).find("Document", KML)
    folders = {
        folder.findtext("name", None, KML): len(folder.findall("Folder", KML))
        for folder in document.findall("Folder", KML)
    }
    ground = dict.fromkeys(["Airfields", "Parcels", "Zones", "Hazards"], 0)
    assert folders == ground | {f"{exported.PATH} #1": 2, "heli #1": 1}
    assert exported.SCRIPT in [name.text for name in document.iterfind(".//name", KML)]
    descriptions = "".join(element.text for element in document.iterfind(".//description", KML))
    assert "<" not in descriptions.replace("<br/>", "") and "$[" not in descriptions
    assert exported.SCRIPT in html.unescape(descriptions)


def test_gdal_reads_each_sorties_boundaries_and_passes(tmp_path):
    plan = oddly_named_plan()
    export(plan, "shp", tmp_path)
    assert min(tmp_path.glob("*.shp")).name == "001_C-Cmelak-b-1_sortie-1_boundaries.shp"
    for route_id in (1, 2, 3):
        boundaries, passes = map(pyogrio.read_dataframe, sorted(tmp_path.glob(f"00{route_id}_*.shp")))
        blocks = plan.blocks[plan.blocks["route_id"] == route_id].reset_index()
        assert boundaries.crs.to_epsg() == passes.crs.to_epsg() == 4326
        assert worst_pass_error_m(plan, route_id, shapely.get_coordinates(passes.geometry)) < 0.02
        assert boundaries.to_crs(plan.blocks.crs).hausdorff_distance(blocks).max() < 0.02
        assert boundaries["parcels"].tolist() == blocks["parcel_ids"].tolist()
        assert set(boundaries["l_ha"]) == {20}


def test_a_long_list_of_parcels_is_cut_between_letters(tmp_path):
    plan = small_plan()
    export(dataclasses.replace(plan, blocks=plan.blocks.assign(parcel_ids="š" * 200)), "shp", tmp_path)
    assert pyogrio.read_dataframe(min(tmp_path.glob("*.shp")))["parcels"][0] == "š" * 125 + "..."


def test_shapes_across_the_antimeridian_stay_in_one_piece(tmp_path):
    export(moved(small_plan(), CRS.replace("lon_0=19.8", "lon_0=179.98")), "shp", tmp_path)
    for path in tmp_path.glob("*.shp"):
        west, _, east, _ = pyogrio.read_dataframe(path).total_bounds
        assert 179.99 < west < 180 < east < 180.01


@pytest.mark.parametrize("format_name", DEFAULT_NAMES)
def test_every_export_has_the_caution_and_the_credit(tmp_path, format_name):
    paths = export(oddly_named_plan(), format_name, tmp_path).paths
    if format_name == "xlsx":
        text = str(list(openpyxl.load_workbook(paths[0])["Job"].values))
    else:
        text = paths[-1].read_text(encoding="utf-8")
    assert CAUTION in text and exported.CREDIT in text
    assert sorted(filter(Path.is_file, tmp_path.rglob("*"))) == sorted(paths)


@pytest.mark.parametrize("format_name", DEFAULT_NAMES)
def test_a_plan_without_sorties_exports_with_a_warning(tmp_path, format_name):
    paths, warnings = export(plan_without_routes(), format_name, tmp_path)
    assert len(paths) == 1 and paths[0].stat().st_size > 0
    assert warnings[0] == "The plan has no sorties."
