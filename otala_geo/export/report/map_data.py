"""The plan's geometry, packed small for the report's script.

A shape is a list of runs of points (rings, lines or single points). A run is [x, y, dx, dy, ...] in whole
steps, with y pointing down as on a screen.
"""

import math
from typing import Any

import numpy as np
import shapely
from pyproj import Proj

from otala_geo.domain.plan import Plan
from otala_geo.export.content.sorties import PlannedSortie, as_text
from otala_geo.export.content.stops import airfield_label, stop_number
from otala_geo.export.content.units import Units
from otala_geo.export.maps import palette
from otala_geo.export.maps.framing import map_bounds

Shape = list[list[int]]

_STEP_M = 0.2
_OUTLINE_TOLERANCE_M = 0.5
_CURVE_TOLERANCE = 0.02  # of the turn radius: drops every other point of a turn


def map_data(plan: Plan, sorties: list[PlannedSortie], unit: Units) -> dict[str, Any]:
    west, south, east, north = map_bounds(plan)
    pack = _Packer(np.array([west + east, south + north]) / 2)
    colours = palette.unit_colours(plan.routes)
    ferries = {route_id: own.values for route_id, own in plan.ferries.groupby("route_id")["geometry"]}
    return {
        "step": _STEP_M,
        "corners": pack.run(np.array([[west, south], [east, north]])),
        "north": _north_deg(plan, pack.origin),
        "scaleUnits": [
            [unit.distance.symbol, unit.distance.size * 1000],
            [unit.width.symbol, unit.width.size],
        ],
        "colours": {
            "fill": palette.STATUS_COLOURS,
            "outline": palette.STATUS_OUTLINES,
            "zone": palette.ZONE_COLOURS,
            "done": palette.DONE_COLOUR,
            "hazard": palette.HAZARD_COLOUR,
            "ink": palette.INK,
            "muted": palette.MUTED,
        },
        "parcels": _parcels(plan, unit, pack),
        "done": [{"shape": pack(geometry)} for geometry in plan.done.geometry],
        "zones": [
            {
                "kind": row.kind,
                "only": as_text(getattr(row, "aircraft_kind", "")),
                "shape": pack(row.geometry),
            }
            for row in plan.zones.itertuples()
        ],
        "hazards": [{"shape": pack(geometry)} for geometry in plan.hazards.geometry],
        "airfields": [
            {"id": row.airfield_id, "label": airfield_label(row), "used": bool(row.active)}
            | {"stop": stop_number(row), "shape": pack(row.geometry)}
            for row in plan.airfields.itertuples()
        ],
        "sorties": [
            _sortie(sortie, ferries[sortie.route.route_id], pack)
            | {"colour": colours[sortie.route.aircraft_id, sortie.route.unit]}
            for sortie in sorties
        ],
    }


class _Packer:
    def __init__(self, origin: np.ndarray) -> None:
        self.origin = origin

    def __call__(self, geometry: shapely.Geometry, tolerance_m: float = _OUTLINE_TOLERANCE_M) -> Shape:
        parts = shapely.get_parts(shapely.simplify(geometry, tolerance_m))
        lines = [line for part in parts for line in (shapely.get_rings(part) if part.area else [part])]
        return [self.run(shapely.get_coordinates(line)) for line in lines if not line.is_empty]

    def run(self, points: np.ndarray) -> list[int]:
        steps = np.rint((points - self.origin) * (1, -1) / _STEP_M).astype(np.int64)
        return np.diff(steps, axis=0, prepend=0).ravel().tolist()


def _parcels(plan: Plan, unit: Units, pack: _Packer) -> list[dict[str, Any]]:
    columns = ["parcel_id", "status", "reason", "area_ha", "coverage", "geometry"]
    parcels = []
    for row in plan.parcels[columns].itertuples():
        if row.geometry is None or row.geometry.is_empty:
            continue
        covered = f", {row.coverage:.0%} covered" if row.status == "partial" else ""
        reason = f": {row.reason}" if as_text(row.reason) else ""
        parcels.append(
            {
                "id": row.parcel_id,
                "status": row.status,
                "text": f"{unit.area.text(row.area_ha)}, {row.status}{covered}{reason}",
                "shape": pack(row.geometry),
                "inside": pack.run(shapely.get_coordinates(row.geometry.representative_point())),
            }
        )
    return parcels


def _sortie(sortie: PlannedSortie, ferries: np.ndarray, pack: _Packer) -> dict[str, Any]:
    tolerance_m = max(sortie.aircraft.turn_radius_m * _CURVE_TOLERANCE, _STEP_M)
    block_ids = np.array([row.block_id for row in sortie.passes])
    return {
        "id": int(sortie.route.route_id),
        "aircraft": sortie.unit_name,
        "kind": sortie.aircraft.kind,
        "airfield": sortie.route.airfield_id,
        "parcels": sortie.parcel_ids,
        "swath": float(sortie.aircraft.swath_m),
        "route": [pack.run(_thinned(sortie.route.geometry, tolerance_m))],
        "ferries": [pack.run(_thinned(ferry, tolerance_m)) for ferry in ferries],
        "moves": [pack.run(_thinned(move.row.geometry, tolerance_m)) for move in sortie.moves_before],
        "byRoad": sortie.aircraft.moves_by == "road",
        "blocks": [
            {
                "shape": pack(block.geometry),
                "passes": pack.run(sortie.pass_ends[block_ids == block.block_id].reshape(-1, 2)),
            }
            for block in sortie.blocks
        ],
    }


def _thinned(line: shapely.Geometry, tolerance_m: float) -> np.ndarray:
    """A route crosses itself anyway, and guarding its topology would be slow."""
    return shapely.get_coordinates(shapely.simplify(line, tolerance_m, preserve_topology=False))


def _north_deg(plan: Plan, at: np.ndarray) -> float:
    """How far clockwise from the map's top true north lies."""
    projection = Proj(plan.parcels.crs)
    longitude, latitude = projection(at[0], at[1], inverse=True)
    x, y = projection(longitude, latitude + 1e-4)
    return round(math.degrees(math.atan2(x - at[0], y - at[1])), 1)
