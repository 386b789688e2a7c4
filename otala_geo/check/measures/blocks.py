"""Where along its route each block is sprayed, and when the aircraft gets there."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.measures.along_route import places_on_routes
from otala_geo.check.measures.plane import as_xy, ends_of, points_of
from otala_geo.check.measures.ranges import expand
from otala_geo.domain.arrays import Floats, Ints, Shapes
from otala_geo.domain.plan import Plan

_ROUTES_AT_ONCE = 500


def with_block_places(plan: Plan) -> Plan:
    """Adds to the blocks, for their first and last spray, the length flown before it and the time it is due.

    These are `start_m`, `end_m`, `start_due` and `end_due`: NaN where the pass is not on the route.
    """
    blocks = plan.blocks.copy()
    route = pd.Index(plan.routes["route_id"]).get_indexer(blocks["route_id"])
    ordered, lines = plan.passes.sort_values("seq"), plan.routes.geometry.to_numpy()
    for column, passes in (
        ("start", ordered.drop_duplicates("block_id")),
        ("end", ordered.drop_duplicates("block_id", keep="last")),
    ):
        block = pd.Index(blocks["block_id"]).get_indexer(passes["block_id"])
        start, end = ends_of(passes)
        row, at_m = places_on_routes(start, end, route[block], lines)
        block, at_m = block[row], at_m + (column == "end") * np.abs(end - start)[row]
        due = plan.routes["takeoff"].to_numpy()[route[block]] + minutes_to(plan, block, at_m, column == "end")
        # A route may fly one line twice. The place that is nearest in time is then the one meant.
        nearest = np.argsort(np.abs(due - blocks[column].to_numpy()[block]))
        found = pd.DataFrame({f"{column}_m": at_m, f"{column}_due": due}, index=block).iloc[nearest]
        blocks = blocks.join(found[~found.index.duplicated()])
    return replace(plan, blocks=blocks)


def working_lines(plan: Plan) -> Shapes:
    """For each route, the passes and turns of its blocks, without the ferries. None where it has none."""
    lines = plan.routes.geometry.to_numpy()
    blocks = plan.blocks[plan.blocks["end_m"] > plan.blocks["start_m"]]
    blocks = blocks.assign(route=pd.Index(plan.routes["route_id"]).get_indexer(blocks["route_id"]))
    working = np.full(len(lines), None, dtype=object)
    for lot, own in blocks.sort_values("route").groupby(blocks["route"] // _ROUTES_AT_ONCE):
        first, route = lot * _ROUTES_AT_ONCE, own["route"].to_numpy()
        cut_m = own[["start_m", "end_m"]].to_numpy().T
        parts = _parts(lines[first:][:_ROUTES_AT_ONCE], route - first, *cut_m)
        shapely.multilinestrings(parts, indices=route, out=working)
    return working


def minutes_to(plan: Plan, block: Ints, at_m: Floats, stops_made: float | None = None) -> Floats:
    """From the take-off until the aircraft is so far along its route, over the block in that row.

    Half of `takeoff_min` passes before the first metre. `stops_made` is the share of the block's `turn_s`
    that has passed; unless it is given, they are spread evenly along the block.
    """
    blocks = plan.blocks.sort_values(["route_id", "seq"])
    legs = blocks[["block_id", "route_id", "seq"]].merge(plan.ferries, on="route_id", suffixes=("", "_leg"))
    ferried_km = legs[legs["seq_leg"] <= legs["seq"]].groupby("block_id")["length_km"].sum()
    before = blocks.groupby("route_id")[["passes", "length_km"]].cumsum() - blocks[["passes", "length_km"]]
    own, before = plan.blocks.iloc[block], before.loc[plan.blocks.index[block]]
    ferried_km = ferried_km.reindex(own["block_id"], fill_value=0).to_numpy(float)
    route = pd.Index(plan.routes["route_id"]).get_indexer(own["route_id"])
    routes = plan.routes.assign(scale=plan.routes["length_km"] / plan.routes.length).iloc[route]
    worked_km = at_m * routes["scale"].to_numpy() - ferried_km
    share = (worked_km - before["length_km"].to_numpy()) / np.maximum(own["length_km"].to_numpy(), 1e-9)
    stops = before["passes"].to_numpy() + own["passes"].to_numpy() * (
        share.clip(0, 1) if stops_made is None else stops_made
    )
    hours = (
        ferried_km / routes["ferry_speed_kmh"]
        + worked_km / routes["speed_kmh"]
        + stops * routes["turn_s"] / 3600
    )
    return np.asarray(routes["takeoff_min"] / 2 + 60 * hours)


def _parts(lines: Shapes, line: Ints, from_m: Floats, to_m: Floats) -> Shapes:
    points, owner = points_of(lines)
    along_m = np.append(0, np.cumsum(np.abs(np.diff(points))))
    low_m, high_m = along_m[np.searchsorted(owner, line)] + [from_m, to_m]
    part, vertex = expand(np.searchsorted(along_m, low_m) - 1, np.searchsorted(along_m, high_m) + 1)
    kept_m = along_m.take(vertex, mode="clip").clip(low_m[part], high_m[part])
    return shapely.linestrings(as_xy(np.interp(kept_m, along_m, points)), indices=part)
