"""What it would take to fly some pieces as one group, and whether they may form one."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.neighbours import Group
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.performance.sortie import SortieModel

_MOST_PIECES = 24  # in a group
_PASSES_A_SORTIE = 4  # one load and one tank must be enough for this many passes right across a group
# A piece stays alone if its ferry takes this share of the range: a longer block might then be out of reach.
_FERRY_SHARE = 0.7
_HOURS_KEPT = 0.5  # with weather, a group keeps at least this share of the hours of each of its pieces


class GroupCost:
    """Costs are equivalent metres of the type that is expected to fly the group."""

    def __init__(
        self,
        pieces: Pieces,
        targets: Targets,
        bases: ExpectedBases,
        models: Sequence[SortieModel],
        estimator: Estimator,
        most_loads: Floats | float,
    ) -> None:
        self._pieces, self._models, self._estimator = pieces, models, estimator
        self._no_flight_to, self._takeoff_m = targets.no_flight_to, [model.takeoff_m for model in models]
        parcels, types = pieces.parcels, bases.likely_type[pieces.parcels]
        ferry_m, range_m = (
            bases.ferry_m[types, parcels],
            np.array([model.loaded_range_m for model in models])[types],
        )
        self.may_join: Bools = ferry_m < _FERRY_SHARE * range_m
        # These are by piece. Lists are quicker than arrays to read one item at a time.
        self._parcel, self._type, self._ferry_m = parcels.tolist(), types.tolist(), ferry_m.tolist()
        self._rate_l_m2 = targets.rate_l_m2[parcels].tolist()
        self._load_l = (pieces.area_m2 * targets.rate_l_m2[parcels]).tolist()
        self._most_loads = np.broadcast_to(most_loads, len(targets.ids))[parcels].tolist()
        self._targets = targets
        self._barred = targets.barred_over(pieces.polygons, parcels, bases.likely_type)
        self._bounds = shapely.bounds(pieces.polygons).tolist()

    def of(self, group: Group) -> float:
        """The flying over the group, plus the ferry and take-off likely to be wasted on its last load."""
        if not group:
            return 0.0
        members = sorted(group)
        aircraft_type = self._type[members[0]]
        model = self._models[aircraft_type]
        loads = sum(self._load_l[piece] for piece in members) / model.aircraft.hopper_l
        if len(members) > 1 and not self._may_form(members, loads, model):
            return math.inf
        work_m = self._estimator.work_m(self._pieces, np.array(members), aircraft_type)
        if len(members) > 1 and not self._keeps_its_hours(members, work_m):
            return math.inf
        # A small last load shares a hopper easily and a full one need not; one of two thirds is the worst.
        wasted_sorties = (loads % 1) ** 2 * (1 - loads % 1)
        ferry_m = sum(self._ferry_m[piece] for piece in members) / len(members)
        wasted_m = wasted_sorties * (ferry_m + self._takeoff_m[aircraft_type])
        return model.equivalent_m(work_m) + self._estimator.hop_m(aircraft_type) + wasted_m

    def _keeps_its_hours(self, members: list[int], work_m: float) -> bool:
        parcel, targets = self._parcel[members[0]], self._targets
        if not targets.minds_drift(parcel):
            return True
        hours, barred = targets.good_hours[parcel], self._barred[members]
        wanted_h = hours.wanted_h(targets.flying_h(work_m, self._type[members[0]]))
        kept_h = _HOURS_KEPT * (~barred @ hours.expected_h).max()
        return hours.has(max(wanted_h, kept_h), barred.any(axis=0))

    def _may_form(self, members: list[int], loads: float, model: SortieModel) -> bool:
        if len(members) > _MOST_PIECES or loads > min(self._most_loads[piece] for piece in members):
            return False
        parcels = {self._parcel[piece] for piece in members}
        if any(self._no_flight_to[parcel] & parcels - {parcel} for parcel in parcels):
            return False
        west, south, east, north = zip(*(self._bounds[piece] for piece in members), strict=True)
        across_m = math.hypot(max(east) - min(west), max(north) - min(south))
        by_hopper_m = model.aircraft.hopper_l / (self._rate_l_m2[members[0]] * model.aircraft.swath_m)
        by_range_m = model.work_within_m(model.loaded_range_m - self._ferry_m[members[0]])
        return across_m <= model.aircraft.control_radius_m and _PASSES_A_SORTIE * across_m <= min(
            by_hopper_m, by_range_m
        )
