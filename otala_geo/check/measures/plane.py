"""Points of the plan's CRS as complex numbers, x + iy, and the swaths that passes draw among them."""

from typing import NamedTuple, Self

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from otala_geo.domain.arrays import Floats, Ints, Shapes

Points = NDArray[np.complex128]


def points_of(shapes: Shapes) -> tuple[Points, Ints]:
    """Every vertex, and the shape that it belongs to."""
    xy, shape = shapely.get_coordinates(shapes, return_index=True)
    return xy[:, 0] + 1j * xy[:, 1], shape


def ends_of(lines: gpd.GeoDataFrame) -> tuple[Points, Points]:
    shapes = lines.geometry.to_numpy()
    points, count = points_of(shapes)[0], shapely.get_num_points(shapes)
    return points[np.cumsum(count) - count], points[np.cumsum(count) - 1]


def as_xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


class Swaths(NamedTuple):
    """The rectangles that passes wet."""

    centre: Points
    along: Points  # the direction flown, of length 1
    half_length_m: Floats
    half_width_m: Floats

    @classmethod
    def of(cls, passes: gpd.GeoDataFrame) -> Self:
        start, end = ends_of(passes)
        along = np.exp(1j * np.angle(end - start))
        return cls((start + end) / 2, along, np.abs(end - start) / 2, passes["swath_m"].to_numpy() / 2)

    def take(self, rows: Ints | slice) -> "Swaths":
        return Swaths(self.centre[rows], self.along[rows], self.half_length_m[rows], self.half_width_m[rows])

    def grown(self, margin_m: Floats | float) -> Self:
        """Larger by a margin all round. A negative margin takes off at most half the length or width."""
        return self._replace(
            half_length_m=np.maximum(self.half_length_m + margin_m, self.half_length_m / 2),
            half_width_m=np.maximum(self.half_width_m + margin_m, self.half_width_m / 2),
        )

    def corners(self) -> Points:
        """Four for each swath, anticlockwise."""
        x, y = np.outer(self.half_length_m, [-1, 1, 1, -1]), np.outer(self.half_width_m, [-1, -1, 1, 1])
        return self.centre[:, None] + self.along[:, None] * (x + 1j * y)

    def polygons(self) -> Shapes:
        return shapely.polygons(as_xy(self.corners()))
