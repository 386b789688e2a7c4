"""One elevation raster: its checks, its unit, and its cells, which are read a window at a time."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pyproj

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.files.rasters import opened
from otala_geo.ingest.findings import Findings, quoted

WINDOW_CELLS = 512  # the side of a window
LOWEST_GROUND_M, HIGHEST_GROUND_M = -500, 9000  # below the first, a value marks a void


class Tile:
    """Positions on it are (column, row), with a cell's centre on whole numbers."""

    def __init__(self, path: Path, unit: str | None, plan_crs: pyproj.CRS, findings: Findings) -> None:
        """`unit` is the value of --terrain-unit."""
        self.path = path
        with opened(path, "terrain") as raster:
            if raster.crs is None or raster.transform.is_identity or raster.transform.is_degenerate:
                raise InputError(f"{path.name} does not say where it lies. Give it its CRS in a GIS.")
            if raster.count == 0 or (raster.count > 2 and raster.dtypes[0] == "uint8"):
                raise InputError(f"{path.name} is a picture, or has no band. Give a grid of elevations.")
            if raster.count > 1:
                findings.note(f"{path.name} has {raster.count} bands. The first was read as the elevation.")
            crs = pyproj.CRS(raster.crs.to_wkt())
            self._size = np.array([raster.width, raster.height])
            self._grid = np.array(raster.transform).reshape(3, 3)[:2]
            factor = _metres_per_unit(path.name, raster.units[0], crs, unit, findings)
            self._scale_m, self._offset_m = raster.scales[0] * factor, raster.offsets[0] * factor
        try:
            self._from_plan = pyproj.Transformer.from_crs(plan_crs, crs.to_2d(), always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{path.name} has a CRS that is not on the Earth. Mend it in a GIS.") from None
        self._in_degrees = crs.is_geographic
        self._window = lru_cache(maxsize=64)(self._read_window)

    def positions(self, xy: Floats) -> Floats:
        """From the plan's CRS."""
        own = np.column_stack(self._from_plan.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
        own = np.nan_to_num(own, nan=1e12, posinf=1e12, neginf=1e12)
        if self._in_degrees:  # a grid may count longitudes from 0 to 360
            middle = self._grid[0] @ [*self._size / 2, 1]
            own[:, 0] -= 360 * np.round((own[:, 0] - middle) / 360)
        return (own - self._grid[:, 2]) @ np.linalg.inv(self._grid[:, :2]).T - 0.5

    def points(self, positions: Floats) -> Floats:
        """To the plan's CRS."""
        x, y = ((positions + 0.5) @ self._grid[:, :2].T + self._grid[:, 2]).T
        return np.column_stack(self._from_plan.transform(x.tolist(), y.tolist(), direction="INVERSE"))

    def holds(self, positions: Floats) -> Bools:
        return np.asarray(((positions >= -0.5) & (positions <= self._size - 0.5)).all(axis=1))

    def cells_m(self, positions: Floats) -> Floats:
        """The elevation of the nearest cell; NaN in a void."""
        cells = np.rint(positions).clip(0, self._size - 1).astype(np.int64)
        windows, within = np.divmod(cells, WINDOW_CELLS)
        keys, z_m = windows[:, 0] << 32 | windows[:, 1], np.empty(len(cells))
        for key in np.unique(keys).tolist():
            own = keys == key
            z_m[own] = self._window(key >> 32, key & 0xFFFFFFFF)[within[own, 1], within[own, 0]]
        if (z_m > HIGHEST_GROUND_M).any():
            raise InputError(
                f"{self.path.name} holds an elevation of {np.nanmax(z_m):,.0f} m. If it is in feet, give "
                "--terrain-unit ft. If that value marks a void, declare it as the file's no-data value."
            )
        return z_m

    def _read_window(self, across: int, down: int) -> Floats:
        left, top = across * WINDOW_CELLS, down * WINDOW_CELLS
        right, bottom = np.minimum([left + WINDOW_CELLS, top + WINDOW_CELLS], self._size).tolist()
        with opened(self.path, "terrain") as raster:
            values = raster.read(1, window=((top, bottom), (left, right)), masked=True)
        z_m = values.astype(float).filled(np.nan) * self._scale_m + self._offset_m
        return np.where(z_m >= LOWEST_GROUND_M, z_m, np.nan).astype(np.float32)


def _metres_per_unit(
    name: str, stated: str | None, crs: pyproj.CRS, given: str | None, findings: Findings
) -> float:
    vertical = [axis.unit_name for axis in crs.axis_info if axis.direction == "up"]
    stated = (stated or "".join(vertical)).strip().lower()
    unit = None
    if any(word in stated for word in ("ft", "foot", "feet")):
        unit = "ft"
    elif stated in ("m", "metre", "metres", "meter", "meters"):
        unit = "m"
    if given and unit and given != unit:
        findings.note(f"{name} states its unit as {quoted(stated)}, but was read as --terrain-unit {given}.")
    if not (given or unit) and (stated or "foot" in crs.axis_info[0].unit_name.lower()):
        doubt = f"states its unit as {quoted(stated)}" if stated else "has its grid in feet"
        raise InputError(
            f"{name} {doubt}, so its elevations may not be in metres. Give --terrain-unit m or ft."
        )
    if (given or unit) == "ft":
        findings.note(f"The elevations of {name} were read as feet.")
        return METRES_PER_FOOT
    if not (given or unit):
        findings.note(
            "Terrain that states no unit was read as metres. If it is in feet, give --terrain-unit ft."
        )
    return 1.0
