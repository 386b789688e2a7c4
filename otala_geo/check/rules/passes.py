"""Rules on the passes: that they are flown as drawn, keep out of zones, and that none is missing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import PASS, differs, report, sum_by_route
from otala_geo.check.measures.along_route import ON_ROUTE_M, Places, places_on_routes
from otala_geo.check.measures.plane import Swaths, ends_of
from otala_geo.check.measures.zones import CONTACT_M, binds, routes_of
from otala_geo.domain.arrays import Bools, Ints
from otala_geo.domain.plan import Plan

_STRAIGHT_M = 0.01


def check_passes(plan: Plan) -> Iterator[str]:
    yield from _check_flown(plan)
    passes = plan.passes
    route = routes_of(plan, passes)
    yield from report(
        passes,
        differs(passes["swath_m"], route["swath_m"], 1e-6),
        PASS + "has a swath of {swath_m:g} m, but its aircraft sprays {sprayed_m:g} m.",
        sprayed_m=route["swath_m"],
    )
    block_route = passes["block_id"].map(plan.blocks.set_index("block_id")["route_id"])
    yield from report(
        passes,
        block_route != passes["route_id"],
        PASS + "is in block {block_id}, which another route flies.",
    )
    yield from _check_zones(plan)
    yield from _check_none_missing(plan)


def _check_flown(plan: Plan) -> Iterator[str]:
    """Each pass is a straight part of its route, in the route's direction and in the order of `seq`."""
    passes, lines = plan.passes.sort_values(["route_id", "seq"]), plan.routes.geometry.to_numpy()
    start, end = ends_of(passes)
    yield from report(passes, passes.length > np.abs(end - start) + _STRAIGHT_M, PASS + "is not straight.")

    route = pd.Index(plan.routes["route_id"]).get_indexer(passes["route_id"])
    places = places_on_routes(start, end, route, lines)
    lost = np.setdiff1d(np.arange(len(passes)), places.row)
    backward = np.isin(lost, lost[places_on_routes(end[lost], start[lost], route[lost], lines).row])
    yield from report(passes.iloc[lost], ~backward, PASS + "lies off that route.")
    yield from report(passes.iloc[lost], backward, PASS + "is drawn against the direction flown.")
    yield from report(
        passes, _out_of_order(places, route), PASS + "is flown before a pass with a lower number."
    )


def _out_of_order(places: Places, route: Ints) -> Bools:
    """Each pass takes its first place that is not behind the pass before it. These have no such place."""
    early = np.zeros(len(route), dtype=bool)
    last_row, last_route, last_m = -1, -1, 0.0
    for row, own, from_m in zip(
        places.row.tolist(), route[places.row].tolist(), places.from_m.tolist(), strict=True
    ):
        if row == last_row:
            continue
        early[row] = own == last_route and from_m < last_m - ON_ROUTE_M
        if not early[row]:
            last_row, last_route, last_m = row, own, from_m
    return early


def _check_zones(plan: Plan) -> Iterator[str]:
    if plan.zones.empty:
        return
    swaths = shapely.STRtree(Swaths.of(plan.passes).grown(-CONTACT_M).polygons())
    zone, wetting = swaths.query(plan.zones.geometry.to_numpy(), predicate="intersects")
    bound = binds(plan, zone, routes_of(plan, plan.passes)["kind"].to_numpy()[wetting])
    zone, wetting = zone[bound], wetting[bound]
    kind = np.full(len(plan.passes), "", dtype=object)
    kind[wetting] = plan.zones["kind"].str.replace("_", "-").to_numpy()[zone]
    yield from report(plan.passes, kind != "", PASS + "sprays a {kind} zone.", kind=kind)


def _check_none_missing(plan: Plan) -> Iterator[str]:
    passes, routes = plan.passes, plan.routes
    count = sum_by_route(plan, passes["route_id"], np.ones(len(passes)))
    yield from report(routes, count == 0, "Route {route_id} has no passes.")
    drawn_km = sum_by_route(plan, passes["route_id"], passes.length) / 1000
    yield from report(
        routes,
        (count > 0) & differs(routes["spray_km"], drawn_km, 0.001),
        "Route {route_id} is said to spray for {spray_km:,.3f} km, but its passes add up to "
        "{drawn_km:,.3f} km: a pass is missing, added or changed.",
        drawn_km=drawn_km,
    )
    ordered = passes[["route_id", "seq"]].sort_values(["route_id", "seq"])
    ordered["due"] = ordered.groupby("route_id").cumcount() + 1
    first = ordered[ordered["seq"] != ordered["due"]].drop_duplicates("route_id")
    yield from report(first, first["seq"] > first["due"], "Pass {due} of route {route_id} is missing.")
    yield from report(first, first["seq"] < first["due"], PASS + "repeats a number, or is numbered 0.")
