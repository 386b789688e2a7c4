"""Ranks the aircraft types for a patch, by about what each would need to fly it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.passes.laying import AS_WET, PatchWays
from otala_geo.performance.sortie import SortieModel


class Offer(NamedTuple):
    """One type's estimate for a whole patch. Offers sort with the best first."""

    based_elsewhere: bool  # the type is expected to be based out of reach
    cost: float
    aircraft_type: int
    sorties: float  # as a fraction
    sortie_m: float  # the equivalent length of each, with its ferry
    ferry_m: float  # of each, out and back


def offers_for(
    laid: PatchWays, rate_l_m2: float, bases: ExpectedBases, models: Sequence[SortieModel]
) -> list[Offer]:
    """The best first. A type that is out of range makes an offer only if all are."""
    ferries_m = bases.ferry_m[:, laid.patch.parcels].mean(axis=1)
    types = [own for own, ways in enumerate(laid.ways) if ways and math.isfinite(ferries_m[own])]
    reach_m = [min(model.loaded_range_m, 2 * model.aircraft.control_radius_m) for model in models]
    types = [own for own in types if ferries_m[own] < reach_m[own]] or types
    offers = []
    for aircraft_type in _wet_enough(laid, types) if types else []:
        model, way, ferry_m = models[aircraft_type], laid.ways[aircraft_type][0], ferries_m[aircraft_type]
        # The way's length, plus the distance that it would fly in the `turn_s` of its passes.
        work_m = model.work_within_m(model.equivalent_m(way.length_m, len(way.order.passes)))
        sorties = float(model.sorties_needed(way.pass_set.load_m2 * rate_l_m2, work_m, ferry_m))
        offers.append(
            Offer(
                based_elsewhere=not bases.serves[aircraft_type, laid.patch.parcels[0]],
                cost=model.cost(sorties, work_m, ferry_m),
                aircraft_type=aircraft_type,
                sorties=sorties,
                sortie_m=model.equivalent_m(work_m) / sorties + ferry_m,
                ferry_m=ferry_m,
            )
        )
    return sorted(offers)


def regret(offers: list[Offer]) -> float:
    """How much more the worst offer costs than the best, for each sortie of the best."""
    return (offers[-1].cost - offers[0].cost) / offers[0].sorties if offers else 0.0


def _wet_enough(laid: PatchWays, types: list[int]) -> list[int]:
    """Those of the types that do not leave ground dry which another of them would treat."""
    wet_m2, need_m2 = laid.wet_m2[types], laid.patch.need_m2
    enough_m2 = np.where(wet_m2.max(axis=0) >= need_m2, need_m2, AS_WET * wet_m2.max(axis=0))
    short_m2 = np.maximum(enough_m2 - wet_m2, 0).sum(axis=1)
    return [own for own, short in zip(types, short_m2, strict=True) if short == short_m2.min()]
