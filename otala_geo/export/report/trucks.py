"""The words, figures and sketch on the page of each truck and day."""

from typing import Any

import numpy as np
import shapely

from otala_geo.export.content.stops import airfield_label, position_text, stop_number
from otala_geo.export.content.trucks import Stop, TruckDay, cargo_of
from otala_geo.export.content.units import Units, counted, duration, zone_name
from otala_geo.export.maps.wgs84 import ToDegrees

_SKETCH = np.array([700, 400])  # pixels
_MARGIN = 16
_LEAST_SPAN_M = 300


def truck_page(truck: TruckDay, unit: Units, degrees: ToDegrees) -> dict[str, Any]:
    """Keys are those that trucks.html reads."""
    sorties, drives = truck.sorties, truck.drives
    draw = truck.draw(sorties)
    timed = list(filter(None, [*(sortie.times for sortie in sorties), *(drive.times for drive in drives)]))
    driving_min = sum(drive.travel_min for drive in drives)
    return {
        "title": f"Truck of {truck.unit_name}" + (f", {truck.day:%a %d %b %Y}" if truck.day else ""),
        "unit": truck.unit,
        "zone": zone_name(timed[0][0]) if timed else "",
        "cargo": cargo_of(sorties),
        "is_electric": draw.is_electric,
        "supply": draw.unit(unit).text(draw.used if draw.is_electric or not sorties else draw.least),
        "sorties": counted(len(sorties), "sortie"),
        "area": unit.area.text(sum(sortie.area_ha for sortie in sorties)),
        "driven": unit.distance.text(sum(drive.row.length_km for drive in drives)),
        "driving": f"{duration(driving_min)} in {counted(len(drives), 'drive')}" if drives else "one stop",
        "stops": [_row(truck, index, unit, degrees) for index in range(len(truck.stops))],
        "sketch": _sketch(truck, unit),
    }


def _mark(truck: TruckDay, stop: Stop) -> str:
    """A chosen stop's own number; else the airfield's place among those of the day."""
    ids = list(dict.fromkeys(each.airfield.airfield_id for each in truck.stops))
    return stop_number(stop.airfield) or str(ids.index(stop.airfield.airfield_id) + 1)


def _row(truck: TruckDay, index: int, unit: Units, degrees: ToDegrees) -> dict[str, str]:
    stop = truck.stops[index]
    sorties, drive = stop.sorties, stop.drive
    onward = truck.stops[index + 1].drive if index + 1 < len(truck.stops) else None
    times = [sortie.times for sortie in sorties if sortie.times]
    ids, draw = [sortie.route.route_id for sortie in sorties], truck.draw(sorties)
    return {
        "mark": _mark(truck, stop),
        "name": "" if stop_number(stop.airfield) else airfield_label(stop.airfield),
        "position": position_text(degrees(shapely.get_coordinates(stop.airfield.geometry))[0], 5),
        "drive": unit.near_or_far(drive.row.length_km) if drive else "",
        "flying": f"{times[0][0]:%H:%M}–{times[-1][1]:%H:%M}" if times else "",
        "leaves": f"{onward.times[0]:%H:%M}" if onward and onward.times else "",
        "routes": "–".join(map(str, dict.fromkeys(ids[:1] + ids[-1:]))) or "none",
        "load": unit.load.text(sum(sortie.route.load_l for sortie in sorties)) if sorties else "",
        "draw": draw.unit(unit).text(draw.used) if sorties else "",
        "area": unit.area.text(sum(sortie.area_ha for sortie in sorties)) if sorties else "",
    }


def _sketch(truck: TruckDay, unit: Units) -> dict[str, Any]:
    """In pixels, with the grid's north up: SVG paths of the ground and the drives, the stops, and a scale."""
    ground = [block.geometry for sortie in truck.sorties for block in sortie.blocks]
    drives = [drive.row.geometry for drive in truck.drives]
    points = [stop.airfield.geometry for stop in truck.stops]
    low, high = shapely.total_bounds([*ground, *drives, *points]).reshape(2, 2)
    m_per_px = float((np.maximum(high - low, _LEAST_SPAN_M) / (_SKETCH - 2 * _MARGIN)).max())

    def pixels(shape: shapely.Geometry) -> np.ndarray:
        return (shapely.get_coordinates(shape) - (low + high) / 2) * (1, -1) / m_per_px + _SKETCH / 2

    def path(lines: Any) -> str:
        thinned = shapely.simplify(lines, m_per_px / 2, preserve_topology=False)
        return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in pixels(line)) for line in thinned)

    marks = {_mark(truck, stop): pixels(stop.airfield.geometry)[0].round(1).tolist() for stop in truck.stops}
    return {
        "size": _SKETCH.tolist(),
        "ground": path(shapely.get_rings(shapely.get_parts(np.array(ground, dtype=object)))),
        "drives": path(np.array(drives, dtype=object)),
        "marks": marks,
        "width": unit.distance.text(_SKETCH[0] * m_per_px / 1000),
    }
