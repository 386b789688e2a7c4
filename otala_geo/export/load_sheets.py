"""The loader's table: one CSV row for each sortie."""

import csv
from pathlib import Path

from otala_geo.domain.plan import Plan
from otala_geo.export.content.figures import notices
from otala_geo.export.content.label import Briefing, briefings, drift_notices, mix_l
from otala_geo.export.content.sorties import PlannedSortie, as_text, block_time_lines, plan_code, sorties_of
from otala_geo.export.content.text import spreadsheet_text
from otala_geo.export.content.units import Units, units_of
from otala_geo.export.options import ExportOptions

_COLUMNS = (
    *("route_id", "aircraft_id", "unit", "sortie", "airfield_id", "airfield_name", "takeoff", "landing"),
    *("product", "load_{volume}", "fuel_{volume}", "min_fuel_{volume}", "area_{area}", "rate_{rate}"),
    *("swath_{width}", "passes", "length_{distance}", "minutes", "cost", "parcels", "hazards"),
    *("plan", "notice"),
    # Release 1's columns keep their places.
    *("block_times", "move_from_id", "move_start", "move_end"),
    *("move_length_{distance}", "move_fuel_{volume}", "move_min_fuel_{volume}"),
    *(
        "concentrate_{volume}",
        "water_{volume}",
        "provisional",
        "forecast",
        "limits",
        "do_not_fly_in",
        "rinse",
    ),
)


def write_load_sheets(plan: Plan, options: ExportOptions, path: Path) -> list[str]:
    unit = units_of(plan, options.units)
    keys = {quantity: measure.key for quantity, measure in unit._asdict().items()}
    closing = [plan_code(plan), " ".join(notices(plan) + drift_notices(plan))]
    sorties = sorties_of(plan)
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(column.format(**keys) for column in _COLUMNS)
        for sortie, briefing in zip(sorties, briefings(plan, sorties, unit), strict=True):
            row = [*_row(sortie, unit), *closing, *_clock(sortie, unit), *_label(sortie, briefing, unit)]
            writer.writerow(map(_cell, row))
    return []


def _row(sortie: PlannedSortie, unit: Units) -> list[str | float]:
    route = sortie.route
    times = [time.isoformat(timespec="seconds") for time in sortie.times] if sortie.times else ["", ""]
    return [
        *(route.route_id, route.aircraft_id, route.unit, route.sortie),
        *(route.airfield_id, as_text(sortie.airfield.name), *times, sortie.product),
        *(unit.volume.of(litres) for litres in (route.load_l, route.fuel_l, sortie.min_fuel_l)),
        unit.area.of(sortie.area_ha),
        " ".join(f"{unit.rate.of(rate):.4g}" for rate in sortie.rates_l_ha),
        unit.width.of(sortie.aircraft.swath_m),
        *(sortie.pass_count, unit.distance.of(route.length_km), route.minutes, route.cost),
        ", ".join(sortie.parcel_ids),
        "; ".join(dict.fromkeys(filter(None, (as_text(block.hazards) for block in sortie.blocks)))),
    ]


def _clock(sortie: PlannedSortie, unit: Units) -> list[str | float]:
    """The blocks' times, and the move that brings the unit to this sortie's airfield."""
    blocks, moves = "; ".join(block_time_lines(sortie)), sortie.moves_before
    if not moves:
        return [blocks, *[""] * 6]
    first, last = moves[0], moves[-1]
    times = [first.row.start, last.row.end] if first.times else []
    fuel_l = sum(move.row.fuel_l for move in moves)
    return [
        *(blocks, first.row.from_id, *([time.isoformat(timespec="seconds") for time in times] or ["", ""])),
        unit.distance.of(sum(move.row.length_km for move in moves)),
        *(unit.volume.of(litres) for litres in (fuel_l, fuel_l + sortie.reserve_l)),
    ]


def _label(sortie: PlannedSortie, briefing: Briefing, unit: Units) -> list[str | float]:
    parts_l = mix_l(sortie)
    return [
        *(map(unit.volume.of, parts_l) if parts_l else ("", "")),
        "yes" if briefing.provisional else "",
        *(briefing.forecast, briefing.limits, briefing.barred_winds, briefing.rinse),
    ]


def _cell(value: str | float) -> str | float:
    return spreadsheet_text(value) if isinstance(value, str) else round(value, 3)
