"""How much of the same ground two plans spray."""

from collections.abc import Mapping

import geopandas as gpd
import shapely

_SLIVER_M = 2.0  # neighbours that were drawn apart overlap by less than this


def overlaps_ha(sprayed: Mapping[str, gpd.GeoSeries]) -> dict[tuple[str, str], float]:
    """For each two plans that share ground, its area. `sprayed` holds each plan's blocks, in any CRS."""
    names = [name for name, blocks in sprayed.items() if len(blocks)]
    if len(names) < 2:
        return {}
    extents = [shapely.box(*sprayed[name].to_crs(4326).total_bounds) for name in names]
    near = sorted((names[i], names[j]) for i, j in shapely.STRtree(extents).query(extents).T if i < j)
    return {(a, b): area_ha for a, b in near if (area_ha := shared_ha(sprayed[a], sprayed[b]))}


def shared_ha(blocks: gpd.GeoSeries, others: gpd.GeoSeries) -> float:
    own, moved = blocks.to_numpy(), others.to_crs(blocks.crs).to_numpy()
    moved = shapely.make_valid(moved[abs(shapely.bounds(moved)).max(axis=1, initial=0) < float("inf")])
    first, second = shapely.STRtree(moved).query(own, "intersects")
    parts = shapely.get_parts(shapely.union_all(shapely.intersection(own[first], moved[second])))
    wide = ~shapely.is_empty(shapely.buffer(parts, -_SLIVER_M / 2, quad_segs=1))
    return float(shapely.area(parts[wide]).sum() / 1e4)
