"""The previous plan's sorties, in the new job's CRS."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.dry import with_amounts
from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.content.sorties import PlannedSortie, sorties_of
from otala_geo.export.geopackage import read_plan
from otala_geo.ingest.crs.transform import move_points, move_shapes
from otala_geo.ingest.shapes import as_shapes, repaired


@dataclass(frozen=True, eq=False)
class EarlierBlock:
    """The arrays have a row for each stretch of spray, in the order flown."""

    row: Any  # of the layer `blocks`
    ground: shapely.Geometry
    swath_m: float
    ends: Floats  # (stretches, start or end, x or y)
    step: Ints  # its pass, from 0 in the order flown
    parcel_ids: list[str]
    load_per_sprayed: float  # its load, over what its passes spray

    @property
    def heading(self) -> float:
        """Of its passes, from 0 to pi."""
        steps = (self.ends[:, 1] - self.ends[:, 0]) @ [1, 1j]
        return float(np.angle(steps[abs(steps).argmax()]) % np.pi)


@dataclass(frozen=True, eq=False)
class EarlierSortie:
    route_id: int
    unit: tuple[str, int]  # its type's id, and its number
    airfield_id: str
    product: str
    takeoff: datetime | None
    blocks: tuple[EarlierBlock, ...]


@dataclass(frozen=True, eq=False)
class Earlier:
    plan: Plan
    sorties: tuple[EarlierSortie, ...]  # each unit's in their order


def read_earlier(source: Any, crs: pyproj.CRS) -> Earlier:
    """`source` is the value of `--previous`."""
    if not isinstance(source, Path | Plan):
        raise InputError("--previous takes a plan, or the path of one.")
    plan = with_amounts(source if isinstance(source, Plan) else read_plan(source))
    sorties = sorted(sorties_of(plan), key=lambda sortie: sortie.route.sortie)
    return Earlier(plan, tuple(_sortie(sortie, plan.parcels.crs, crs) for sortie in sorties))


def _sortie(sortie: PlannedSortie, own_crs: pyproj.CRS, crs: pyproj.CRS) -> EarlierSortie:
    ends, grounds = sortie.pass_ends, as_shapes([block.geometry for block in sortie.blocks])
    if own_crs != crs:
        ends = move_points(ends.reshape(-1, 2), own_crs, crs).reshape(-1, 2, 2)
        grounds = repaired(move_shapes(grounds, own_crs, crs))
    numbers, block_ids = sortie.pass_numbers(), np.array([row.block_id for row in sortie.passes])
    blocks = []
    for block, ground in zip(sortie.blocks, grounds, strict=True):
        own = np.flatnonzero(block_ids == block.block_id)
        parcel_ids = [sortie.passes[index].parcel_id for index in own]
        step = numbers[own] - numbers[own[0]]
        swath_m, length_m = sortie.passes[own[0]].swath_m, np.hypot(*(ends[own, 1] - ends[own, 0]).T)
        sprayed_l = swath_m * length_m @ np.asarray(sortie.pass_rates_l_ha)[own] / 1e4
        blocks.append(
            EarlierBlock(block, ground, swath_m, ends[own], step, parcel_ids, block.load_l / sprayed_l)
        )
    route = sortie.route
    return EarlierSortie(
        int(route.route_id),
        (route.aircraft_id, int(route.unit)),
        route.airfield_id,
        sortie.product,
        sortie.times[0] if sortie.times else None,
        tuple(blocks),
    )
