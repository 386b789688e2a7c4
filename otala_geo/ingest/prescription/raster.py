"""Rate zones from a raster: each run of equal cells is a zone."""

import math
from pathlib import Path

import numpy as np
import pyproj
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.crs.transform import move_points, parse_crs
from otala_geo.ingest.files.rasters import opened
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.prescription import MAX_ZONES, RateZones
from otala_geo.settings import Settings

SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil", ".flt")
MAX_CELLS = 50_000_000  # over the parcels
_FINEST_M = 4.0  # finer cells are averaged, as no swath could follow them


def read_raster(path: Path, settings: Settings, surroundings: Surroundings, findings: Findings) -> RateZones:
    with opened(path, "prescription") as raster:
        if raster.count != 1:
            raise InputError(f"{path.name} has {raster.count} bands. Give a raster with one band of rates.")
        if raster.transform.is_identity or (raster.crs is None and settings.parcels_crs is None):
            raise InputError(
                f"{path.name} does not say where it lies. Give it its CRS, or give --parcels-crs."
            )
        crs = (
            pyproj.CRS(raster.crs.to_wkt())
            if raster.crs
            else parse_crs(str(settings.parcels_crs), "parcels_crs")
        )
        corners = shapely.get_coordinates(shapely.box(*surroundings.bounds_in(crs, 0)))
        to_cells = np.array(~raster.transform).reshape(3, 3)[:2]
        cells = corners @ to_cells[:, :2].T + to_cells[:, 2]
        size = np.array([raster.width, raster.height])
        low, high = (
            np.clip(end, 0, size).astype(int) for end in (cells.min(axis=0) - 1, cells.max(axis=0) + 2)
        )
        if math.prod((high - low).tolist()) > MAX_CELLS:
            raise InputError(
                f"{path.name} has over {MAX_CELLS:,} cells on the parcels. Save it with larger cells."
            )
        values = raster.read(1, window=((low[1], high[1]), (low[0], high[0])), masked=True)
        rates = values.astype(np.float32).filled(np.nan) * raster.scales[0] + raster.offsets[0]
        grid = np.array(raster.transform).reshape(3, 3)[:2]
    findings.note(f"{path.name}: a raster states no unit, so its rates were read in {settings.rate_unit}.")
    if not np.isfinite(rates).any():
        return RateZones(path.name, np.empty(0, dtype=object), crs, np.empty(0))

    def to_map(cells: np.ndarray) -> np.ndarray:
        return (low + cells) @ grid[:, :2].T + grid[:, 2]

    corner = move_points(to_map(np.array([(0, 0), (1, 1)])), crs, surroundings.crs)
    step = max(int(_FINEST_M * math.sqrt(2) / math.dist(*corner)), 1)
    if step > 1:
        findings.note(
            f"{path.name}: its cells were averaged {step} by {step}. One of rate 0 keeps them all dry."
        )
        rates = _coarser(rates, step)
    shapes, zone_rates = _zones(rates.astype(np.float32), path.name)
    return RateZones(
        path.name, shapely.transform(shapes, lambda cells: to_map(step * cells)), crs, zone_rates
    )


def _coarser(rates: np.ndarray, step: int) -> np.ndarray:
    padded = np.pad(rates, [(0, -length % step) for length in rates.shape], constant_values=np.nan)
    squares = padded.reshape(len(padded) // step, step, -1, step)
    with np.errstate(invalid="ignore"):
        mean = np.nansum(squares, axis=(1, 3)) / np.isfinite(squares).sum(axis=(1, 3))
    least = np.fmin.reduce(squares, axis=(1, 3))
    return np.where(least <= 0, least, mean)


def _zones(rates: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """In cells."""
    from rasterio.features import shapes

    polygons, zone_rates = [], []
    for outline, rate in shapes(rates, mask=np.isfinite(rates)):
        polygons.append(shapely.Polygon(outline["coordinates"][0], outline["coordinates"][1:]))
        zone_rates.append(float(f"{rate:.6g}"))
        if len(polygons) > MAX_ZONES:
            raise InputError(
                f"{name} has over {MAX_ZONES:,} zones of different rates on the parcels. Save it with larger "
                "cells or rounder rates, or split the job."
            )
    return np.array(polygons, dtype=object), np.array(zone_rates)
