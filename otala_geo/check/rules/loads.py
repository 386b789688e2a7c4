"""Rules on what each sortie carries: enough for its passes, and the product of their parcels."""

from collections.abc import Iterator

from otala_geo.check.faults import differs, report, sum_by_route
from otala_geo.domain.dry import load_symbol
from otala_geo.domain.plan import Plan

_LOAD_SHARE = 0.995


def check_loads(plan: Plan) -> Iterator[str]:
    passes, routes = plan.passes, plan.routes
    parcel = plan.parcels.set_index("parcel_id").loc[passes["parcel_id"]]
    sprayed_ha = (passes.length * passes["swath_m"]).to_numpy() / 10_000
    sprayed_l = sum_by_route(plan, passes["route_id"], sprayed_ha * passes["rate_l_ha"].to_numpy())
    yield from report(
        routes,
        routes["load_l"] < _LOAD_SHARE * sprayed_l - 0.05,
        "Route {route_id} is loaded with {load_l:,.1f} {amount}, but its passes spray "
        "{sprayed_l:,.1f} {amount}.",
        sprayed_l=sprayed_l,
        amount=load_symbol(plan),
    )
    blocks = plan.blocks
    blocks_l = sum_by_route(plan, blocks["route_id"], blocks["load_l"])
    yield from report(
        routes,
        differs(routes["load_l"], blocks_l),
        "Route {route_id} is loaded with {load_l:,.1f} {amount}, but its blocks take "
        "{blocks_l:,.1f} {amount}.",
        blocks_l=blocks_l,
        amount=load_symbol(plan),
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
