"""Rules on each pass's rate, and on how often the spray is switched."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import BLOCK, PASS, differs, report
from otala_geo.check.measures.plane import Swaths, ends_of
from otala_geo.domain.plan import Plan

_RATE_SLACK = 1e-4
_NO_GAP_M = 0.01
_STRETCH_SLACK_M = 0.05


def with_pass_rates(plan: Plan) -> Plan:
    """A pass of release 1 has its parcel's rate."""
    own = plan.passes["parcel_id"].map(plan.parcels.set_index("parcel_id")["rate_l_ha"]).astype(float)
    return replace(plan, passes=plan.passes.assign(rate_l_ha=plan.passes["rate_l_ha"].fillna(own)))


def check_rates(plan: Plan) -> Iterator[str]:
    """A pass's rate lies between the least and the most that the ground under its swath asks for."""
    passes, parcels = plan.passes, plan.parcels[plan.parcels["rate_l_ha"] > 0]
    prescribed = passes["parcel_id"].isin(plan.prescription["parcel_id"].unique())
    own = passes["parcel_id"].map(plan.parcels.set_index("parcel_id")["rate_l_ha"])
    passes = passes[prescribed | differs(passes["rate_l_ha"], own, 1e-6)]
    if passes.empty:
        return
    zones = pd.concat(
        [parcels[~parcels["parcel_id"].isin(plan.prescription["parcel_id"])], plan.prescription]
    )
    row, zone = shapely.STRtree(zones.geometry.to_numpy()).query(Swaths.of(passes).polygons(), "intersects")
    asked = pd.Series(zones["rate_l_ha"].to_numpy()[zone]).groupby(row).agg(["min", "max"])
    least, most = asked.reindex(range(len(passes))).to_numpy().T
    yield from report(
        passes,
        (passes["rate_l_ha"] < least * (1 - _RATE_SLACK)) | (passes["rate_l_ha"] > most * (1 + _RATE_SLACK)),
        PASS + "has a rate of {rate_l_ha:g}, but the ground under it asks for {least:g} to {most:g}.",
        least=least,
        most=most,
    )
    blocks = plan.passes.groupby(["route_id", "block_id"], as_index=False)["rate_l_ha"].agg(["min", "max"])
    blocks = blocks.join(plan.routes.set_index("route_id")[["aircraft_id", "variable_rate"]], on="route_id")
    yield from report(
        blocks,
        differs(blocks["min"], blocks["max"], 1e-6) & (blocks["variable_rate"] == 0),
        BLOCK + "changes its rate, but {aircraft_id} has no variable_rate.",
    )


def check_stretches(plan: Plan) -> Iterator[str]:
    least_m = plan.routes.set_index("route_id")["min_stretch_m"]
    passes = plan.passes.assign(least_m=plan.passes["route_id"].map(least_m))
    passes = passes[passes["least_m"] > 0].sort_values(["route_id", "seq"])
    if passes.empty:
        return
    start, end = ends_of(passes)
    ahead = (start - np.roll(end, 1)) * np.exp(-1j * np.angle(end - start))
    same_line = (
        (passes["block_id"] == passes["block_id"].shift())
        & (abs(ahead.imag) < _NO_GAP_M)
        & (ahead.real > -_NO_GAP_M)
    )
    gap_m = np.where(same_line, ahead.real, np.inf)
    begins = gap_m > _NO_GAP_M
    run_m = np.bincount(np.cumsum(begins) - 1, abs(end - start))
    for length_m, state in ((run_m, "begins a run"), (gap_m[begins], "follows a gap")):
        yield from report(
            passes[begins],
            length_m < passes["least_m"][begins] - _STRETCH_SLACK_M,
            PASS + state + " of only {length_m:,.1f} m, but the fleet's min_stretch_m is {least_m:g}.",
            length_m=length_m,
        )
