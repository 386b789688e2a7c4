"""The plan as headless QGIS and GDAL's validator see it."""

from dataclasses import replace

import matplotlib.image
import pandas as pd
import pytest
import shapely

from otala_geo.export.geopackage import write_plan
from tests.support.gis_tools import open_in_qgis, validator_faults
from tests.support.layers import sql
from tests.support.plans import plan_without_routes, small_plan

AIRCRAFT = """a"b' <i>&amp; [% 1 %]"""
AIRFIELD = "<b>Šid</b> & [% 2 %]"
FLOWN = ["routes", "ferries", "passes", "blocks"]
RENDERERS = {
    "airfields": "categorizedSymbol",
    "hazard_points": "singleSymbol",
    "hazard_lines": "singleSymbol",
    **dict.fromkeys([*FLOWN, "zones", "parcels"], "categorizedSymbol"),
    "fleet": None,
    "summary": None,
}
FOR_THE_ATLAS = ["atlas_passes", "atlas_ferries", "atlas_blocks"]
SECOND_VIEWS = ["sorties", "attention", "outlines", *FOR_THE_ATLAS]
FEET = "PROJ:+proj=tmerc +lat_0=45.3 +lon_0=19.8 +datum=WGS84 +units=ft"
METRES_PER_PIXEL = 5000 * 0.0254 / 96


def close_up(layer, centre, time=None):
    view = {"layers": [layer], "centre": centre, "scale": 5000, "size": (20, 300)}
    return view | ({"time": [f"2026-05-04T{clock}:00" for clock in time]} if time else {})


