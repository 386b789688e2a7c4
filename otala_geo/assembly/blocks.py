"""The `blocks` layer: what is flown together, how, and what to look out for."""

import math
from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.flights import Flight, lines_of
from otala_geo.coverage.outlines import polygons_in
from otala_geo.coverage.patterns import PATTERNS
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.ways import Way
from otala_geo.domain.arrays import Floats
from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.planning.network import Network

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


def blocks_layer(network: Network, flights: list[Flight]) -> gpd.GeoDataFrame:
    scene = network.scene
    parcel_ids = scene.site.parcels["parcel_id"].to_numpy()
    visits = [
        (route, *visit)
        for route, flight in enumerate(flights, 1)
        for visit in enumerate(flight.sortie.ways, 1)
    ]
    hazards = _hazards(scene, [curve for flight in flights for curve in flight.over_blocks()])
    rows, grounds = [], []
    for index, (route_id, seq, node) in enumerate(visits):
        way, patch = network.ways[node], network.blocks[network.graph.ways.block[node]].patch
        north = scene.north[patch.parcels[0]]
        rows.append(
            {
                "block_id": index + 1,
                "route_id": route_id,
                "seq": seq,
                "parcel_ids": ", ".join(parcel_ids[np.unique(patch.parcels)]),
                "pattern": PATTERNS[way.order.pattern],
                "heading_deg": round(math.degrees(north - way.ends()[2]), 2) % 360,
                "entry_corner": _entry_corner(way, north),
                "passes": len(way.order.runs),
                "area_ha": patch.area_m2.sum() / 1e4,
                "load_l": way.layout.load_m2 * scene.rate_l_m2[patch.parcels[0]],
                "length_km": way.length_m / 1000,
                "hazards": hazards[index],
            }
        )
        grounds.append(shapely.multipolygons(polygons_in(np.array([shapely.union_all(patch.polygons)]))[0]))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return gpd.GeoDataFrame(table, geometry=np.array(grounds, dtype=object), crs=scene.site.parcels.crs)


def _entry_corner(way: Way, north: float) -> str:
    """The compass point of the corner where the first pass starts, as if the block were square."""
    v = way.layout.v
    along = 1 if way.order.backward else -1
    across = np.sign(2 * v[way.order.runs[0]] - v.min() - v.max())
    bearing = north - way.layout.heading - math.atan2(across, along)
    return _COMPASS[round(bearing / (math.pi / 4)) % 8]


def _hazards(scene: Scene, curves: list[Floats]) -> list[str]:
    """For each block's curve, turns included: the hazards within the buffer, by kind, name and height."""
    hazards = scene.site.hazards
    near: list[Counter[str]] = [Counter() for _ in curves]
    if len(hazards):
        kinds, names = hazards["kind"].str.replace("_", " "), hazards["name"].fillna("")
        heights = [_height_text(height_m, scene.settings.units) for height_m in hazards["height_m"]]
        details = [", ".join(filter(None, pair)) for pair in zip(names, heights, strict=True)]
        labels = [f"{kind} ({text})" if text else kind for kind, text in zip(kinds, details, strict=True)]
        tree = shapely.STRtree(hazards.geometry.to_numpy())
        for block, hazard in tree.query(lines_of(curves), "dwithin", scene.settings.hazard_buffer).T:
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
