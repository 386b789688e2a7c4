"""The heights of a plan: each route's profile, the ground under it, and the altitude of each move by air."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import PROFILE_FIGURES, Plan
from otala_geo.domain.site import Site
from otala_geo.domain.terrain import Terrain
from otala_geo.flight.heights.ceilings import no_fly_zones
from otala_geo.flight.heights.profile import Profile, ground_along, profile_of
from otala_geo.flight.heights.track import Track, track_of
from otala_geo.ingest.findings import counted, listed

TOO_HIGH_M = 3  # above the spraying height: a pass flown higher is reported


def with_profiles(plan: Plan, site: Site, fixed_deg: Floats) -> Plan:
    """The plan as it is, if no type has heights. `fixed_deg` is that of `Targets`."""
    fleet = {aircraft.id: aircraft for aircraft in site.fleet if aircraft.has_heights}
    if not fleet:
        return plan
    terrain, no_fly = site.terrain, {a.kind: no_fly_zones(plan.zones, a.kind) for a in fleet.values()}
    ends = shapely.get_coordinates(plan.passes.geometry.to_numpy()).reshape(-1, 2, 2)
    passes_of, block_ids = plan.passes.groupby("route_id").indices, plan.passes["block_id"].to_numpy()
    rows, lines, grounds = [], [], []
    for route in plan.routes[plan.routes["aircraft_id"].isin(fleet)].itertuples():
        own, aircraft = passes_of[route.route_id], fleet[route.aircraft_id]
        line = shapely.get_coordinates(route.geometry)
        track = track_of(line, ends[own], block_ids[own], f"Route {route.route_id}")
        profile = profile_of(track, aircraft, no_fly[aircraft.kind], terrain)
        highest_ground_m = np.nan if terrain is None else profile.ground.z_m.max()
        too_high_km = _too_high_m(track, profile, aircraft.spray_height_m + TOO_HIGH_M) / 1000
        rows.append((route.route_id, profile.flight.z_m.max(), highest_ground_m, too_high_km))
        lines.append(track.in_3d(profile.flight))
        grounds.append(track.in_3d(profile.ground))
    table = pd.DataFrame(rows, columns=["route_id", *PROFILE_FIGURES], dtype=float).astype({"route_id": int})
    profiles = gpd.GeoDataFrame(table, geometry=lines, crs=plan.routes.crs)
    ground = gpd.GeoDataFrame(table[["route_id"]], geometry=grounds, crs=plan.routes.crs)
    altitudes_m = [
        _highest_ground_m(move.geometry, terrain) + fleet[move.aircraft_id].ferry_height_m
        if move.mode == "air" and move.aircraft_id in fleet
        else np.nan
        for move in plan.moves.itertuples()
    ]
    on_contour = site.parcels["parcel_id"][np.isfinite(fixed_deg) & site.parcels["heading_deg"].isna()]
    return replace(
        plan,
        profiles=profiles,
        ground_profiles=ground.iloc[:0] if terrain is None else ground,
        moves=plan.moves.assign(altitude_m=altitudes_m) if len(plan.moves) else plan.moves,
        summary=plan.summary
        | {
            "height_reference": "ground" if terrain is None else "sea-level",
            "notes": [*plan.summary["notes"], *_notes(profiles, plan, terrain, list(on_contour))],
        },
    )


def _too_high_m(track: Track, profile: Profile, limit_m: float) -> float:
    """The length of the passes that is flown more than the limit above the ground."""
    height = profile.flight + -profile.ground
    at_m = np.union1d(np.arange(0, track.length_m, 5.0), track.spans_m)
    middle_m = (at_m[:-1] + at_m[1:]) / 2
    on_pass = np.searchsorted(track.spans_m.ravel(), middle_m) % 2 == 1
    return float(np.diff(at_m)[on_pass & (height.at(middle_m) > limit_m)].sum())


def _highest_ground_m(line: shapely.LineString, terrain: Terrain | None) -> float:
    track = track_of(shapely.get_coordinates(line), np.empty((0, 2, 2)), [], "A move")
    return float(ground_along(track, terrain).z_m.max())


def _notes(
    profiles: gpd.GeoDataFrame, plan: Plan, terrain: Terrain | None, on_contour: list[str]
) -> Iterator[str]:
    if terrain is not None:
        yield (
            f"The terrain is a grid of {round(terrain.cell_m, 1):g} m cells. Such a grid cannot set a "
            "spraying height: it may be many metres out, and misses trees and roofs. Hold that height by eye "
            "or by rangefinder."
        )
        yield from terrain.notes()
    if on_contour:
        yield (
            f"Passes follow the contour, whatever the wind, on {counted(len(on_contour), 'parcel')} steeper "
            f"than the aircraft can climb: {listed(on_contour)}."
        )
    if len(high := profiles[profiles["too_high_km"] > 0]):
        share = high["too_high_km"].sum() / plan.summary["spray_km"]
        yield (
            f"{max(share, 0.001):.1%} of the passes' length is flown over {TOO_HIGH_M} m above the spraying "
            "height, because the ground there or beyond is steeper than the aircraft can climb. Expect more "
            f"drift on route {listed(high['route_id'])}. If the aircraft climbs better, give its climb_pct."
        )
