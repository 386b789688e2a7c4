"""The loader's table: one CSV row for each sortie."""

import csv
from pathlib import Path

from otala_geo.domain.plan import Plan
from otala_geo.export.content.figures import notices
from otala_geo.export.content.label import Briefing, briefings, drift_notices, mix_l
from otala_geo.export.content.power import Draw, draw_of
from otala_geo.export.content.sorties import PlannedSortie, as_text, block_time_lines, plan_code, sorties_of
from otala_geo.export.content.text import spreadsheet_text
from otala_geo.export.content.units import Units, units_of
from otala_geo.export.options import ExportOptions

_COLUMNS = (
    *("route_id", "aircraft_id", "unit", "sortie", "airfield_id", "airfield_name", "takeoff", "landing"),
    *("product", "load_{load}", "fuel_{fuel}", "min_fuel_{fuel}", "area_{area}", "rate_{rate}"),
    *("swath_{width}", "passes", "length_{distance}", "minutes", "cost", "parcels", "hazards"),
    *("plan", "notice"),
    # Release 1's columns keep their places.
    *("block_times", "move_from_id", "move_start", "move_end"),
    *("move_length_{distance}", "move_fuel_{fuel}", "move_min_fuel_{fuel}"),
    *(
        "concentrate_{fuel}",
        "water_{fuel}",
        "provisional",
        "forecast",
        "limits",
        "do_not_fly_in",
        "rinse",
    ),
    *("energy_kwh", "min_energy_kwh", "move_mode", "move_energy_kwh", "move_min_energy_kwh"),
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
            writer.writerow(map(_cell, [*row, *_battery(sortie)]))
    return []


def _row(sortie: PlannedSortie, unit: Units) -> list[str | float]:
    route = sortie.route
    times = [time.isoformat(timespec="seconds") for time in sortie.times] if sortie.times else ["", ""]
    return [
        *(route.route_id, route.aircraft_id, route.unit, route.sortie),
        *(route.airfield_id, as_text(sortie.airfield.name), *times, sortie.product),
        unit.load.of(route.load_l),
        *_fuel(sortie.draw, unit),
        unit.area.of(sortie.area_ha),
        _rates(sortie, unit),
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
    return [
        *(blocks, first.row.from_id, *([time.isoformat(timespec="seconds") for time in times] or ["", ""])),
        unit.distance.of(sum(move.row.length_km for move in moves)),
        *_fuel(_flown_before(sortie), unit),
    ]


def _flown_before(sortie: PlannedSortie) -> Draw | None:
    flown = [move.row for move in sortie.moves_before if not move.is_drive]
    return draw_of(sortie.aircraft, flown) if flown else None


def _fuel(draw: Draw | None, unit: Units) -> list[str | float]:
    return [unit.fuel.of(draw.used), unit.fuel.of(draw.least)] if draw and not draw.is_electric else ["", ""]


def _battery(sortie: PlannedSortie) -> list[str | float]:
    def energy(draw: Draw | None) -> list[str | float]:
        return [draw.used, draw.least] if draw and draw.is_electric else ["", ""]

    mode = sortie.moves_before[0].row.mode if sortie.moves_before else ""
    return [*energy(sortie.draw), mode, *energy(_flown_before(sortie))]


def _label(sortie: PlannedSortie, briefing: Briefing, unit: Units) -> list[str | float]:
    parts_l = mix_l(sortie)
    return [
        *(map(unit.load.of, parts_l) if parts_l else ("", "")),
        "yes" if briefing.provisional else "",
        *(briefing.forecast, briefing.limits, briefing.barred_winds, briefing.rinse),
    ]


def _cell(value: str | float) -> str | float:
    return spreadsheet_text(value) if isinstance(value, str) else round(value, 3)


def _rates(sortie: PlannedSortie, unit: Units) -> str:
    rates = [unit.rate.of(rate) for rate in sortie.rates_l_ha()]
    if sortie.varies_rate:
        return f"{min(rates):.4g} to {max(rates):.4g}"
    return " ".join(f"{rate:.4g}" for rate in rates)
