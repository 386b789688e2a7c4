"""No-fly zones with a ceiling: which of them a ferry may cross, and how high it must then be."""

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats, Shapes
from otala_geo.domain.terrain import Terrain
from otala_geo.flight.heights.levels import Levels
from otala_geo.flight.heights.track import Track

_FAR_BELOW_M = -1e4
_ROUND_THE_COMPASS = np.exp(2j * np.pi * np.arange(12) / 12)
_GROUND_STEP_M = 10


def no_fly_zones(zones: gpd.GeoDataFrame, aircraft_kind: str | None = None) -> gpd.GeoDataFrame:
    """The rows that bind this kind of aircraft or, with None, any kind."""
    zones = zones.reindex(columns=zones.columns.union(["ceiling_m", "aircraft_kind"], sort=False))
    binds = (
        zones["aircraft_kind"].isna() | (zones["aircraft_kind"] == aircraft_kind) | (aircraft_kind is None)
    )
    return zones[(zones["kind"] == "no_fly") & binds]


def closed_to_ferries(no_fly: gpd.GeoDataFrame, aircraft: Aircraft, flown_low: Shapes) -> shapely.Geometry:
    """What the type's ferries must go round. `flown_low` holds the ground to spray and the airfields.

    A zone is open where its ceiling is no higher than the ferry height, and there is room to climb to it.
    """
    shapes, ceilings_m = no_fly.geometry.to_numpy(), no_fly["ceiling_m"].to_numpy(float)
    is_low = (ceilings_m <= aircraft.ferry_height_m) & aircraft.has_heights
    closed, near = list(shapes[~is_low]), shapely.STRtree(flown_low)
    for zone, ceiling_m in zip(shapes[is_low], ceilings_m[is_low], strict=True):
        climb_m = ceiling_m / aircraft.gradient + aircraft.run_in_m + aircraft.swath_m
        if len(beside := flown_low[near.query(zone, "dwithin", climb_m)]):
            no_room = shapely.union_all(shapely.buffer(shapely.convex_hull(beside), climb_m))
            closed.append(zone.intersection(no_room))
    parts = shapely.get_parts(np.array(closed, dtype=object))
    return shapely.union_all(parts[shapely.area(parts) > 0])


def ceilings_along(track: Track, no_fly: gpd.GeoDataFrame, ground: Levels, terrain: Terrain | None) -> Levels:
    """The height that the zones demand along the track. Outside them it is far below the ground."""
    zones = no_fly[no_fly["ceiling_m"].notna()]
    levels = Levels.flat(_FAR_BELOW_M, track.length_m)
    if zones.empty:
        return levels
    steps = shapely.linestrings(np.stack([track.xy[:-1], track.xy[1:]], axis=1))
    step, zone = zones.sindex.query(steps, "intersects")
    parts, pair = shapely.get_parts(
        shapely.intersection(steps[step], zones.geometry.to_numpy()[zone]), return_index=True
    )
    for part, own_step, own_zone in zip(parts, step[pair], zone[pair], strict=True):
        at_m = track.along_m[own_step] + np.hypot(*(shapely.get_coordinates(part) - track.xy[own_step]).T)
        under_m = np.linspace(at_m.min(), at_m.max(), 2 + int(np.ptp(at_m) / _GROUND_STEP_M))
        base_m = ground.at(under_m).max()
        if terrain is not None:
            base_m = max(base_m, _highest_m(terrain, track.points(under_m), zones["buffer_m"].iloc[own_zone]))
        top_m = base_m + zones["ceiling_m"].iloc[own_zone]
        levels = levels.higher(Levels.step(at_m.min(), at_m.max(), top_m, _FAR_BELOW_M))
    return levels


def _highest_m(terrain: Terrain, xy: Floats, within_m: float) -> float:
    """An obstacle's foot may lie anywhere within the zone's buffer, and so uphill of the route."""
    offsets = np.outer([0.5 * within_m, 1.05 * within_m], _ROUND_THE_COMPASS).ravel()
    round_about = ((xy[:, 0] + 1j * xy[:, 1])[:, None] + offsets).ravel()
    return float(terrain.elevation_m(np.column_stack([round_about.real, round_about.imag])).max())
