"""A plan's sortie, or some of its passes, as a flight of the record."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.ingest.crs.transform import WGS84, move_points, move_shapes
from otala_geo.ingest.shapes import as_shapes, repaired
from otala_geo.record.flights import Area, Flight, flight_key

_SEAM_M = 0.001  # added round each swath, so that rounding leaves no crack between two that abut


@dataclass(frozen=True)
class FlownSortie:
    """whole: the flight of all its passes, with no areas yet. customers: by parcel id."""

    sortie: PlannedSortie
    crs: pyproj.CRS
    whole: Flight
    customers: Mapping[str, str]

    def flight(self, passes: range) -> Flight:
        """The flight of these passes, with an area for each block and parcel that they spray."""
        flown = (self._pass_numbers >= passes.start) & (self._pass_numbers < passes.stop)
        areas = [area for block in self.sortie.blocks for area in self._areas(block, flown)]
        shapes = repaired(move_shapes(as_shapes([area.shape for area in areas]), self.crs, WGS84))
        areas = [replace(area, shape=shape) for area, shape in zip(areas, shapes, strict=True)]
        is_part = len(passes) < self.whole.last_pass
        return replace(self.whole, first_pass=passes[0], last_pass=passes[-1], is_part=is_part, areas=areas)

    @cached_property
    def _pass_numbers(self) -> np.ndarray:
        return self.sortie.pass_numbers()

    def _areas(self, block: Any, flown: np.ndarray) -> list[Area]:
        """The block's load and area are shared among its stretches of spray, so the parts add up to them."""
        rows, ends = self.sortie.passes, self.sortie.pass_ends
        in_block = np.array([row.block_id == block.block_id for row in rows])
        parcel_ids = np.array([row.parcel_id for row in rows], dtype=object)
        swaths_m = np.array([row.swath_m for row in rows])
        lengths_m = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        wet_m2 = lengths_m * swaths_m * in_block
        doses = wet_m2 * self.sortie.pass_rates_l_ha
        start, end = self._times(block)
        areas = []
        for parcel_id in dict.fromkeys(parcel_ids[in_block & flown]):
            own = in_block & flown & (parcel_ids == parcel_id)
            longest = np.argmax(lengths_m * own)
            areas.append(
                Area(
                    _swaths(ends[own], swaths_m[own]),
                    parcel_id,
                    self.sortie.product,
                    area_ha=float(block.area_ha * wet_m2[own].sum() / wet_m2.sum()),
                    start=start,
                    end=end,
                    quantity=float(block.load_l * doses[own].sum() / doses.sum()),
                    quantity_unit=self.sortie.load_symbol,
                    quantity_basis="planned load",
                    customer=self.customers[parcel_id],
                    swath_m=float(swaths_m[longest]),
                    line=tuple(move_points(ends[longest], self.crs, WGS84).ravel().tolist()),
                )
            )
        return areas

    def _times(self, block: Any) -> tuple[str | None, str | None]:
        """The block's own times. Plans of release 1 have only the sortie's."""
        if self.whole.start is None or pd.isna(getattr(block, "start", None)):
            return self.whole.start, self.whole.end
        zone = self.sortie.route.takeoff.tzinfo
        return local_text(block.start, zone), local_text(block.end, zone)


def whole_flight(sortie: PlannedSortie, crs: pyproj.CRS, plan_code: str, default_date: str) -> Flight:
    """With the plan's own date and times, if it has any."""
    route = sortie.route
    start, end = (local_text(time, time.tzinfo) for time in sortie.times) if sortie.times else (None, None)
    return Flight(
        "sortie",
        flight_key(move_points(sortie.pass_ends.reshape(-1, 2), crs, WGS84), sortie.product),
        date=start[:10] if start else default_date,
        source_date=start and start[:10],
        start=start,
        end=end,
        aircraft_id=route.aircraft_id,
        unit=int(route.unit),
        airfield_id=route.airfield_id,
        plan=plan_code,
        route_id=int(route.route_id),
        sortie=int(route.sortie),
        last_pass=int(sortie.pass_count),
    )


def local_text(moment: datetime, zone: tzinfo | None) -> str:
    return moment.astimezone(zone).isoformat(timespec="seconds")


def _swaths(ends: np.ndarray, swaths_m: np.ndarray) -> shapely.Geometry:
    steps = ends[:, 1] - ends[:, 0]
    seams = _SEAM_M * steps / np.maximum(np.hypot(*steps.T), _SEAM_M)[:, None]
    lines = shapely.linestrings(np.stack([ends[:, 0] - seams, ends[:, 1] + seams], axis=1))
    return shapely.union_all(shapely.buffer(lines, swaths_m / 2 + _SEAM_M, cap_style="flat")).simplify(
        _SEAM_M / 10
    )
