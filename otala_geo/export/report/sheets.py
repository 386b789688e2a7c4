"""The words and figures on a sortie's sheet. The page draws its maps."""

import math
from datetime import date
from typing import Any

import numpy as np
from pyproj import Geod

from otala_geo.export.content.clock import span_text
from otala_geo.export.content.compass import Compass, compass_at, true_text
from otala_geo.export.content.figures import some
from otala_geo.export.content.heights import heights_line, profile_chart, wires_line
from otala_geo.export.content.label import Briefing, barred_winds_text
from otala_geo.export.content.lines import lines_of, times_switched_on
from otala_geo.export.content.moves import move_line
from otala_geo.export.content.sorties import PlannedSortie, as_text, block_times, sortie_line
from otala_geo.export.content.stops import airfield_label, position_text
from otala_geo.export.content.units import Units, counted, duration
from otala_geo.export.maps.wgs84 import ToDegrees

_EARTH = Geod(ellps="WGS84")
_PARCELS_NAMED = 24  # of one block


def sheet_text(sortie: PlannedSortie, briefing: Briefing, unit: Units, degrees: ToDegrees) -> dict[str, Any]:
    """Keys name the slots of the page's sheet template."""
    route, aircraft = sortie.route, sortie.aircraft
    rates = sortie.rates_text(unit.rate)
    draw = sortie.draw
    reserve = f"+ {draw.unit(unit).text(draw.reserve)} reserve" if draw.reserve else "and no reserve"
    home, entry = degrees(np.array([sortie.airfield.geometry.coords[0], sortie.pass_ends[0, 0]]))
    compass = compass_at(entry[0], entry[1], sortie.times[0].date() if sortie.times else date.today())
    blocks = [_block(block, sortie, compass, unit, degrees) for block in sortie.blocks]
    near = ", ".join(block["seq"] for block in blocks if block["hazards"])
    slots = {
        "title": sortie.title,
        "line": sortie_line(sortie, unit),
        "airfield": airfield_label(sortie.airfield),
        "position": position_text(home, decimals=4),
        "variation": compass.line,
        "compassDoubt": compass.doubt,
        "when": span_text(*sortie.times) if sortie.times else "",
        "moveBefore": " ".join(move_line(move, unit) for move in sortie.moves_before),
        "moveAfter": " ".join(move_line(move, unit) for move in sortie.moves_after),
        "heights": heights_line(sortie, unit),
        "hazardsNear": f"See block{'s' * (',' in near)} {near}."
        if near
        else "None is mapped near the blocks.",
        "product": sortie.product,
        "load": unit.load.text(route.load_l),
        "loadNote": f"at {rates}; hopper {unit.load.text(aircraft.hopper_l)}",
        "power": f"{draw.noun}, at least",
        "fuel": draw.least_text(unit),
        "fuelNote": f"{draw.used_text(unit)} {reserve}"
        + f"; battery {draw.unit(unit).text(draw.full)}" * draw.is_electric,
        "time": duration(route.minutes),
        "timeNote": _time_note(sortie, unit),
        "area": unit.area.text(sortie.area_ha),
        "areaNote": f"{counted(sortie.pass_count, 'pass')}, swath {unit.width.text(aircraft.swath_m)}",
    }
    return {
        "slots": slots | briefing._asdict(),
        "blocks": blocks,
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


def _block(
    block: Any, sortie: PlannedSortie, compass: Compass, unit: Units, degrees: ToDegrees
) -> dict[str, Any]:
    """Its slots; and for its map `parcelIds`, the metres `aToB`, and in `lines` each stretch's line."""
    lines, barred = lines_of(sortie, block.block_id), barred_winds_text([block], unit)
    home, a, b = degrees(np.array([sortie.airfield.geometry.coords[0], lines.a, lines.b]))
    bearing_deg, _, distance_m = _EARTH.inv(*home, *a)
    stretches = times_switched_on(sortie, block.block_id)
    parcel_ids = list(dict.fromkeys(row.parcel_id for row in sortie.passes if row.block_id == block.block_id))
    pauses = f", spray on {stretches} times" if stretches > block.passes else ""
    rate = sortie.rates_text(unit.rate, block.block_id)
    return {
        "seq": str(block.seq),
        "parcels": some(parcel_ids, _PARCELS_NAMED),
        "noun": "Parcels" if len(parcel_ids) > 1 else "Parcel",
        "parcelIds": parcel_ids,
        "times": block_times(block),
        "barred": f"Not in {barred}" if barred and len(sortie.blocks) > 1 else "",
        "magnetic": compass.magnetic(block.heading_deg),
        "true": true_text(block.heading_deg),
        "entry": block.entry_corner,
        "a": position_text(a, decimals=6),
        "b": position_text(b, decimals=6),
        "aToB": round(math.dist(lines.a, lines.b), 1),
        "fromAirfield": f"{unit.near_or_far(distance_m / 1000)} on {compass.magnetic(bearing_deg)}",
        "passes": counted(block.passes, "pass") + (f", {block.pattern}" if block.passes > 1 else "") + pauses,
        "order": lines.text(),
        "lines": [lines.name(number) for number in lines.numbers],
        "load": unit.load.text(block.load_l),
        "area": unit.area.text(block.area_ha) + (f" at {rate}" if len(sortie.rates_l_ha()) > 1 else ""),
        "hazards": ". ".join(
            filter(None, [as_text(block.hazards), wires_line(sortie, block.block_id, unit)])
        ),
    }
