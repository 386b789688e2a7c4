"""Puts the workbook together."""

from pathlib import Path

from otala_geo.domain.dry import is_dry
from otala_geo.domain.plan import Plan
from otala_geo.export.content.figures import notices, summary_figures
from otala_geo.export.content.job import job_name
from otala_geo.export.content.label import briefings, drift_notices
from otala_geo.export.content.power import burns_fuel, has_batteries
from otala_geo.export.content.sorties import plan_code, sorties_of
from otala_geo.export.content.units import units_of
from otala_geo.export.options import ExportOptions
from otala_geo.export.workbook.billing import billing_tables
from otala_geo.export.workbook.cells import Column, Table, write_tables
from otala_geo.export.workbook.loading import loads_of, loads_table, mixing_table, staging_table

SUBJECT = "Loads and billing of an otala plan"


def write_workbook(plan: Plan, options: ExportOptions, path: Path) -> list[str]:
    unit, sorties, code = units_of(plan, options.units), sorties_of(plan), plan_code(plan)
    loads = loads_of(sorties, briefings(plan, sorties, unit), unit)
    about = [
        ("Plan", code),
        *(figure for figure in summary_figures(plan, options.units) if figure.label != "Credit"),
        *_how_to_read(plan),
        *(("Notice", text) for text in notices(plan) + drift_notices(plan)),
    ]
    tables = [
        Table("Job", [Column("Job"), Column(job_name(plan) or "Aerial treatment plan")], about, 100),
        loads_table(loads, unit),
        *([] if is_dry(plan) else [mixing_table(loads, unit)]),
        staging_table(loads, unit),
        *billing_tables(plan, sorties, unit),
    ]
    write_tables(path, tables, SUBJECT, footer=f"Plan {code}")
    return []


def _how_to_read(plan: Plan) -> list[tuple[str, str]]:
    fuel = "It allows nothing for wind. Each day's staging counts the reserves, which stay in the tanks."
    energy = "It allows nothing for wind, cold or the charger's losses."
    return [
        ("Times", "All are local, in the zone of the job's start."),
        ("Rounding", "What is loaded is rounded up by 1% at most, and never past what the aircraft holds."),
        *[("Fuel", fuel)] * burns_fuel(plan),
        *[("Energy", energy)] * has_batteries(plan),
        (
            "Billing",
            "Parcels and customers have the planned figures, unrounded. A share of cost is not a price.",
        ),
    ]
