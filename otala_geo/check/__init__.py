"""Verifies a plan from its geometry and its own tables.

Nothing here calls the code that made the plan, so that a mistake there is not repeated here.
To add a subject, declare the columns that it reads in `form/columns.py`, write a file in `rules/`, and list
its rules in `_RULES`.
"""

from otala_geo.check.form.layers import check_layers
from otala_geo.check.form.references import check_references
from otala_geo.check.form.typed import typed_layers
from otala_geo.check.measures.engine import with_aircraft
from otala_geo.check.rules import (
    clock,
    coverage,
    curves,
    loads,
    moves,
    parcel_rules,
    passes,
    sorties,
    totals,
    units,
)
from otala_geo.domain.plan import Plan

__all__ = ["check_plan"]

_RULES = (
    curves.check_curves,
    curves.check_ferries,
    curves.check_move_lines,
    sorties.check_sorties,
    sorties.check_fuel,
    sorties.check_airfields,
    moves.check_bases,
    moves.check_moves,
    units.check_units,
    clock.check_times,
    passes.check_passes,
    loads.check_loads,
    parcel_rules.check_aircraft_types,
    parcel_rules.check_headings,
    parcel_rules.check_impossible_flights,
    coverage.check_coverage,
    totals.check_costs,
    totals.check_totals,
)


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
    return [fault for rule in _RULES for fault in rule(plan)]
