"""Each sortie's ground as a Satloc job."""

from collections.abc import Iterator
from pathlib import Path

import shapely

from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.guidance.shapefiles import in_one_piece
from otala_geo.export.content.sorties import PlannedSortie, sorties_of
from otala_geo.export.maps.wgs84 import ToDegrees, in_degrees, to_degrees
from otala_geo.export.options import ExportOptions

_GRID_DEG = 1e-6
_JOB_NUMBERS = 1000  # a job's number has three digits
_WIDENING_M = 0.12  # a little more than a step of the grid
_LEAST_M2 = 1.0


def write_satloc(plan: Plan, options: ExportOptions, folder: Path) -> list[str]:
    sorties, degrees = sorties_of(plan), to_degrees(plan)
    for sortie in sorties:
        thousands, number = divmod(sortie.route.route_id, _JOB_NUMBERS)
        path = folder / (str(thousands * _JOB_NUMBERS) if thousands else "") / f"{number:03d}.job"
        path.parent.mkdir(exist_ok=True)
        lines = [f".JOB {number:03d} {sortie.name}", ".VERSION 2", *_polygon_lines(sortie, degrees)]
        path.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\r\n")
    warnings = [
        "A Satloc job holds only the ground. Headings, the order, rates and hazards are on the sheets."
    ]
    if any(sortie.route.route_id >= _JOB_NUMBERS for sortie in sorties):
        warnings.append("A job's number has three digits, so route 1234 is job 234 in the folder 1000.")
    return warnings


def _polygon_lines(sortie: PlannedSortie, degrees: ToDegrees) -> Iterator[str]:
    """Ring 3 of block 2 is named 203."""
    ground, count = [block.geometry for block in sortie.blocks], 0
    for block in sortie.blocks:
        rings = [
            (kind, shapely.get_coordinates(snapped.exterior))
            for kind, shape in _included_and_excluded(block.geometry, ground)
            for snapped in _on_the_grid(shape, degrees)
        ]
        digits = max(2, len(str(len(rings))))
        for own, (kind, positions) in enumerate(rings, 1):
            count += 1
            yield f".POL {count} {block.seq}{own:0{digits}d}"
            yield f"\t{kind}"
            for longitude, latitude in positions.tolist():
                yield f"\t{latitude:.6f} {longitude - 360 * (longitude > 180):.6f}"


def _included_and_excluded(
    block: shapely.Geometry, ground: list[shapely.Geometry]
) -> Iterator[tuple[str, shapely.Polygon]]:
    """An exclusion may hold for the whole job, so none covers ground that the sortie sprays inside a hole."""
    for polygon in shapely.get_parts(block):
        yield "INC", shapely.Polygon(polygon.exterior)
        for hole in map(shapely.Polygon, polygon.interiors):
            islands = [shape for shape in ground if shape.intersection(hole).area > _LEAST_M2]
            dry = hole.difference(shapely.union_all(islands)) if islands else hole
            yield from (("EXC", piece) for piece in _without_holes(dry))


def _without_holes(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """The same ground, cut in two through each hole."""
    for part in shapely.get_parts(shape):
        if part.area and not part.interiors:
            yield part
        elif part.area:
            west, south, east, north = part.bounds
            cut = shapely.Polygon(part.interiors[0]).representative_point().x
            for half in (shapely.box(west, south, cut, north), shapely.box(cut, south, east, north)):
                yield from _without_holes(part.intersection(half))


def _on_the_grid(shape: shapely.Polygon, degrees: ToDegrees) -> list[shapely.Polygon]:
    """In degrees. Plain rounding could make a narrow ring cross itself.

    A shape with a spike too thin for the grid is widened a little, so that the spike stays.
    """
    for drawn in (shape, shape.buffer(_WIDENING_M, quad_segs=2)):
        outline = shapely.transform(in_degrees(drawn, degrees), in_one_piece)
        snapped = shapely.set_precision(shapely.make_valid(outline, method="structure"), _GRID_DEG)
        if shapely.dwithin(snapped, shapely.points(outline.exterior.coords), 2 * _GRID_DEG).all():
            break
    return [part for part in shapely.get_parts(snapped) if part.area]
