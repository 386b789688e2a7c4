"""Rules on each parcel's row: its area, demand, coverage, status and reason."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import AREA_TOLERANCE, report
from otala_geo.check.measures.ground import not_done, open_ground, without
from otala_geo.check.measures.plane import Swaths
from otala_geo.check.measures.wet import wet_share
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.dry import load_symbol
from otala_geo.domain.plan import ALREADY_TREATED, TREATED_COVERAGE, Plan

_COVERAGE_TOLERANCE = 0.003
_ROUNDING_HA = 0.005
_WIDEST_SLIVER_M = 40  # the plan does not store the swaths of the record, and half of one may be this wide


def check_coverage(plan: Plan) -> Iterator[str]:
    parcels = plan.parcels
    status = parcels["status"]
    yield from report(
        parcels,
        (status != "treated") & (parcels["reason"].str.strip() == ""),
        "Parcel {parcel_id} has the status {status}, but the plan does not say why.",
    )
    yield from _check_finished(plan, parcels[parcels["reason"] == ALREADY_TREATED])
    parcels = parcels[status != "skipped"]
    status, stated = parcels["status"], parcels["coverage"].to_numpy()
    ground, doubt = open_ground(plan, parcels)
    left = not_done(plan, parcels, ground)
    yield from _check_demand(parcels, left, doubt, load_symbol(plan))

    left_m2, ground_m2 = shapely.area([left, ground])
    left_share = np.divide(left_m2, ground_m2, out=np.ones(len(left)), where=ground_m2 > 0)
    own, most = (1 - left_share * (1 - share) for share in _wet_shares(plan, parcels, left))
    flown = status.isin(["treated", "partial"]).to_numpy()
    highest = most / np.maximum(1 - doubt, 1e-9) + _COVERAGE_TOLERANCE
    short = (status == "treated") & (np.minimum(highest, stated + 1e-4) < TREATED_COVERAGE)
    for broken, sentence in (
        (short, "has the status treated, but only {least:.1%} of it is covered."),
        (
            (status != "treated") & (stated > TREATED_COVERAGE + 1e-4),
            "is said to be {coverage:.1%} covered, so its status should be treated, not {status}.",
        ),
        (
            (stated > np.minimum(highest, 1 + 1e-6))
            | (flown & (stated < own - doubt - 5 * _COVERAGE_TOLERANCE)),
            "is said to be {coverage:.1%} covered, but its swaths cover {most:.1%}.",
        ),
    ):
        least = np.minimum(most, stated)
        yield from report(parcels, broken, "Parcel {parcel_id} " + sentence, most=most, least=least)


def _check_finished(plan: Plan, parcels: pd.DataFrame) -> Iterator[str]:
    """A parcel is skipped as already treated only if the record covers it, but for slivers."""
    if parcels.empty:
        return
    ground, _ = open_ground(plan, parcels)
    others = plan.parcels.geometry.to_numpy()
    row, other = shapely.STRtree(others).query(ground, predicate="intersects")
    distinct = other != parcels.index.to_numpy()[row]
    left = not_done(plan, parcels, without(ground, row[distinct], others[other[distinct]]))
    wide = np.flatnonzero(shapely.area(left) > (1 - TREATED_COVERAGE) * shapely.area(ground))
    lacking = np.zeros(len(left), dtype=bool)
    lacking[wide] = ~shapely.is_empty(shapely.buffer(left[wide], -_WIDEST_SLIVER_M / 2))
    yield from report(
        parcels,
        lacking,
        "Parcel {parcel_id} is skipped as already treated, but {left_ha:,.2f} ha of it are not done.",
        left_ha=shapely.area(left) / 10_000,
    )


def _check_demand(parcels: pd.DataFrame, ground: np.ndarray, doubt: Floats, amount: str) -> Iterator[str]:
    whole_ha, open_ha = parcels.area.to_numpy() / 10_000, shapely.area(ground) / 10_000
    stated_ha, rate, demand_l = (
        parcels[column].to_numpy() for column in ("area_ha", "rate_l_ha", "demand_l")
    )
    slack_ha = whole_ha * AREA_TOLERANCE + open_ha * doubt + _ROUNDING_HA
    # Ground that two parcels share is in the demand of only one of them.
    least_ha = open_ha.copy()
    low = np.flatnonzero(demand_l < rate * (open_ha - slack_ha))
    parcel, other = _overlaps(ground, low)
    least_ha[low] = shapely.area(without(ground, parcel, ground[other])[low]) / 10_000
    yield from report(
        parcels,
        (demand_l > rate * (open_ha + slack_ha)) | (demand_l < rate * (least_ha - slack_ha)),
        "Parcel {parcel_id} is said to need {demand_l:,.1f} {amount}, but {open_ha:,.2f} ha at "
        "{rate_l_ha:g} {amount}/ha need {needed_l:,.1f} {amount}.",
        open_ha=open_ha,
        needed_l=open_ha * rate,
        amount=amount,
    )
    yield from report(
        parcels,
        np.abs(stated_ha - whole_ha) > slack_ha,
        "Parcel {parcel_id} is said to have {area_ha:,.2f} ha, but its outline has {whole_ha:,.2f} ha.",
        whole_ha=whole_ha,
    )


def _wet_shares(plan: Plan, parcels: pd.DataFrame, ground: np.ndarray) -> tuple[Floats, Floats]:
    """The share of each parcel's ground under its own product, and with what it shares with others added."""
    swaths = Swaths.of(plan.passes)
    sprayed = plan.routes.set_index("route_id")["product"].loc[plan.passes["route_id"]].to_numpy()
    product = parcels["product"].to_numpy()
    own = np.zeros(len(parcels))
    swaths_by_product = pd.Series(sprayed).groupby(sprayed).indices
    for name, rows in parcels.groupby("product").indices.items():
        own[rows] = wet_share(ground[rows], swaths.take(swaths_by_product.get(name, slice(0))))

    claimed = np.maximum(parcels["coverage"], TREATED_COVERAGE * (parcels["status"] == "treated"))
    parcel, other = _overlaps(ground, np.flatnonzero(claimed > own + _COVERAGE_TOLERANCE))
    most, sharing = own.copy(), np.unique(parcel)
    if len(sharing):
        alone = without(ground, parcel, ground[other])[sharing]
        alone_by_own = np.zeros(len(sharing))
        for name in set(product[sharing]):
            rows = product[sharing] == name
            alone_by_own[rows] = wet_share(alone[rows], swaths.take(swaths_by_product.get(name, slice(0))))
        # Any product counts, except on the ground that the parcel has to itself.
        wrongly_wet_m2 = (wet_share(alone, swaths) - alone_by_own) * shapely.area(alone)
        most[sharing] = wet_share(ground[sharing], swaths) - wrongly_wet_m2 / shapely.area(ground[sharing])
    return own, most


def _overlaps(ground: np.ndarray, asked: Ints) -> tuple[Ints, Ints]:
    """Pairs of one of the parcels `asked` and another that it meets."""
    row, other = shapely.STRtree(ground).query(ground[asked], predicate="intersects")
    distinct = asked[row] != other
    return asked[row][distinct], other[distinct]
