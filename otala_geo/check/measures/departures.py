"""A timed plan's sorties and moves as one list, in each unit's order."""

import pandas as pd

from otala_geo.check.measures.zones import label_values
from otala_geo.domain.plan import Plan


def departures(plan: Plan) -> pd.DataFrame:
    """Each leaves `from_id` at `start` and is at `to_id` by `end`.

    `after` says what the unit did before: "sortie", "move" or "". `ready` is when it could leave at the
    earliest, and NaN for its first departure. `rinse_min` is the part of its wait that rinsing takes.
    """
    routes, moves = plan.routes, plan.moves
    shared = ["name", "aircraft_id", "unit", "minutes", "turnaround_min"]
    sorties = routes[[*shared, "sortie", "product"]].assign(
        step="sortie",
        mode="air",
        from_id=routes["airfield_id"],
        to_id=routes["airfield_id"],
        start=routes["takeoff"],
        end=routes["landing"],
    )
    moves = moves[[*shared, "mode", "from_id", "to_id", "start", "end"]].assign(
        step="move", sortie=moves["before_sortie"]
    )
    table = pd.concat([moves, sorties]).sort_values(["aircraft_id", "unit", "sortie", "step"])
    table = table.reset_index(drop=True)
    before = table.groupby(["aircraft_id", "unit"])[["step", "end", "product"]].shift()
    rinse_min = pd.Series(label_values(plan, before["product"], "rinse_min")).fillna(0)
    rinse_min *= before["product"] != table["product"].bfill()  # a move leads to the next sortie's product
    ready = before["end"] + (before["step"] == "sortie") * (table["turnaround_min"] + rinse_min)
    return table.assign(after=before["step"].fillna(""), rinse_min=rinse_min, ready=ready)
