"""KML: the ground, and a folder for each aircraft with a folder for each of its sorties."""

import html
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.markup import add, write_xml
from otala_geo.export.content.figures import drive_caution, notices, zone_scopes
from otala_geo.export.content.heights import heights_line
from otala_geo.export.content.label import descriptions, drift_notices
from otala_geo.export.content.moves import PlannedMove, move_line
from otala_geo.export.content.sorties import (
    PlannedSortie,
    as_text,
    by_unit,
    plan_code,
    sorties_of,
)
from otala_geo.export.content.stops import airfield_label, base_noun
from otala_geo.export.content.units import Units, units_of
from otala_geo.export.maps import palette
from otala_geo.export.maps.wgs84 import DECIMALS, ToDegrees, in_degrees, to_degrees
from otala_geo.export.options import ExportOptions

_PROFILE_STEP_M = 250  # a viewer holds a line above its own ground only at the vertices


def write_kml(plan: Plan, options: ExportOptions, path: Path) -> list[str]:
    unit, degrees = units_of(plan, options.units), to_degrees(plan)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", f"Plan {plan_code(plan)}")
    add(document, "description", _as_html(notices(plan) + drift_notices(plan)))
    colours = palette.unit_colours(plan.routes)
    _add_styles(document, list(colours.values()))
    _add_ground(document, plan, unit, degrees)
    sorties = sorties_of(plan)
    flown, about = by_unit(sorties), descriptions(plan, sorties, unit)
    for index, key in enumerate(colours):
        folder = _folder(document, palette.unit_label(*key))
        for sortie in flown[key]:
            for move in sortie.moves_before:
                _add_move(folder, move, index, drive_caution(plan), unit, degrees)
            _add_sortie(folder, sortie, index, about[sortie.route.route_id], unit, degrees)
    write_xml(root, path)
    return []


def _add_styles(document: Element, unit_colours: list[str]) -> None:
    for status, fill in palette.STATUS_COLOURS.items():
        _style(document, status, palette.STATUS_OUTLINES[status], 1.5, fill)
    for kind, colour in palette.ZONE_COLOURS.items():
        _style(document, kind, colour, 2, colour)
    _style(document, "hazard", palette.HAZARD_COLOUR, 3)
    _style(document, "drive", palette.INK, 4)
    _style(document, "airfield", palette.INK, 1)
    for index, colour in enumerate(unit_colours):
        _style(document, f"route-{index}", colour, 1)
        _style(document, f"passes-{index}", colour, 3)


def _style(document: Element, name: str, colour: str, width: float, fill: str | None = None) -> None:
    style = add(document, "Style", id=name)
    line = add(style, "LineStyle")
    add(line, "color", _abgr(colour, "ff"))
    add(line, "width", str(width))
    if fill:
        add(add(style, "PolyStyle"), "color", _abgr(fill, "66"))
    # The default balloon would put the name, which is the user's text, into HTML unescaped.
    add(add(style, "BalloonStyle"), "text", "$[description]")


def _abgr(colour: str, opacity: str) -> str:
    return opacity + colour[5:7] + colour[3:5] + colour[1:3]


def _add_ground(document: Element, plan: Plan, unit: Units, degrees: ToDegrees) -> None:
    base = base_noun(plan).capitalize()
    airfields = [
        (airfield_label(row), [base], "airfield", row.geometry)
        for row in plan.airfields.itertuples()
        if row.active
    ]
    parcels = [
        (
            row.parcel_id,
            [row.status, as_text(row.reason), unit.area.text(row.area_ha)],
            row.status,
            row.geometry,
        )
        for row in plan.parcels[["parcel_id", "status", "reason", "area_ha", "geometry"]].itertuples()
        if row.geometry is not None and not row.geometry.is_empty
    ]
    zones = [
        (f"{row.kind.replace('_', '-')} zone{only}", [as_text(row.source)], row.kind, row.geometry)
        for row, only in zip(plan.zones.itertuples(), zone_scopes(plan), strict=True)
    ]
    hazards = [(row.kind, [as_text(row.name)], "hazard", row.geometry) for row in plan.hazards.itertuples()]
    for title, rows in {
        f"{base}s": airfields,
        "Parcels": parcels,
        "Zones": zones,
        "Hazards": hazards,
    }.items():
        if rows:
            folder = _folder(document, title)
            for name, lines, style, geometry in rows:
                _placemark(folder, name, lines, style, in_degrees(geometry, degrees))


