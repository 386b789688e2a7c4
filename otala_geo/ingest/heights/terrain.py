"""`--terrain`: the ground's elevation from one or more rasters, by bilinear interpolation."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from otala_geo.domain.arrays import Floats
from otala_geo.errors import InputError
from otala_geo.ingest.crs.transform import WGS84, move_points, place_text
from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.heights.tiles import Tile

MAX_TILES = 1000
WIDEST_VOID_M = 500  # from a point in it to known ground, on two opposite sides
RASTER_SUFFIXES = (".tif", ".tiff", ".hgt", ".asc", ".img", ".bil", ".dem", ".dt0", ".dt1", ".dt2", ".flt")
_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
_DIRECTIONS = np.array([(np.cos(angle), np.sin(angle)) for angle in np.arange(8) * np.pi / 4])


class RasterTerrain:
    """A `Terrain`. Where tiles overlap, the finest that has a value is used."""

    def __init__(self, tiles: Sequence[Tile], crs: pyproj.CRS, centre_xy: Floats) -> None:
        self._crs = crs
        cells_m = [_cell_m(tile, centre_xy) for tile in tiles]
        self._tiles = [tiles[index] for index in np.argsort(np.round(cells_m, 1), kind="stable")]
        self._name = listed((tile.path.name for tile in tiles), 3)
        self._void_xy: Floats | None = None
        self.cell_m = min(cells_m)

    def elevation_m(self, xy: Floats) -> Floats:
        z_m = self._interpolated_m(xy)
        if len(void := np.flatnonzero(np.isnan(z_m))):
            z_m[void] = self._rim_m(xy[void])
            if len(unknown := xy[np.isnan(z_m)]):
                raise self._no_cover(unknown)
            self._void_xy = xy[void[:1]]
        return z_m

    def notes(self) -> list[str]:
        if self._void_xy is None:
            return []
        return [
            f"The terrain ({self._name}) has voids where the plan needs it, as at "
            f"{place_text(move_points(self._void_xy, self._crs, WGS84)[0])}. Each was taken to be as high as "
            "the highest ground round it. A peak inside one is NOT known."
        ]

    def _interpolated_m(self, xy: Floats) -> Floats:
        """NaN beyond the tiles, and beside a void."""
        z_m = np.full(len(xy), np.nan)
        for tile in self._tiles:
            if not len(rows := np.flatnonzero(np.isnan(z_m))):
                break
            positions = tile.positions(xy[rows])
            held = tile.holds(positions)
            first, share = np.divmod(positions[held], 1)
            weights = np.where(_CORNERS[:, None], share, 1 - share).prod(axis=2)
            corners_m = self._cells_m(tile, (first + _CORNERS[:, None]).reshape(-1, 2))
            z_m[rows[held]] = (weights * corners_m.reshape(4, -1)).sum(axis=0)
        return z_m

    def _cells_m(self, tile: Tile, cells: Floats) -> Floats:
        """A cell past the tile's edge is taken from a neighbouring tile, so that a seam leaves no step."""
        z_m = tile.cells_m(cells)
        if len(beyond := np.flatnonzero(~tile.holds(cells))):
            xy = tile.points(cells[beyond])
            for other in self._tiles[::-1]:
                positions = other.positions(xy)
                held = other.holds(positions)
                found_m = other.cells_m(positions[held])
                z_m[beyond[held]] = np.where(np.isnan(found_m), z_m[beyond[held]], found_m)
        return z_m

    def _rim_m(self, xy: Floats) -> Floats:
        """The highest of the nearest known ground in eight directions.

        NaN unless two of them are opposite.
        """
        rim_m = np.full((len(xy), len(_DIRECTIONS)), np.nan)
        for reach_m in np.geomspace(min(self.cell_m, WIDEST_VOID_M) / 2, WIDEST_VOID_M, 12):
            point, direction = np.nonzero(np.isnan(rim_m))
            rim_m[point, direction] = self._interpolated_m(xy[point] + reach_m * _DIRECTIONS[direction])
        is_enclosed = np.isfinite(rim_m[:, :4] + rim_m[:, 4:]).any(axis=1)
        return np.where(is_enclosed, np.fmax.reduce(rim_m, axis=1), np.nan)

    def _no_cover(self, xy: Floats) -> InputError:
        places = move_points(xy, self._crs, WGS84)
        (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
        return InputError(
            f"The terrain ({self._name}) does not cover {place_text(places[0])}: that lies beyond its edge, "
            f"or in a wide void. Add a tile for latitude {south:.3f} to {north:.3f} and longitude {west:.3f} "
            f"to {east:.3f}. It must cover the parcels, the airfields used, and the turns and ferries."
        )


def read_terrain(
    sources: Sequence[Any], unit: str | None, crs: pyproj.CRS, centre_xy: Floats, findings: Findings
) -> RasterTerrain:
    """`sources` are rasters, or folders of them. `centre_xy` is a point of the job, in `crs`."""
    paths = [path for source in sources for path in _rasters(source)]
    if len(paths) > MAX_TILES:
        raise InputError(
            f"--terrain has {len(paths):,} tiles; the limit is {MAX_TILES:,}. Give those nearby."
        )
    return RasterTerrain([Tile(path, unit, crs, findings) for path in paths], crs, centre_xy)


def _rasters(source: Any) -> list[Path]:
    if not isinstance(source, Path):
        raise InputError(f"--terrain must be a path, not {type(source).__name__}.")
    if not source.is_dir():
        return [source]
    if paths := sorted(path for path in source.rglob("*") if path.suffix.lower() in RASTER_SUFFIXES):
        return paths
    raise InputError(f"{source} holds no raster ({listed(RASTER_SUFFIXES, 20)}). Name the file itself.")


def _cell_m(tile: Tile, xy: Floats) -> float:
    here, *beside = tile.positions(xy + np.array([(0, 0), (1, 0), (0, 1)]))
    return 1 / max(float(np.hypot(*(np.array(beside) - here).T).max()), 1e-6)