VIEWS = {
    "whole": {},
    "plane's swaths": close_up("passes", (1500, 100)),
    "heli's swaths": close_up("passes", (1500, -670)),
    "in feet": close_up("passes", (1500, 100)) | {"crs": FEET},
    "treated parcel": close_up("attention", (1500, 100)),
    "untreated parcel": close_up("attention", (-1300, 1050)),
    "none selected": close_up("sorties", (1500, 100)),
    "one selected": close_up("sorties", (1500, 100)) | {"select": [1], "scale": 200_000},
    "route in flight": close_up("routes", (1500, 100), ("06:01", "06:02")),
    "route after landing": close_up("routes", (1500, 100), ("06:07", "06:08")),
    "swaths after landing": close_up("passes", (1500, 100), ("06:07", "06:08")),
    "swaths before take-off": close_up("passes", (1500, 660), ("06:07", "06:08")),
    "numbers": {"layers": ["passes"], "centre": (1500, 100), "scale": 4000, "size": (1400, 400)},
    "no numbers": {"layers": ["passes"], "centre": (1500, 100), "scale": 10_000},
    "first page": {"page": 1, "dpi": 40},
    "last page": {"page": 3, "dpi": 40},
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """A plan with awkward names, written in one folder and moved to another."""
    plan = small_plan(pd.Timestamp("2026-05-04 06:00", tz="America/Bahia"))
    plan.routes.loc[2, "aircraft_id"] = AIRCRAFT + "\x07"
    plan.airfields.loc[0, "name"] = AIRFIELD
    parcels = plan.parcels.assign(geom="mine", fid=1, name=b"\1", sown=pd.Timestamp("2026-04-01"))
    plan = replace(plan, parcels=parcels, summary=plan.summary | {"credit": "© OpenStreetMap contributors"})
    written = write_plan(plan, tmp_path_factory.mktemp("first") / "žito & co.gpkg")
    return written.rename(tmp_path_factory.mktemp("moved") / written.name)


@pytest.fixture(scope="module")
def seen(path):
    return open_in_qgis(path, [view | {"png": path.with_name(f"{name}.png")} for name, view in VIEWS.items()])


def painted_metres(path, view):
    """How much of the view's middle column is drawn on."""
    pixels = matplotlib.image.imread(path.with_name(f"{view}.png"))[:, 10, :3]
    return (pixels.min(axis=1) < 0.9).sum() * METRES_PER_PIXEL


def test_gdals_validator_passes_the_plan(path):
    assert validator_faults(path) == ""
    assert sql(path, "PRAGMA user_version") == [(10300,)]


def test_qgis_warns_of_nothing(seen):
    assert seen["warnings"] == []
    assert not any(view["errors"] for view in seen["views"])


@pytest.mark.parametrize("how", ["alone", "project"])
def test_each_layer_has_its_style(seen, how):
    layers = {name: layer for name, layer in seen[how].items() if name not in SECOND_VIEWS}
    assert {name: layer.get("renderer") for name, layer in layers.items()} == RENDERERS
    assert all(layer["valid"] and layer["features"] for layer in layers.values())
    assert not any(layer.get("undrawn") for layer in layers.values())
    assert layers["parcels"]["legend"] == ["Treated", "Partial", "Untreated", "Skipped"]
    assert layers["airfields"]["legend"] == ["Open", "Not used"]
    assert "MarkerLine" in layers["routes"]["symbols"]
    assert [layers[name]["shown_at"] for name in FLOWN] == [[5_000], [200_000], [5_000], [200_000]]


def test_our_columns_have_aliases_and_the_users_do_not(seen):
    bare = {
        name: [column for column, alias in layer["aliases"].items() if not alias and column != "fid"]
        for name, layer in seen["alone"].items()
    }
    assert {name: columns for name, columns in bare.items() if columns} == {
        "parcels": ["fid_", "crop", "geom", "name", "sown"],
        "summary": ["key", "value"],
    }
    assert seen["alone"]["routes"]["aliases"]["length_km"] == "Length (km)"


def test_the_project_opens_after_a_move_with_its_layers_in_order(seen, path):
    assert seen["opened"]
    assert list(seen["project"]) == [
        *("airfields", "hazard_points", "hazard_lines", "sorties", "attention", "routes", "ferries"),
        *("outlines", "passes", "blocks", "zones", "parcels", "fleet", "summary", *FOR_THE_ATLAS),
    ]
    assert {layer["file"] for layer in seen["project"].values()} == {str(path)}
    assert seen["same_crs"]
    assert seen["credit"] == "© OpenStreetMap contributors"


def test_users_text_stays_text(seen):
    assert seen["alone"]["routes"]["legend"] == [f"{AIRCRAFT}\ufffd #1", "plane #1"]
    assert {AIRFIELD, "001"} <= set(seen["views"][0]["labels"])


def test_passes_are_as_wide_as_their_swaths(seen, path):
    assert painted_metres(path, "plane's swaths") == pytest.approx(10 * 20, abs=3)
    assert painted_metres(path, "in feet") == pytest.approx(10 * 20, abs=3)
    assert painted_metres(path, "heli's swaths") == pytest.approx(6 * 10, abs=3)


def view(seen, name):
    return seen["views"][list(VIEWS).index(name)]


def test_passes_are_numbered_only_where_the_numbers_have_room(seen):
    assert set(view(seen, "numbers")["labels"]) == set(map(str, range(1, 11)))
    assert view(seen, "no numbers")["labels"] == []


def test_the_stretches_of_one_pass_share_its_number(path):
    for route_id, passes in sql(path, "SELECT route_id, sum(passes) FROM blocks GROUP BY 1"):
        rows = sql(path, f"SELECT pass_number, begins_pass FROM passes WHERE route_id = {route_id}")
        assert [number for number, begins in rows if begins] == list(range(1, passes + 1))


@pytest.mark.parametrize(("name", "row"), [("first page", 0), ("last page", 2)])
def test_the_atlas_has_a_page_for_each_sortie_framed_on_its_own_ground(seen, name, row):
    plan, page = small_plan(), view(seen, name)
    route = plan.routes.iloc[row]
    blocks = plan.blocks[plan.blocks["route_id"] == route["route_id"]]
    assert page["pages"] == len(plan.routes)
    assert page["text"]["title"].startswith(f"Route {route['route_id']}: {AIRCRAFT if row else 'plane'}")
    assert f"Load: {route['load_l']:.1f}"[:8] in page["text"]["figures"]
    assert "Take-off: 2026-05-04 06:" in page["text"]["figures"]
    assert "© OpenStreetMap contributors" in page["text"]["notices"]
    frame, ground = shapely.box(*page["extent"]), blocks.union_all()
    assert frame.contains(ground)
    assert frame.length < 3 * ground.envelope.length
    assert [label for label in page["labels"] if label.startswith("Block")] == [
        f"Block {seq}" for seq in blocks["seq"]
    ]
    assert "1" in page["labels"]


def test_a_selected_sortie_shows_at_any_scale(seen, path):
    assert painted_metres(path, "none selected") == 0
    assert painted_metres(path, "one selected") > 0


def test_parcels_that_need_attention_are_outlined(seen, path):
    assert painted_metres(path, "treated parcel") == 0
    assert painted_metres(path, "untreated parcel") > 0


def test_the_temporal_controller_plays_the_campaign_on_the_local_clock(seen, path):
    assert seen["clock"][0] == "2026-05-04T06:00:00"
    assert painted_metres(path, "route in flight") > 0
    assert painted_metres(path, "route after landing") == 0
    assert painted_metres(path, "swaths after landing") > 0
    assert painted_metres(path, "swaths before take-off") == 0


def test_a_plan_with_no_routes_opens_under_the_name_it_was_given(tmp_path):
    (tmp_path / "plan.gpkg-wal").touch()
    plan = plan_without_routes()
    layers = {name: getattr(plan, name).to_crs(32634) for name in [*FLOWN, "parcels", "airfields"]}
    path = write_plan(replace(plan, **layers), tmp_path / "plan.gpkg")
    assert validator_faults(path) == ""
    seen = open_in_qgis(path)
    assert (seen["opened"], seen["same_crs"], seen["warnings"]) == (True, True, [])
    assert {layer["file"] for layer in seen["project"].values()} == {str(tmp_path / "plan-2.gpkg")}
