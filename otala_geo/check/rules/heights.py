"""Rules on the profiles: that each follows its route, clears what is under it, and can be flown."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import report
from otala_geo.check.measures.along_route import places_on_routes
from otala_geo.check.measures.plane import points_of
from otala_geo.check.measures.zones import binds
from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import Plan

_ON_ROUTE_M = 0.05
_HEIGHT_TOLERANCE_M = 0.02
_GROUND_TOLERANCE_M = 0.11  # by which the stored ground is simplified
_TERRAIN_TOLERANCE = 0.1  # the share of the spraying height that simplifying may take off
_TOO_HIGH_M = 3  # above the spraying height
_FULL_HEIGHT_SHARE = 0.45  # of its gradient: an aircraft leaves the ground at least this steeply
_RUN_IN_LEVEL_M, _SHORT_GAP_S = 100, 4  # flown at spraying height before a pass, and between two
_STEP_M = 10


def check_profiles(plan: Plan) -> Iterator[str]:
    routes, has_terrain = plan.routes, plan.summary.get("height_reference") == "sea-level"
    wanted = (routes["spray_height_m"] > 0).to_numpy()
    lines = {}
    for name, needed in (("profiles", wanted), ("ground_profiles", wanted & has_terrain)):
        layer = getattr(plan, name)
        count = routes["route_id"].map(layer["route_id"].value_counts()).fillna(0).to_numpy()
        sentence = f"{{name}} has {{found:.0f}} lines in the {name} layer, and should have {{due:d}}."
        yield from report(routes, count != needed, sentence, found=count, due=needed.astype(int))
        lines[name] = dict(zip(layer["route_id"], layer.geometry, strict=True))
        wanted = wanted & (count == needed)
    stated_km = dict(zip(plan.profiles["route_id"], plan.profiles["too_high_km"], strict=True))
    passes_of = plan.passes.groupby("route_id").indices
    faults: dict[str, list[str]] = {}
    for route in routes[wanted].itertuples():
        passes = plan.passes.iloc[passes_of.get(route.route_id, [])].sort_values("seq")
        profile, ground = lines["profiles"][route.route_id], lines["ground_profiles"].get(route.route_id)
        for rule, text in _faults(plan, route, profile, ground, passes, stated_km[route.route_id]):
            faults.setdefault(rule, []).append(f"The profile of route {route.route_id} {text}.")
    for texts in faults.values():
        yield from report(pd.DataFrame({"text": texts}), np.ones(len(texts), dtype=bool), "{text}")


def _faults(
    plan: Plan, route: Any, profile: shapely.LineString, ground: Any, passes: pd.DataFrame, stated_km: float
) -> Iterator[tuple[str, str]]:
    """Each fault, with a name for its rule."""
    if not all(_follows(line, route.geometry) for line in (profile, ground or profile)):
        yield "line", "does not follow the route's line, or lacks heights"
        return
    (along_m, z_m), (ground_at_m, ground_m) = _heights(profile), _heights(ground or profile)
    if ground is None:
        ground_m = np.zeros(len(ground_at_m))

    def height_m(at_m: Floats) -> Floats:
        return np.interp(at_m, along_m, z_m) - np.interp(at_m, ground_at_m, ground_m)

    gradient = route.climb_pct / 100
    if (excess_m := np.abs(np.diff(z_m)) - 1.001 * gradient * np.diff(along_m)).max() > _HEIGHT_TOLERANCE_M:
        at_km = along_m[excess_m.argmax()] / 1000
        yield "steep", f"is steeper than {route.climb_pct:g}%, {at_km:,.1f} km from its start"
    slack_m = _HEIGHT_TOLERANCE_M + (_GROUND_TOLERANCE_M if ground else 0)
    loose_m = slack_m + (_TERRAIN_TOLERANCE * route.spray_height_m if ground else 0)
    spans_m = _spans_m(route.geometry, passes)
    at_m = np.unique(np.r_[along_m, ground_at_m, spans_m.ravel(), np.arange(0, along_m[-1], _STEP_M)])
    heights_m = height_m(at_m)
    least_m = _least_heights_m(at_m, spans_m, route, passes, _FULL_HEIGHT_SHARE * gradient)
    if (lacking_m := least_m - heights_m).max() > loose_m:
        worst = lacking_m.argmax()
        yield (
            "low",
            f"is {heights_m[worst]:,.1f} m above the ground {at_m[worst] / 1000:,.1f} km from its start, "
            f"where it needs {least_m[worst]:,.1f} m",
        )
    middle_m = (at_m[:-1] + at_m[1:]) / 2
    is_high = height_m(middle_m) > route.spray_height_m + _TOO_HIGH_M + slack_m
    high_km = np.diff(at_m)[is_high & (np.searchsorted(spans_m.ravel(), middle_m) % 2 == 1)].sum() / 1000
    if high_km > 1.2 * stated_km + 2 * _STEP_M / 1000:
        yield "high", f"sprays {high_km:,.2f} km from too high, but states {stated_km:,.2f} km"
    if (under_m := _under_ceilings_m(plan, route.kind, profile, along_m, height_m)) > slack_m:
        yield "ceiling", f"is {under_m:,.1f} m under the ceiling of a no-fly zone that it crosses"


def _heights(line: shapely.LineString) -> tuple[Floats, Floats]:
    """How far along the line each vertex is, and its height."""
    xyz = shapely.get_coordinates(line, include_z=True)
    return np.r_[0, np.cumsum(np.hypot(*np.diff(xyz[:, :2], axis=0).T))], xyz[:, 2]


def _follows(line: shapely.LineString, route: shapely.LineString) -> bool:
    (along_m, z_m), (route_m, _) = _heights(line), _heights(route)
    at_m = np.r_[along_m, route_m]
    own, planned = points_of(np.array([line]))[0], points_of(np.array([route]))[0]
    apart_m = np.abs(np.interp(at_m, along_m, own) - np.interp(at_m, route_m, planned))
    return bool(np.isfinite(z_m).all() and apart_m.max() <= _ON_ROUTE_M)


def _spans_m(route: shapely.LineString, passes: pd.DataFrame) -> Floats:
    """Where along the route each pass starts and ends. One that is not flown is another rule's fault."""
    lines = passes["geometry"].to_numpy()
    start, end = (points_of(shapely.get_point(lines, index))[0] for index in (0, -1))
    places = places_on_routes(start, end, np.zeros(len(lines), dtype=np.int64), np.array([route]))
    spans_m, reached_m, length_m = [], 0.0, np.abs(end - start)
    placed = np.zeros(len(lines), dtype=bool)
    for row, from_m in zip(*places, strict=True):
        if not placed[row] and from_m >= reached_m - 0.5:
            spans_m.append((max(from_m, reached_m), max(from_m + length_m[row], reached_m)))
            placed[row], reached_m = True, spans_m[-1][1]
    return np.array(spans_m).reshape(-1, 2)


