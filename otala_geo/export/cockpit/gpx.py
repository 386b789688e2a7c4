"""GPX 1.1: the airfields, and each sortie and move as a route to steer by and as a track to look at."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.legs import legs_of, no_fly_area
from otala_geo.export.cockpit.markup import add, write_xml
from otala_geo.export.content.figures import drive_caution, notices
from otala_geo.export.content.label import descriptions, drift_notices
from otala_geo.export.content.moves import PlannedMove, move_line
from otala_geo.export.content.sorties import (
    PlannedSortie,
    plan_code,
    sorties_of,
)
from otala_geo.export.content.stops import airfield_label, stop_number
from otala_geo.export.content.units import Units, units_of
from otala_geo.export.maps.wgs84 import DECIMALS, ToDegrees, in_degrees, to_degrees
from otala_geo.export.options import ExportOptions
from otala_geo.version import __version__


def write_gpx(plan: Plan, options: ExportOptions, path: Path) -> list[str]:
    unit, degrees, no_fly = units_of(plan, options.units), to_degrees(plan), no_fly_area(plan)
    sorties, caution = sorties_of(plan), drive_caution(plan)
    about = descriptions(plan, sorties, unit)
    root = Element(
        "gpx", version="1.1", creator=f"otala {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = add(root, "metadata")
    add(metadata, "name", f"Plan {plan_code(plan)}")
    add(metadata, "desc", " ".join(notices(plan) + drift_notices(plan)))

    # The schema wants all waypoints, then all routes, then all tracks.
    for airfield in plan.airfields[plan.airfields["active"].astype(bool)].itertuples():
        waypoint = _point(root, "wpt", degrees(shapely.get_coordinates(airfield.geometry))[0])
        add(waypoint, "name", airfield_label(airfield))
        add(waypoint, "sym", "Parking Area" if stop_number(airfield) else "Airport")
    for sortie in sorties:
        for move in sortie.moves_before:
            _add_line(_headed_move(root, "rte", move, unit, caution), "rtept", move.row.geometry, degrees)
        _add_route(
            _headed(root, "rte", sortie, about), sortie, [degrees(leg) for leg in legs_of(sortie, no_fly)]
        )
    for sortie in sorties:
        for move in sortie.moves_before:
            _add_line(
                add(_headed_move(root, "trk", move, unit, caution), "trkseg"),
                "trkpt",
                move.row.geometry,
                degrees,
            )
        _add_line(add(_headed(root, "trk", sortie, about), "trkseg"), "trkpt", sortie.route.geometry, degrees)
    write_xml(root, path)
    return []


def _add_line(parent: Element, tag: str, line: shapely.Geometry, degrees: ToDegrees) -> None:
    for position in shapely.get_coordinates(in_degrees(line, degrees)):
        _point(parent, tag, position)


def _add_route(route: Element, sortie: PlannedSortie, legs: list[np.ndarray]) -> None:
    for index, leg in enumerate(legs):
        # Where passes lie end to end, the one point is both an OFF and an ON.
        points = [_point(route, "rtept", position) for position in (leg if len(leg) > 1 else [*leg, *leg])]
        if index > 0:
            add(points[0], "name", f"{sortie.route.route_id}.{sortie.passes[index - 1].seq} OFF")
        if index < len(sortie.passes):
            add(points[-1], "name", f"{sortie.route.route_id}.{sortie.passes[index].seq} ON")
            add(points[-1], "desc", f"Parcel {sortie.passes[index].parcel_id}")


def _headed(root: Element, tag: str, sortie: PlannedSortie, about: dict[int, list[str]]) -> Element:
    element = add(root, tag)
    add(element, "name", sortie.title)
    add(element, "desc", "\n".join(about[sortie.route.route_id]))
    add(element, "number", str(sortie.route.route_id))
    return element


def _headed_move(root: Element, tag: str, move: PlannedMove, unit: Units, caution: str) -> Element:
    element = add(root, tag)
    add(element, "name", move.title)
    add(element, "desc", move_line(move, unit) + f" {caution}" * move.is_drive)
    if move.is_drive:
        add(element, "type", "Drive")
    return element


def _point(parent: Element, tag: str, position: np.ndarray) -> Element:
    longitude, latitude = position.tolist()
    return add(parent, tag, lat=f"{latitude:.{DECIMALS}f}", lon=f"{longitude:.{DECIMALS}f}")
