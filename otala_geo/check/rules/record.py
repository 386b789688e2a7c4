"""Rules on a plan that goes on from a record: no second dose, and each unit as the record left it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import BLOCK, report
from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.plan import Plan

_MOST_TWICE = 0.5  # of a block's passes may lie over done ground: a neighbour's spill can cover a narrow one


def check_second_dose(plan: Plan) -> Iterator[str]:
    if plan.done.empty:
        return
    lines, done = plan.passes.geometry.to_numpy(), plan.done.geometry.to_numpy()
    product = plan.routes.set_index("route_id")["product"].loc[plan.passes["route_id"]].to_numpy()
    area, line = shapely.STRtree(lines).query(done, predicate="intersects")
    alike = product[line] == plan.done["product"].to_numpy()[area]
    area, line = area[alike], line[alike]
    twice_m = np.bincount(line, shapely.length(shapely.intersection(lines[line], done[area])), len(lines))
    passes = pd.DataFrame(plan.passes[["route_id", "block_id"]]).assign(
        twice_m=twice_m, all_m=shapely.length(lines)
    )
    blocks = passes.groupby(["route_id", "block_id"], as_index=False).sum()
    yield from report(
        blocks,
        blocks["twice_m"] > _MOST_TWICE * blocks["all_m"],
        BLOCK + "sprays {twice_m:,.0f} m of its passes over ground that is already done.",
    )


def check_fleet_at_start(plan: Plan) -> Iterator[str]:
    standing, grounded = plan.summary.get("standing", {}), plan.summary.get("grounded", [])
    if not isinstance(standing, dict) or not isinstance(grounded, list):
        yield "The summary's standing or grounded cannot be read."
        return
    first = plan.routes[plan.routes["sortie"] == 1][["aircraft_id", "unit", "airfield_id"]]
    moves = plan.moves[plan.moves["before_sortie"] == 1][["aircraft_id", "unit", "from_id"]]
    first = first.merge(moves, how="left", on=["aircraft_id", "unit"])
    first["label"] = [unit_label(*unit) for unit in zip(first["aircraft_id"], first["unit"], strict=True)]
    first["start"] = first["from_id"].where(first["from_id"].notna(), first["airfield_id"])
    first["left_at"] = first["label"].map(standing)
    yield from report(first, first["label"].isin(grounded), "{label} flies, but it is grounded.")
    yield from report(
        first,
        first["left_at"].notna() & (first["left_at"] != first["start"]),
        "{label} starts from {start}, but the record left it at {left_at}.",
    )