def _least_heights_m(
    at_m: Floats, spans_m: Floats, route: Any, passes: pd.DataFrame, gradient: float
) -> Floats:
    """The spraying height on a pass. From there it rises to the turn height, or on a ferry to a ferry's."""
    if len(spans_m) != len(passes):
        return np.full(len(at_m), route.spray_height_m)
    leg = np.searchsorted(spans_m[:, 1], at_m)  # a pass counts with the leg that leads to it
    from_m, to_m = np.r_[-np.inf, spans_m[:, 1]], np.r_[spans_m[:, 0], np.inf]
    block_ids = passes["block_id"].to_numpy()
    is_ferry = np.r_[True, block_ids[1:] != block_ids[:-1], True][: len(to_m)]
    full_m = np.where(is_ferry, route.ferry_height_m, route.turn_height_m)
    full_m[~is_ferry & (to_m - from_m < _SHORT_GAP_S * route.speed_kmh / 3.6 + 1)] = route.spray_height_m
    away_m = np.minimum(at_m - from_m[leg], to_m[leg] - _RUN_IN_LEVEL_M - at_m) - 0.5
    return np.minimum(route.spray_height_m + gradient * away_m.clip(0), full_m[leg])


def _under_ceilings_m(
    plan: Plan, kind: str, profile: shapely.LineString, along_m: Floats, height_m: Any
) -> float:
    """The most by which the profile is inside a zone that has a ceiling."""
    rows = np.flatnonzero((plan.zones["kind"] == "no_fly") & np.isfinite(plan.zones["ceiling_m"]))
    zones = plan.zones.iloc[rows[binds(plan, rows, kind)]]
    if zones.empty:
        return 0.0
    xy = shapely.get_coordinates(profile)
    steps = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
    zone, step = shapely.STRtree(steps).query(zones.geometry.to_numpy(), "intersects")
    inside = shapely.intersection(steps[step], shapely.buffer(zones.geometry.to_numpy()[zone], -_ON_ROUTE_M))
    points, pair = shapely.get_coordinates(shapely.segmentize(inside, _STEP_M), return_index=True)
    at_m = along_m[step[pair]] + np.hypot(*(points - xy[step[pair]]).T)
    return float((zones["ceiling_m"].to_numpy()[zone[pair]] - height_m(at_m)).max(initial=0))
