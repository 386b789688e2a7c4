"""The words and figures on a sortie's sheet. The page draws its maps."""

from typing import Any

import shapely

from otala_geo.export.content.clock import span_text
from otala_geo.export.content.heights import heights_line, profile_chart, wires_line
from otala_geo.export.content.label import Briefing, barred_winds_text
from otala_geo.export.content.moves import move_line
from otala_geo.export.content.sorties import PlannedSortie, airfield_label, as_text, block_times, sortie_line
from otala_geo.export.content.units import Units, counted, duration
from otala_geo.export.maps.wgs84 import ToDegrees


def sheet_text(sortie: PlannedSortie, briefing: Briefing, unit: Units, degrees: ToDegrees) -> dict[str, Any]:
    """Keys name the slots of the page's sheet template."""
    route, aircraft = sortie.route, sortie.aircraft
    rates = " and ".join(unit.rate.text(rate) for rate in sortie.rates_l_ha)
    reserve = f"+ {unit.volume.text(sortie.reserve_l)} reserve" if sortie.reserve_l else "and no reserve"
    longitude, latitude = degrees(shapely.get_coordinates(sortie.airfield.geometry))[0]
    slots = {
        "title": sortie.title,
        "line": sortie_line(sortie, unit),
        "airfield": airfield_label(sortie.airfield),
        "position": f"{_angle(latitude, 'NS')} {_angle(longitude, 'EW')}",
        "blocks": f"Route {route.route_id}: {counted(len(sortie.blocks), 'block')}",
        "when": span_text(*sortie.times) if sortie.times else "",
        "moveBefore": " ".join(move_line(move, unit) for move in sortie.moves_before),
        "moveAfter": " ".join(move_line(move, unit) for move in sortie.moves_after),
        "heights": heights_line(sortie, unit),
        "product": sortie.product,
        "load": unit.volume.text(route.load_l),
        "loadNote": f"at {rates}; hopper {unit.volume.text(aircraft.hopper_l)}",
        "fuel": unit.volume.text(sortie.min_fuel_l),
        "fuelNote": f"{unit.volume.text(route.fuel_l)} burnt {reserve}",
        "time": duration(route.minutes),
        "timeNote": _time_note(sortie, unit),
        "area": unit.area.text(sortie.area_ha),
        "areaNote": f"{counted(sortie.pass_count, 'pass')}, swath {unit.width.text(aircraft.swath_m)}",
    }
    return {
        "slots": slots | briefing._asdict(),
        "blocks": [_block_slots(block, sortie, unit) for block in sortie.blocks],
        "profile": profile_chart(sortie, unit),
    }


def _time_note(sortie: PlannedSortie, unit: Units) -> str:
    aircraft = sortie.aircraft
    note = f"{unit.distance.text(sortie.route.length_km)} at {unit.speed.text(aircraft.speed_kmh)}"
    if aircraft.ferry_speed_kmh != aircraft.speed_kmh:
        note += f", ferrying at {unit.speed.text(aircraft.ferry_speed_kmh)}"
    if aircraft.takeoff_min:
        note += f"; {duration(aircraft.takeoff_min)} for take-off and landing"
    return note


def _angle(degrees: float, sides: str) -> str:
    return f"{abs(degrees):.4f}°{sides[int(degrees < 0)]}"


def _block_slots(block: Any, sortie: PlannedSortie, unit: Units) -> dict[str, str]:
    barred = barred_winds_text([block], unit)
    stretches = sum(row.block_id == block.block_id for row in sortie.passes)
    return {
        "seq": str(block.seq),
        "parcels": block.parcel_ids,
        "times": block_times(block),
        "barred": f"Not in {barred}" if barred and len(sortie.blocks) > 1 else "",
        "heading": f"{round(block.heading_deg) % 360 or 360:03d}°",
        "entry": block.entry_corner,
        "pattern": block.pattern,
        "passes": counted(block.passes, "pass"),
        "pauses": f"spray on {stretches} times" if stretches > block.passes else "",
        "load": unit.volume.text(block.load_l),
        "area": unit.area.text(block.area_ha),
        "rate": unit.rate.text(sortie.block_rates_l_ha[block.block_id]),
        "hazards": ". ".join(
            filter(None, [as_text(block.hazards), wires_line(sortie, block.block_id, unit)])
        ),
    }
