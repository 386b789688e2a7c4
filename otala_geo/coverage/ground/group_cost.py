"""What it would take to fly some pieces as one group, and whether they may form one."""

from collections.abc import Sequence

import numpy as np
import shapely

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.ground.sets import Sets
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.performance.sortie import SortieModel

_MOST_FIELDS = 24  # in a group. Pieces that touch count as one field
_MOST_LOADS = 30.0  # in a group
_PASSES_A_SORTIE = 4  # one load and one tank must be enough for this many passes right across a group
# A piece stays alone if its ferry takes this share of the range: a longer block might then be out of reach.
_FERRY_SHARE = 0.7
_HOURS_KEPT = 0.5  # with weather, a group keeps at least this share of the hours of each of its pieces


class GroupCost:
    """Costs are equivalent metres of the type that is expected to fly the group.

    Attributes:
        may_join, loads: for each piece.
    """

    def __init__(
        self,
        pieces: Pieces,
        targets: Targets,
        bases: ExpectedBases,
        models: Sequence[SortieModel],
        estimator: Estimator,
        most_loads: Floats | float,
        field: Ints,
    ) -> None:
        """`most_loads` is what the clock allows, and `field` is the same for pieces that touch."""
        self._pieces, self._estimator, self._targets = pieces, estimator, targets
        parcels, self._type = pieces.parcels, bases.likely_type[pieces.parcels]
        rate_l_m2, self._ferry_m = targets.rate_l_m2[parcels], bases.ferry_m[self._type, parcels]
        by_type = [
            (m.loaded_range_m, m.takeoff_m, m.equivalent_m(1.0), a.hopper_l, a.swath_m, a.control_radius_m)
            for m, a in ((model, model.aircraft) for model in models)
        ]
        range_m, self._takeoff_m, self._pace, hopper_l, swath_m, radius_m = np.array(by_type)[self._type].T
        self.may_join: Bools = self._ferry_m < _FERRY_SHARE * range_m
        self.loads: Floats = pieces.area_m2 * rate_l_m2 / hopper_l
        work_m = np.minimum(hopper_l / (rate_l_m2 * swath_m), (range_m - self._ferry_m) / self._pace)
        self._most_across_m = np.minimum(work_m / _PASSES_A_SORTIE, radius_m)
        self._most_loads = np.broadcast_to(most_loads, len(targets.ids))[parcels]
        self._field_share = 1 / np.bincount(field)[field]
        self._barred = targets.barred_over(pieces.polygons, parcels, bases.likely_type)
        self._bounds = shapely.bounds(pieces.polygons)
        self._has_bars = np.array([bool(barred) for barred in targets.no_flight_to])[parcels]
        self._minds_drift = np.array([targets.minds_drift(parcel) for parcel in parcels.tolist()], dtype=bool)

    def of(self, sets: Sets, hints: Floats | None = None, any_size: bool = False) -> Floats:
        """Rows of each set's heading and cost: its flying, and what its last load is likely to waste.

        The cost is infinite if the set may not form. With `any_size`, it may be as large as a parcel may.
        """
        found, sizes, leaders = np.full((len(sets.sizes), 2), np.inf), sets.sizes, sets.leaders
        loads = sets.reduced(np.add, self.loads)
        rows = np.flatnonzero((sizes == 1) | self._may_form(sets, loads, any_size))
        leaders, hints = leaders[rows], None if hints is None else hints[rows]
        heading, work_m = self._estimator.best(self._pieces, sets.picked(rows), self._type[leaders], hints).T
        # A small last load shares a hopper easily and a full one need not; one of two thirds is the worst.
        wasted_sorties = (loads[rows] % 1) ** 2 * (1 - loads[rows] % 1)
        ferry_m = np.nan_to_num(sets.reduced(np.add, self._ferry_m) / sizes, posinf=0)[rows]
        cost_m = self._pace[leaders] * work_m + self._estimator.hop_m(self._type[leaders])
        found[rows] = np.column_stack(
            [heading, cost_m + wasted_sorties * (ferry_m + self._takeoff_m[leaders])]
        )
        for index in np.flatnonzero(self._minds_drift[leaders] & (sizes[rows] > 1)):
            if not self._keeps_its_hours(sets.of(rows[index]), work_m[index]):
                found[rows[index], 1] = np.inf
        return found

    def _keeps_its_hours(self, members: Ints, work_m: float) -> bool:
        targets, barred = self._targets, self._barred[members]
        hours = targets.good_hours[self._pieces.parcels[members[0]]]
        wanted_h = hours.wanted_h(targets.flying_h(work_m, self._type[members[0]]))
        kept_h = _HOURS_KEPT * (~barred @ hours.expected_h).max()
        return hours.has(max(wanted_h, kept_h), barred.any(axis=0))

    def _may_form(self, sets: Sets, loads: Floats, any_size: bool) -> Bools:
        may = loads <= sets.reduced(np.minimum, self._most_loads)
        if not any_size:
            span_m = sets.reduced(np.maximum, self._bounds[:, 2:]) - sets.reduced(
                np.minimum, self._bounds[:, :2]
            )
            may &= np.hypot(*span_m.T) <= sets.reduced(np.minimum, self._most_across_m)
            may &= (loads <= _MOST_LOADS) & (sets.reduced(np.add, self._field_share) <= _MOST_FIELDS + 1e-9)
        for row in np.flatnonzero(may & sets.reduced(np.logical_or, self._has_bars)).tolist():
            parcels = set(self._pieces.parcels[sets.of(row)].tolist())
            may[row] = not any(self._targets.no_flight_to[parcel] & parcels - {parcel} for parcel in parcels)
        return may