def _add_move(
    parent: Element, move: PlannedMove, style: int, caution: str, unit: Units, degrees: ToDegrees
) -> None:
    folder, line = _folder(parent, move.title, move.times), in_degrees(move.row.geometry, degrees)
    lines = [move.title, move_line(move, unit), caution * move.is_drive]
    _placemark(folder, move.noun, lines, "drive" if move.is_drive else f"route-{style}", line)


def _add_sortie(
    parent: Element, sortie: PlannedSortie, style: int, about: list[str], unit: Units, degrees: ToDegrees
) -> None:
    folder = _folder(parent, sortie.title, sortie.times)
    lines = [sortie.title, *about, "Parcels: " + ", ".join(sortie.parcel_ids)]
    _placemark(folder, "Route", lines, f"route-{style}", in_degrees(sortie.route.geometry, degrees))
    if sortie.profile is not None:
        _add_profile(folder, sortie, [*lines, heights_line(sortie, unit)], f"route-{style}", degrees)
    passes = shapely.multilinestrings(degrees(sortie.pass_ends.reshape(-1, 2)).reshape(-1, 2, 2))
    _placemark(folder, "Passes", lines, f"passes-{style}", passes)


def _add_profile(
    folder: Element, sortie: PlannedSortie, lines: list[str], style: str, degrees: ToDegrees
) -> None:
    xyz = shapely.get_coordinates(
        shapely.segmentize(sortie.profile.geometry, _PROFILE_STEP_M), include_z=True
    )
    line = add(_described(folder, "Profile", lines, style), "LineString")
    add(line, "altitudeMode", "relativeToGround" if sortie.ground is None else "absolute")
    positions = np.column_stack([degrees(xyz[:, :2]), xyz[:, 2]]).tolist()
    add(line, "coordinates", " ".join(f"{x:.{DECIMALS}f},{y:.{DECIMALS}f},{z:.1f}" for x, y, z in positions))


def _folder(parent: Element, name: str, times: tuple[datetime, datetime] | None = None) -> Element:
    folder = add(parent, "Folder")
    add(folder, "name", name)
    if times:
        span = add(folder, "TimeSpan")
        for tag, time in zip(("begin", "end"), times, strict=True):
            add(span, tag, time.isoformat(timespec="seconds"))
    return folder


def _placemark(parent: Element, name: str, lines: list[str], style: str, geometry: shapely.Geometry) -> None:
    _add_geometry(_described(parent, name, lines, style), geometry)


def _described(parent: Element, name: str, lines: list[str], style: str) -> Element:
    placemark = add(parent, "Placemark")
    add(placemark, "name", name)
    add(placemark, "description", _as_html([name, *lines]))
    add(placemark, "styleUrl", f"#{style}")
    return placemark


def _as_html(lines: list[str]) -> str:
    """Viewers read a description as HTML, and replace $[...] in it."""
    return "<br/>".join(html.escape(line).replace("$", "&#36;") for line in lines if line)


def _add_geometry(parent: Element, geometry: shapely.Geometry) -> None:
    match geometry.geom_type:
        case "Point":
            _add_coordinates(add(parent, "Point"), geometry)
        case "LineString":
            line = add(parent, "LineString")
            add(line, "tessellate", "1")
            _add_coordinates(line, geometry)
        case "Polygon":
            polygon = add(parent, "Polygon")
            for index, ring in enumerate(shapely.get_rings(shapely.orient_polygons(geometry))):
                boundary = add(polygon, "innerBoundaryIs" if index else "outerBoundaryIs")
                _add_coordinates(add(boundary, "LinearRing"), ring)
        case _:
            collection = add(parent, "MultiGeometry")
            for part in geometry.geoms:
                _add_geometry(collection, part)


def _add_coordinates(parent: Element, geometry: shapely.Geometry) -> None:
    positions: np.ndarray = shapely.get_coordinates(geometry)
    add(parent, "coordinates", " ".join(f"{x:.{DECIMALS}f},{y:.{DECIMALS}f}" for x, y in positions.tolist()))
