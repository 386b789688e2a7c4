"""Rules of a label that hold in any weather: its buffer, and its dose of concentrate."""

from collections.abc import Iterator

import numpy as np
import shapely

from otala_geo.check.faults import PASS, differs, report
from otala_geo.check.measures.plane import Swaths
from otala_geo.check.measures.zones import CONTACT_M, label_values, routes_of, swaths_near_zones
from otala_geo.domain.plan import Plan

_BUFFER_SHARE = 0.995  # a buffer's round corners are drawn as chords
_DOSE_TOLERANCE = 0.01


def check_labelled(plan: Plan) -> Iterator[str]:
    if plan.labels.empty:
        return
    routes = plan.routes.drop_duplicates("product")
    yield from report(
        routes,
        ~routes["product"].isin(plan.labels["product"]),
        "{name} carries the product '{product}', which is not in the products table.",
    )


def check_buffers(plan: Plan) -> Iterator[str]:
    """A zone's outline has its own buffer in it, which counts towards the label's."""
    if plan.labels.empty:
        return
    buffer_m = label_values(plan, routes_of(plan, plan.passes)["product"], "buffer_m")
    swaths = Swaths.of(plan.passes).grown(-CONTACT_M)
    row, zone = swaths_near_zones(plan, swaths, buffer_m)
    more_m = _BUFFER_SHARE * (buffer_m[row] - plan.zones["buffer_m"].to_numpy()[zone])
    zones = plan.zones.geometry.to_numpy()
    close = (more_m > 0) & shapely.dwithin(zones[zone], swaths.take(row).polygons(), more_m.clip(0))
    yield from report(
        plan.passes,
        np.isin(np.arange(len(plan.passes)), row[close]),
        PASS + "sprays nearer to a no-spray zone than the label's buffer_m of {buffer_m:g}.",
        buffer_m=buffer_m,
    )


def check_mixes(plan: Plan) -> Iterator[str]:
    if plan.labels["concentrate_l_ha"].isna().all():
        return
    routes = plan.routes.assign(dose_l_ha=label_values(plan, plan.routes["product"], "concentrate_l_ha"))
    routes = routes[routes["dose_l_ha"].notna()]
    yield from report(
        routes,
        differs(routes["concentrate_l"] + routes["water_l"], routes["load_l"], 0.02),
        "{name} is loaded with {load_l:,.1f} L, which its concentrate_l and water_l do not add up to.",
    )
    passes = plan.passes[plan.passes["route_id"].isin(routes["route_id"])]
    visits = passes[["route_id", "parcel_id"]].drop_duplicates().merge(routes, on="route_id")
    rate_l_ha = visits["parcel_id"].map(plan.parcels.set_index("parcel_id")["rate_l_ha"])
    given_l_ha = visits["concentrate_l"] / visits["load_l"] * rate_l_ha
    yield from report(
        visits,
        np.abs(given_l_ha - visits["dose_l_ha"]) > _DOSE_TOLERANCE * visits["dose_l_ha"],
        "{name} gives parcel {parcel_id} {given_l_ha:.3g} L/ha of concentrate, but the label's dose is "
        "{dose_l_ha:.3g}.",
        given_l_ha=given_l_ha,
    )
