"""Rules on the passes: that they are flown, that none is missing, and that the load is enough for them."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.check.faults import differs, report, sum_by_route
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.domain.plan import Plan

_ON_ROUTE_M = 0.25
_STRAIGHT_M = 0.01
_ZONE_CONTACT_M = 0.1  # a swath may end on a zone's edge
_LOAD_SHARE = 0.995
_PASS = "Pass {seq} of route {route_id} "


def swaths_of(passes: gpd.GeoDataFrame, inset_m: float = 0.0) -> np.ndarray:
    """The rectangle that each pass wets, less `inset_m` all round."""
    start, end = _ends(passes)
    length_m = np.hypot(*(end - start).T)[:, None]
    along = (end - start) / np.maximum(length_m, 1e-12)
    half_length = along * np.maximum(length_m / 2 - inset_m, length_m / 4)
    swath_m = passes["swath_m"].to_numpy()[:, None]
    half_width = along[:, ::-1] * [-1, 1] * np.maximum(swath_m / 2 - inset_m, swath_m / 4)
    corners = [
        (start + end) / 2 + i * half_length + j * half_width for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    return shapely.polygons(np.stack(corners, axis=1))


def check_passes(plan: Plan) -> Iterator[str]:
    passes = plan.passes
    route = plan.routes.set_index("route_id").loc[passes["route_id"]]
    start, end = _ends(passes)
    yield from report(
        passes, passes.length > np.hypot(*(end - start).T) + _STRAIGHT_M, _PASS + "is not straight."
    )
    yield from report(
        passes, ~_on_route(start, end, route.geometry.to_numpy()), _PASS + "lies off that route."
    )
    yield from report(
        passes,
        differs(passes["swath_m"], route["swath_m"], 1e-6),
        _PASS + "has a swath of {swath_m:g} m, but its aircraft sprays {sprayed_m:g} m.",
        sprayed_m=route["swath_m"],
    )
    block_route = passes["block_id"].map(plan.blocks.set_index("block_id")["route_id"])
    yield from report(
        passes,
        block_route != passes["route_id"],
        _PASS + "is in block {block_id}, which another route flies.",
    )
    yield from _check_zones(plan)
    yield from _check_none_missing(plan)


def check_loads(plan: Plan) -> Iterator[str]:
    passes, routes = plan.passes, plan.routes
    parcel = plan.parcels.set_index("parcel_id").loc[passes["parcel_id"]]
    sprayed_ha = (passes.length * passes["swath_m"]).to_numpy() / 10_000
    sprayed_l = sum_by_route(plan, passes["route_id"], sprayed_ha * parcel["rate_l_ha"].to_numpy())
    yield from report(
        routes,
        routes["load_l"] < _LOAD_SHARE * sprayed_l - 0.05,
        "Route {route_id} is loaded with {load_l:,.1f} L, but its passes spray {sprayed_l:,.1f} L.",
        sprayed_l=sprayed_l,
    )
    blocks = plan.blocks
    blocks_l = sum_by_route(plan, blocks["route_id"], blocks["load_l"])
    yield from report(
        routes,
        differs(routes["load_l"], blocks_l),
        "Route {route_id} is loaded with {load_l:,.1f} L, but its blocks take {blocks_l:,.1f} L.",
        blocks_l=blocks_l,
    )

    visits = passes[["route_id", "parcel_id"]].assign(
        status=parcel["status"].to_numpy(),
        wanted=parcel["product"].to_numpy(),
        carried=routes.set_index("route_id")["product"].loc[passes["route_id"]].to_numpy(),
    )
    visits = visits.drop_duplicates(["route_id", "parcel_id"])
    yield from report(
        visits,
        visits["wanted"] != visits["carried"],
        "Route {route_id} carries the product '{carried}', but sprays parcel {parcel_id}, "
        "which takes '{wanted}'.",
    )
    yield from report(
        visits,
        visits["status"].isin(["untreated", "skipped"]),
        "Route {route_id} sprays parcel {parcel_id}, whose status is {status}.",
    )


def _ends(passes: gpd.GeoDataFrame) -> tuple[Floats, Floats]:
    lines = passes.geometry.to_numpy()
    points, count = shapely.get_coordinates(lines), shapely.get_num_points(lines)
    return points[np.cumsum(count) - count], points[np.cumsum(count) - 1]


def _on_route(start: Floats, end: Floats, routes: np.ndarray) -> Bools:
    shapely.prepare(routes)
    near = [
        shapely.dwithin(routes, shapely.points(at), _ON_ROUTE_M) for at in (start, (start + end) / 2, end)
    ]
    shapely.destroy_prepared(routes)
    return np.all(near, axis=0)


def _check_zones(plan: Plan) -> Iterator[str]:
    if plan.zones.empty:
        return
    swaths = shapely.STRtree(swaths_of(plan.passes, _ZONE_CONTACT_M))
    zone, wetting = swaths.query(plan.zones.geometry.to_numpy(), predicate="intersects")
    kind = np.full(len(plan.passes), "", dtype=object)
    kind[wetting] = plan.zones["kind"].str.replace("_", "-").to_numpy()[zone]
    yield from report(plan.passes, kind != "", _PASS + "sprays a {kind} zone.", kind=kind)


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
    yield from report(first, first["seq"] < first["due"], _PASS + "repeats a number, or is numbered 0.")
