"""True bearings and lengths of lines that are drawn in the plan's CRS."""

import numpy as np
import pyproj
import shapely

from otala_geo.check.measures.plane import Points, points_of
from otala_geo.domain.arrays import Floats, Shapes


class Ellipsoid:
    def __init__(self, crs: pyproj.CRS) -> None:
        geodetic = crs.geodetic_crs
        assert geodetic is not None
        self._to_geodetic = pyproj.Transformer.from_crs(crs, geodetic, always_xy=True)
        self._degrees_per_unit = np.degrees(geodetic.axis_info[0].unit_conversion_factor)  # some use grads
        meridian = geodetic.prime_meridian
        self._meridian_deg = (
            np.degrees(meridian.longitude * float(meridian.unit_conversion_factor)) if meridian else 0
        )
        self._geod = geodetic.get_geod() or pyproj.Geod(ellps="WGS84")

    def degrees(self, points: Points) -> tuple[Floats, Floats]:
        """The longitude, from Greenwich, and the latitude."""
        longitude, latitude = self._to_geodetic.transform(points.real, points.imag)
        return longitude * self._degrees_per_unit + self._meridian_deg, latitude * self._degrees_per_unit

    def bearing_and_length(self, start: Points, end: Points) -> tuple[Floats, Floats]:
        """Of each geodesic: degrees clockwise from true north at its start, and metres."""
        bearing_deg, _, length_m = self._geod.inv(*self.degrees(start), *self.degrees(end))
        return bearing_deg, length_m

    def length_m(self, lines: Shapes) -> Floats:
        """Only the longer steps are measured: the short chords of turns take their scale."""
        points, line = points_of(lines)
        start = np.flatnonzero(line[1:] == line[:-1])
        step_m, drawn_m = np.abs(points[start + 1] - points[start]), shapely.length(lines)
        long = step_m >= 0.999 * (drawn_m / shapely.get_num_points(lines))[line[start]]
        start, step_m = start[long], step_m[long]
        geodesic_m = self.bearing_and_length(points[start], points[start + 1])[1]
        return drawn_m * np.bincount(line[start], geodesic_m) / np.bincount(line[start], step_m)
