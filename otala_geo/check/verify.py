"""Runs every rule on a plan."""

from otala_geo.check.form.layers import check_layers, check_one_sort
from otala_geo.check.form.references import check_references
from otala_geo.check.form.timing import UnreadableTimingError, check_times_given, timing_of
from otala_geo.check.form.typed import typed_layers
from otala_geo.check.measures.blocks import with_block_places
from otala_geo.check.measures.energy import with_energy
from otala_geo.check.measures.engine import with_aircraft
from otala_geo.check.rules import (
    batteries,
    coverage,
    curves,
    heights,
    loads,
    moves,
    parcel_rules,
    passes,
    rates,
    record,
    sorties,
    totals,
    units,
)
from otala_geo.check.rules.clock import figures, hours, sequence, traffic
from otala_geo.check.rules.label import products, weather
from otala_geo.domain.dry import with_amounts
from otala_geo.domain.plan import Plan

_RULES = (
    curves.check_curves,
    curves.check_ferries,
    curves.check_move_lines,
    heights.check_profiles,
    sorties.check_sorties,
    sorties.check_fuel,
    batteries.check_energy,
    batteries.check_control_radius,
    sorties.check_airfields,
    moves.check_bases,
    moves.check_moves,
    units.check_units,
    sequence.check_times,
    passes.check_passes,
    loads.check_loads,
    rates.check_rates,
    rates.check_stretches,
    products.check_labelled,
    products.check_buffers,
    products.check_mixes,
    parcel_rules.check_aircraft_types,
    parcel_rules.check_pins,
    parcel_rules.check_headings,
    parcel_rules.check_impossible_flights,
    coverage.check_coverage,
    record.check_second_dose,
    record.check_fleet_at_start,
    totals.check_costs,
    totals.check_totals,
)
_RULES_ON_THE_CLOCK = (
    hours.check_hours,
    hours.check_daylight,
    sequence.check_block_times,
    sequence.check_windows,
    batteries.check_charging,
    traffic.check_takeoffs,
    traffic.check_bays,
    traffic.check_separation,
    weather.check_weather,
    figures.check_finish,
    figures.check_overnight,
)


def check_plan(plan: Plan) -> list[str]:
    """Every fault of a plan, as sentences. An empty list means that the plan holds.

    A plan with malformed layers or broken references cannot be measured: only those faults are given.
    """
    plan, faults = measurable(plan)
    if faults:
        return faults
    faults = [fault for rule in _RULES for fault in rule(plan)]
    try:
        timing = timing_of(plan)
    except UnreadableTimingError as fault:
        return [*faults, str(fault)]
    if timing is None:
        return faults
    if lacking := list(check_times_given(plan)):
        return faults + lacking
    plan = with_block_places(plan)
    return faults + [fault for rule in _RULES_ON_THE_CLOCK for fault in rule(plan, timing)]


def measurable(plan: Plan) -> tuple[Plan, list[str]]:
    """The plan in the form that the rules read, or else the faults that keep it from being measured."""
    if faults := list(check_one_sort(plan)):
        return plan, faults
    plan = with_amounts(plan)
    if faults := list(check_layers(plan)):
        return plan, faults
    plan = typed_layers(plan)
    if faults := list(check_references(plan)):
        return plan, faults
    return with_energy(with_aircraft(rates.with_pass_rates(plan))), []
