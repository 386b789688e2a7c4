"""Puts the report together as one file that needs nothing else."""

import base64
import hashlib
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from otala_geo.domain.dry import is_dry
from otala_geo.domain.plan import Plan
from otala_geo.export.content import clock, figures, weather
from otala_geo.export.content.job import currency_of, job_name
from otala_geo.export.content.label import briefings, drift_notices, is_provisional
from otala_geo.export.content.moves import move_line
from otala_geo.export.content.sorties import PlannedSortie, plan_code, sorties_of
from otala_geo.export.content.stops import base_noun, short_label
from otala_geo.export.content.trucks import has_truck, truck_days
from otala_geo.export.content.units import KWH, Units, counted, duration, money, units_of, zone_name
from otala_geo.export.maps import palette
from otala_geo.export.maps.wgs84 import to_degrees
from otala_geo.export.options import ExportOptions
from otala_geo.export.report import tables, weather_lanes
from otala_geo.export.report.map_data import map_data
from otala_geo.export.report.sheets import sheet_text
from otala_geo.export.report.timeline import timeline
from otala_geo.export.report.trucks import truck_page
from otala_geo.version import __version__

_STYLES = ("report.css", "timeline.css", "sheet.css", "trucks.css")
_SCRIPTS = ("shapes.js", "map.js", "gestures.js", "sketch.js", "sheet.js", "strips.js", "report.js")


def write_report(plan: Plan, options: ExportOptions, path: Path) -> list[str]:
    unit, sorties = units_of(plan, options.units), sorties_of(plan)
    degrees, moves = to_degrees(plan), [move for sortie in sorties for move in sortie.moves_before]
    briefed = zip(sorties, briefings(plan, sorties, unit), strict=True)
    sheets = [sheet_text(sortie, briefing, unit, degrees) for sortie, briefing in briefed]
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"duration": duration, "counted": counted, "zone": zone_name}
    environment.filters["money"] = partial(money, currency=currency_of(plan))
    environment.filters["deadline"] = clock.deadline_text
    environment.filters["moment"] = clock.moment_text
    page = environment.get_template("report.html").render(
        style=Markup("\n".join(map(_asset, _STYLES))),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=map_data(plan, sorties, unit) | {"sheets": sheets},
        version=__version__,
        job=job_name(plan),
        code=plan_code(plan),
        summary=plan.summary,
        unit=unit,
        palette=palette,
        colours=palette.unit_colours(plan.routes),
        sorties=sorties,
        notices=figures.notices(plan),
        cost_parts=figures.cost_parts(plan),
        flying_parts=figures.flying_parts_km(plan),
        left_out=figures.left_out(plan),
        since=figures.done_lines(plan, unit) + plan.summary.get("changes", []),
        legend=tables.legend(plan),
        **_timeline(plan, sorties, unit),
        drift_notices=drift_notices(plan),
        provisional=weather.provisional_count(plan),
        is_provisional=is_provisional,
        finish=clock.finish_of(plan),
        bound=clock.bound_text(plan),
        deadline=clock.deadline_of(plan),
        overnight=figures.overnight(plan),
        moves=[move for move in moves if not move.is_drive],
        drives=[move for move in moves if move.is_drive],
        trucks=[truck_page(truck, unit, degrees) for truck in truck_days(sorties, clock.start_of(plan))],
        drive_caution=figures.drive_caution(plan),
        base=base_noun(plan),
        short_label=short_label,
        load_noun=figures.load_noun(plan),
        is_dry=is_dry(plan),
        kwh=KWH,
        move_line=move_line,
        staging=tables.staging([sortie for sortie in sorties if not has_truck(sortie)]),
        products=figures.product_totals(plan),
        no_product=figures.NO_PRODUCT,
        wind=figures.wind(plan),
        knows_hazards=bool(len(plan.hazards) or "hazard_buffer_m" in plan.summary),
        method=tables.method(plan, unit),
    )
    # The script's hash is of these very line ends.
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")
    return []


def _timeline(plan: Plan, sorties: list[PlannedSortie], unit: Units) -> dict[str, Any]:
    line = timeline(
        sorties, clock.start_of(plan), clock.deadline_of(plan), weather_lanes.forecast_hours(plan)
    )
    if line is None or plan.weather.empty:
        return {"timeline": line, "forecast_end": None}
    return {
        "timeline": line,
        "forecast_end": clock.local(plan, plan.summary["forecast_end"]),
        "winds": weather_lanes.wind_lane(plan, line.axis, unit),
        "barred": weather_lanes.barred_lanes(plan, line.axis),
        "limit_names": weather.LIMIT_NAMES,
    }


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
