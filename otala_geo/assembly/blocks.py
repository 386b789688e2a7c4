"""The `blocks` layer: what is flown together, how, and what to look out for."""

import math
from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.flights import Flight, lines_of
from otala_geo.assembly.times import timestamps
from otala_geo.cores import in_threads
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.coverage.sweep.patterns import PATTERNS
from otala_geo.domain.arrays import Floats, Shapes
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.site import Site
from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.performance.aircraft import run_in_hours
from otala_geo.settings import Settings

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_COLUMNS = {
    **dict.fromkeys(["block_id", "route_id", "seq"], "int64"),
    **{
        "parcel_ids": "str",
        "pattern": "str",
        "heading_deg": "float64",
        "entry_corner": "str",
        "passes": "int64",
    },
    **dict.fromkeys(["area_ha", "load_l", "length_km"], "float64"),
    "hazards": "str",
}


def blocks_layer(
    block_graph: BlockGraph,
    flights: list[Flight],
    site: Site,
    calendar: Calendar,
    north: Floats,
    settings: Settings,
) -> gpd.GeoDataFrame:
    """`north` is the heading of true north at each parcel."""
    parcel_ids = site.parcels["parcel_id"].to_numpy()
    visits = [
        (route, *visit)
        for route, flight in enumerate(flights, 1)
        for visit in enumerate(flight.sortie.ways, 1)
    ]
    hazards = _hazards(
        site.hazards,
        settings.hazard_buffer,
        settings.units,
        [curve for flight in flights for curve in flight.over_blocks()],
    )
    rows = []
    for index, (route_id, seq, node) in enumerate(visits):
        way, block = block_graph.ways[node], block_graph.block_of(node)
        patch = block.patch
        own_north = north[patch.parcels[0]]
        rows.append(
            {
                "block_id": index + 1,
                "route_id": route_id,
                "seq": seq,
                "parcel_ids": ", ".join(parcel_ids[np.unique(patch.parcels)]),
                "pattern": PATTERNS[way.order.pattern],
                "heading_deg": round(math.degrees(own_north - way.ends()[2]), 2) % 360,
                "entry_corner": _entry_corner(way, own_north),
                "passes": len(way.order.passes),
                "area_ha": patch.area_m2.sum() / 1e4,
                "load_l": block.load_l(way),
                "length_km": way.length_m / 1000,
                "hazards": hazards[index],
            }
        )
    grounds = list(in_threads(_as_one, (block_graph.block_of(node).patch.polygons for *_, node in visits)))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    if calendar.start is not None:
        starts_s, ends_s = [], []
        for flight in flights:
            run_in_s = int(3600 * run_in_hours(site.fleet[flight.duty.aircraft_type]))
            starts_s += [entry_s + run_in_s for entry_s, _ in flight.sortie.over_blocks_s]
            ends_s += [exit_s for _, exit_s in flight.sortie.over_blocks_s]
        table["start"], table["end"] = timestamps(calendar, starts_s), timestamps(calendar, ends_s)
    return gpd.GeoDataFrame(table, geometry=np.array(grounds, dtype=object), crs=site.parcels.crs)


def _as_one(polygons: Shapes) -> shapely.MultiPolygon:
    return shapely.multipolygons(polygons_in(np.array([shapely.union_all(polygons)]))[0])


def _entry_corner(way: Way, north: float) -> str:
    """The compass point of the corner where the first pass starts, as if the block were square."""
    v = way.pass_set.v
    along = 1 if way.order.backward else -1
    across = np.sign(2 * v[way.order.passes[0]] - v.min() - v.max())
    bearing = north - way.pass_set.heading - math.atan2(across, along)
    return _COMPASS[round(bearing / (math.pi / 4)) % 8]


def _hazards(hazards: gpd.GeoDataFrame, buffer_m: float, units: str, curves: list[Floats]) -> list[str]:
    """For each block's curve, turns included: the hazards within the buffer, by kind, name and height."""
    near: list[Counter[str]] = [Counter() for _ in curves]
    if len(hazards):
        kinds, names = hazards["kind"].str.replace("_", " "), hazards["name"].fillna("")
        heights = [_height_text(height_m, units) for height_m in hazards["height_m"]]
        details = [", ".join(filter(None, pair)) for pair in zip(names, heights, strict=True)]
        labels = [f"{kind} ({text})" if text else kind for kind, text in zip(kinds, details, strict=True)]
        tree = shapely.STRtree(hazards.geometry.to_numpy())
        for block, hazard in tree.query(lines_of(curves), "dwithin", buffer_m).T:
            near[block][labels[hazard]] += 1
    return [
        "; ".join(f"{n} × {label}" if n > 1 else label for label, n in sorted(own.items())) for own in near
    ]


def _height_text(height_m: float, units: str) -> str:
    """Rounded up; "" where the height is not known."""
    if math.isnan(height_m):
        return ""
    height, unit = (height_m / METRES_PER_FOOT, "ft") if units == "us" else (height_m, "m")
    return f"{math.ceil(round(height, 3))} {unit}"
