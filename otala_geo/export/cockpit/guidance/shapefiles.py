"""Each sortie's boundaries and passes as shapefiles in WGS 84, for guidance systems."""

from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from otala_geo.domain.plan import Plan
from otala_geo.export.content.sorties import PlannedSortie, as_text, sorties_of
from otala_geo.export.content.text import printable
from otala_geo.export.content.units import Units, units_of
from otala_geo.export.maps.wgs84 import ToDegrees, in_degrees, to_degrees
from otala_geo.export.options import ExportOptions

_LONGEST_TEXT_BYTES = 254


def write_shapefiles(plan: Plan, options: ExportOptions, folder: Path) -> list[str]:
    unit, degrees = units_of(plan, options.units), to_degrees(plan)
    for sortie in sorties_of(plan):
        outlines = np.array([in_degrees(block.geometry, degrees) for block in sortie.blocks])
        write_shapefile(
            folder / f"{sortie.name}_boundaries.shp", "Polygon", outlines, _block_columns(sortie, unit)
        )
        write_shapefile(
            folder / f"{sortie.name}_passes.shp",
            "LineString",
            _pass_lines(sortie, degrees),
            _pass_columns(sortie, unit),
        )
    return []


def _pass_lines(sortie: PlannedSortie, degrees: ToDegrees) -> np.ndarray:
    """Two points each, which a guidance system takes as an A-B line."""
    return shapely.linestrings(degrees(sortie.pass_ends.reshape(-1, 2)).reshape(-1, 2, 2))


def _block_columns(sortie: PlannedSortie, unit: Units) -> list[dict[str, Any]]:
    return [
        {
            "route_id": block.route_id,
            "seq": block.seq,
            "block_id": block.block_id,
            "parcels": _fitted(block.parcel_ids),
            "product": _fitted(sortie.product),
            f"area_{unit.area.key}": unit.area.of(block.area_ha),
            f"load_{unit.load.key}": unit.load.of(block.load_l),
            unit.rate.key: unit.rate.of(sortie.mean_rate_l_ha(block.block_id)),
            "heading": float(block.heading_deg),
            "pattern": block.pattern,
            "entry": block.entry_corner,
            "hazards": _fitted(as_text(block.hazards)),
        }
        for block in sortie.blocks
    ]


def _pass_columns(sortie: PlannedSortie, unit: Units) -> list[dict[str, Any]]:
    return [
        {
            "route_id": row.route_id,
            "seq": row.seq,
            "block_id": row.block_id,
            "parcel_id": _fitted(row.parcel_id),
            f"swath_{unit.width.key}": unit.width.of(row.swath_m),
        }
        for row in sortie.passes
    ]


def _fitted(text: str) -> str:
    """A DBF cell is short. A text that is cut says so."""
    encoded = printable(text).encode()
    if len(encoded) <= _LONGEST_TEXT_BYTES:
        return encoded.decode()
    return encoded[: _LONGEST_TEXT_BYTES - 3].decode(errors="ignore") + "..."


def write_shapefile(
    path: Path, geometry_type: str, geometries: np.ndarray, rows: list[dict[str, Any]]
) -> None:
    columns = {
        name: np.array([row[name] for row in rows], dtype=object if isinstance(first, str) else None)
        for name, first in rows[0].items()
    }
    # Many cockpit units read no 64-bit integers.
    data = [values.astype(np.int32) if values.dtype.kind == "i" else values for values in columns.values()]
    try:
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapely.transform(geometries, in_one_piece)),
            field_data=data,
            fields=list(columns),
            driver="ESRI Shapefile",
            geometry_type=geometry_type,
            crs="EPSG:4326",
            encoding="UTF-8",
        )
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error


def in_one_piece(positions: np.ndarray) -> np.ndarray:
    """Across the antimeridian longitudes run on past 180, or the shapes would go round the world."""
    if np.ptp(positions[:, 0]) > 180:
        positions[:, 0] %= 360
    return positions
