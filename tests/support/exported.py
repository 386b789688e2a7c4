"""Variants of the small plan, and shorthands, for the tests of the exports."""

import dataclasses

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod, Transformer

from otala_geo.export.formats import export_plan
from otala_geo.export.options import MISSION_FORMATS, ExportOptions
from tests.support.plans import small_plan

SCRIPT = "</script><script>window.ran=1</script>"
IMAGE = '"><img src=x onerror="window.ran=1"> & ]]> $[name]'
PATH = "../..\\C:/Čmelák <b>"
FORMULA = "=1+1"
CREDIT = "© OpenStreetMap contributors"


def export(plan, format_name, path, **options):
    if format_name in MISSION_FORMATS:
        options = {"height": 3, "height_reference": "terrain"} | options
    if format_name == "agras":
        options = {"height": 3} | options
    return export_plan(plan, ExportOptions(format=format_name, **options), path)


def with_summary(plan, **values):
    return dataclasses.replace(plan, summary=plan.summary | values)


def oddly_named_plan(start=None):
    """Every text that comes from a user is markup, a path or a formula. There are two products."""
    plan = small_plan(start)
    names = {"001": SCRIPT, "005": IMAGE, "plane": PATH, "Home strip": IMAGE, "power line": "@wires\x01"}
    layers = {
        layer: getattr(plan, layer).replace(dict.fromkeys(columns, names))
        for layer, columns in {
            "parcels": ["parcel_id"],
            "passes": ["parcel_id"],
            "blocks": ["parcel_ids", "hazards"],
            "routes": ["aircraft_id"],
            "ferries": ["aircraft_id"],
            "fleet": ["id"],
            "airfields": ["name"],
            "hazards": ["kind"],
        }.items()
    }
    layers["routes"]["product"] = [FORMULA, FORMULA, SCRIPT]
    products = {
        FORMULA: {"sorties": 2, "treated_ha": 44.0, "load_l": 880.0},
        SCRIPT: {"sorties": 1, "treated_ha": 6.0, "load_l": 120.0},
    }
    return with_summary(dataclasses.replace(plan, **layers), products=products, notes=[SCRIPT], credit=CREDIT)


def plan_flying(route, passes, no_fly=None, **aircraft):
    """One sortie of one block along the points `route`, with the spray on over each pair in `passes`."""
    plan = small_plan()
    lines = [shapely.LineString(ends) for ends in passes]
    rows = {
        "route_id": 1,
        "seq": range(1, len(lines) + 1),
        "parcel_id": "001",
        "swath_m": 20.0,
        "block_id": 1,
    }
    return dataclasses.replace(
        plan,
        routes=plan.routes.iloc[:1].set_geometry([shapely.LineString(route)], crs=plan.routes.crs),
        passes=gpd.GeoDataFrame(rows, geometry=lines, crs=plan.routes.crs),
        blocks=plan.blocks.iloc[:1],
        zones=plan.zones.iloc[1:].set_geometry([no_fly], crs=plan.routes.crs)
        if no_fly
        else plan.zones.iloc[:0],
        fleet=plan.fleet.assign(**aircraft),
    )


def in_metres(plan, positions):
    """Rows of (longitude, latitude) in the plan's CRS."""
    transformer = Transformer.from_crs(4326, plan.routes.crs, always_xy=True)
    return np.column_stack(transformer.transform(*np.reshape(positions, (-1, 2)).T.tolist()))


def worst_pass_error_m(plan, route_id, positions):
    """How far the (longitude, latitude) of each pass's start and end is from the plan's."""
    passes = plan.passes[plan.passes["route_id"] == route_id].sort_values("seq").to_crs(4326)
    expected, found = shapely.get_coordinates(passes.geometry.values), np.reshape(positions, (-1, 2))
    assert found.shape == expected.shape
    return max(Geod(ellps="WGS84").inv(*expected.T, *found.T)[2])
