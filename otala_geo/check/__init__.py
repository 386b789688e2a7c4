"""Verifies a plan from its geometry and its own fleet table.

Nothing here calls the code that made the plan, so that a mistake there is not repeated here.
"""

from otala_geo.check.coverage import check_coverage
from otala_geo.check.curves import check_curves
from otala_geo.check.layers import check_layers, typed_layers, with_aircraft
from otala_geo.check.limits import check_sorties, check_times, check_units
from otala_geo.check.passes import check_loads, check_passes
from otala_geo.check.references import check_references
from otala_geo.check.totals import check_costs, check_totals
from otala_geo.domain.plan import Plan

__all__ = ["check_plan"]


def check_plan(plan: Plan) -> list[str]:
    """Every fault of a plan, as sentences. An empty list means that the plan holds.

    A plan with malformed layers or broken references cannot be measured: only those faults are given.
    """
    if faults := list(check_layers(plan)):
        return faults
    plan = typed_layers(plan)
    if faults := list(check_references(plan)):
        return faults
    plan = with_aircraft(plan)
    return [
        *check_curves(plan),
        *check_sorties(plan),
        *check_units(plan),
        *check_times(plan),
        *check_passes(plan),
        *check_loads(plan),
        *check_coverage(plan),
        *check_costs(plan),
        *check_totals(plan),
    ]
