"""Makes blocks of the patches: whole where one fits a sortie, otherwise in strips cut to suit the fleet."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.loads.block import Block
from otala_geo.coverage.loads.capacity import FleetCapacity, even_hours
from otala_geo.coverage.loads.offers import Offer, offers_for, regret
from otala_geo.coverage.loads.strips import (
    Strip,
    columns_needed,
    in_columns,
    in_compact_loads,
    shortest_pass_m,
)
from otala_geo.coverage.loads.totals import RunningTotals, SortieLimits
from otala_geo.coverage.passes.laying import PatchWays
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Ints
from otala_geo.performance.sortie import SortieModel

_SPAN_SHARE = 0.7  # of a usual span of good weather, which a block may take
_JUST_UNDER = 1 - 1e-9  # of a limit, so that a block still fits when G adds it up in another order


def cut_into_blocks(
    patches: list[PatchWays],
    targets: Targets,
    bases: ExpectedBases,
    rules: Sequence[PassRules],
    models: Sequence[SortieModel],
    fill: float,
    unit_hours: float | None = math.inf,
) -> list[Block]:
    """`fill` is the share of a hopper that a block may take. Smaller blocks pack more tightly.

    Loads are cut for the cheapest type until its units have `unit_hours` each, and then for the next. With
    None, all units get the same hours, for the earliest finish.
    """
    parcels = [laid.patch.parcels[0] for laid in patches]
    rates_l_m2, mixes = [laid.patch.rate_l_m2 for laid in patches], targets.mix[parcels]
    offers = [offers_for(laid, rate, bases, models) for laid, rate in zip(patches, rates_l_m2, strict=True)]
    capacity = FleetCapacity(models, even_hours(offers, models) if unit_hours is None else unit_hours)
    cutter = _Cutter(bases, rules, models, capacity, fill)
    parts: dict[int, list[PatchWays]] = {}
    # The patch that would lose most under another type is cut first, while its best type has sorties left.
    # Only the previous plan's blocks go before it. `turns` are the sort keys for that order.
    turns = [(laid.kept_for is None, -regret(own)) for laid, own in zip(patches, offers, strict=True)]
    for index in sorted(range(len(patches)), key=turns.__getitem__):
        most_m2 = _most_in_a_span_m2(patches[index], targets)
        parts[index] = cutter.cut(patches[index], rates_l_m2[index], offers[index], most_m2)
    return [
        Block(part.patch, part.ways, rates_l_m2[index], mixes[index])
        for index in range(len(patches))
        for part in parts[index]
    ]


def _most_in_a_span_m2(laid: PatchWays, targets: Targets) -> list[float]:
    """For each type: the area that it sprays in the time for which the weather usually holds."""
    most_m2, parcel = [math.inf] * len(laid.ways), laid.patch.parcels[0]
    for aircraft_type, ways in enumerate(laid.ways if targets.good_hours else ()):
        if ways:
            barred = targets.barred_winds(ways[0].pass_set.swaths(), parcel, aircraft_type).any(axis=0)
            span_h = _SPAN_SHARE * targets.good_hours[parcel].usual_span_h(barred)
            most_m2[aircraft_type] = (
                ways[0].pass_set.load_m2 * span_h / targets.flying_h(ways[0].length_m, aircraft_type)
            )
    return most_m2


class _Cutter:
    """Cuts one patch after another, and counts what they take of the fleet.

    `offer` is that of the type being cut for, and `offers` are all that may fly the parts, the best first.
    """

    def __init__(
        self,
        bases: ExpectedBases,
        rules: Sequence[PassRules],
        models: Sequence[SortieModel],
        capacity: FleetCapacity,
        fill: float,
    ) -> None:
        self._bases, self._rules, self._models, self._fill = bases, rules, models, fill
        self._capacity = capacity
        self._limits: list[SortieLimits] = []  # for each type, at the rate of the patch being cut

    def cut(
        self, laid: PatchWays, rate_l_m2: float, offers: list[Offer], most_m2: list[float]
    ) -> list[PatchWays]:
        """The patch whole if it fits a sortie of the best type that has one left, or else in strips.

        `most_m2` is the largest block that the weather allows each type.
        """
        if not offers:
            return [laid]
        self._limits = [
            SortieLimits(
                min(self._fill * m.aircraft.hopper_l / rate_l_m2 * _JUST_UNDER, m2),
                m.range_m * _JUST_UNDER,
                rate_l_m2,
            )
            for m, m2 in zip(self._models, most_m2, strict=True)
        ]
        available = [o for o in offers if self._sorties_left(o) >= min(o.sorties, self._fill)] or offers
        # Where every unit flies one sortie, as in the paper's model (`solvers.paper`), a parcel that fits an
        # aircraft is never cut, even for a cheaper one.
        keep_whole = len(laid.patch.parcels) == 1 and all(m.aircraft.max_sorties == 1 for m in self._models)
        as_before = [offer for offer in offers if offer.aircraft_type == laid.kept_for]
        for offer in as_before + (available if keep_whole else available[:1]):
            if self._fits(laid.patch, laid.ways[offer.aircraft_type][0], offer.aircraft_type):
                self._capacity.spend(offer.aircraft_type, offer.sorties, offer.sortie_m)
                types = _types_of(offers)
                offered = tuple(ways if own in types else [] for own, ways in enumerate(laid.ways))
                return [PatchWays(laid.patch, offered)]
        best = available[0]
        return self._in_columns_and_strips(laid.patch, laid.ways[best.aircraft_type][0], best, offers)

    def _in_columns_and_strips(
        self, patch: Patch, way: Way, offer: Offer, offers: list[Offer]
    ) -> list[PatchWays]:
        """Strips of one load each. Passes that are too long for that are first cut across, into columns."""
        rules, limits = self._rules[offer.aircraft_type], self._limits[offer.aircraft_type]
        model = self._models[offer.aircraft_type]
        work_m = model.work_within_m(model.loaded_range_m * _JUST_UNDER - offer.ferry_m)
        count = columns_needed(
            patch, way, rules.spec, limits.load_m2, work_m, model.aircraft.control_radius_m
        )
        columns = in_columns(patch, way, rules, count) if count > 1 else [(patch, way)]
        return [strip for column, own in columns for strip in self._in_strips(column, own, offer, offers)]

    def _in_strips(self, patch: Patch, way: Way, offer: Offer, offers: list[Offer]) -> list[PatchWays]:
        """Cuts the way into runs of passes, in the order flown, that each fit one sortie.

        Under a racetrack pattern, one run may cover two bands of ground that lie a turn apart. If the type
        runs out of sorties, another takes the rest.
        """
        aircraft_type, limits = offer.aircraft_type, self._limits[offer.aircraft_type]
        way = in_compact_loads(
            way, self._rules[aircraft_type], limits.load_m2, patch.upwind_v(way.pass_set.heading)
        )
        totals = self._totals(patch, way, aircraft_type)
        strips, unreachable = [], []
        first, end = 0, len(way.order.passes)
        while first < end:
            if successor := self._successor(offer, offers):
                rest = Strip(patch, way, np.arange(first, end))
                if ways := rest.ways_under(self._rules[successor.aircraft_type]):
                    strips += self._in_columns_and_strips(rest.patch, ways[0], successor, offers)
                    break
            count = totals.passes_that_fit(first)
            if math.isinf(self._sorties_left(offer)):
                count = totals.cheaper_count(first, count)
            if count:
                strip = Strip(patch, way, np.arange(first, first + count))
                strips.append(strip.with_ways(self._rules, aircraft_type, _types_of(offers)))
                # The last strip, or one cut to part of a hopper, counts as only its share of a sortie.
                shares_a_sortie = first + count == end or self._fill < 1
                sorties = self._fill * strip.pass_set.load_m2 / limits.load_m2 if shares_a_sortie else 1
                self._capacity.spend(aircraft_type, sorties, offer.sortie_m)
            else:
                unreachable.append(first)
            first += max(count, 1)
        if unreachable:
            strips += self._tried_again(patch, way, np.array(unreachable), offer, offers)
        return strips

    def _tried_again(
        self, patch: Patch, way: Way, steps: Ints, offer: Offer, offers: list[Offer]
    ) -> list[PatchWays]:
        """Passes that no sortie could take: from another airfield, or in halves, or by a later type."""
        rules, strip = self._rules[offer.aircraft_type], Strip(patch, way, steps)
        if len(steps) < len(way.order.passes):
            if ways := strip.ways_under(rules):
                return self._in_strips(strip.patch, ways[0], offer, offers)
        elif self._worth_halving(patch, way, offer.aircraft_type):
            halves = in_columns(patch, way, rules, 2)
            return [part for half, own in halves for part in self._in_strips(half, own, offer, offers)]
        for later in offers[offers.index(offer) + 1 :]:
            if ways := strip.ways_under(self._rules[later.aircraft_type]):
                return self._in_columns_and_strips(strip.patch, ways[0], later, offers[offers.index(later) :])
        return [strip.with_ways(self._rules, offer.aircraft_type, _types_of(offers))]

    def _worth_halving(self, patch: Patch, way: Way, aircraft_type: int) -> bool:
        """Whether the passes are long, and their nearest ground within reach."""
        spec = self._rules[aircraft_type].spec
        out_and_back_m = 2 * shortest_pass_m(spec.swath_m, spec.radius_m)
        airfields = self._bases.candidates(aircraft_type, patch.parcels[0], patch.polygons)
        ferry_m = 2 * shapely.distance(patch.polygons[:, None], shapely.points(airfields[:, :2])).min()
        sortie_m = ferry_m + self._models[aircraft_type].equivalent_m(out_and_back_m)
        return bool(
            np.ptp(patch.extent(way.pass_set.heading)[0]) >= out_and_back_m
            and sortie_m < self._limits[aircraft_type].range_m
            and ferry_m + out_and_back_m < 2 * self._models[aircraft_type].aircraft.control_radius_m
            and self._totals(patch, way, aircraft_type).connected
        )

    def _fits(self, patch: Patch, way: Way, aircraft_type: int) -> bool:
        if way.pass_set.load_m2 > self._limits[aircraft_type].load_m2:
            return False
        return self._totals(patch, way, aircraft_type).passes_that_fit(0) == len(way.order.passes)

    def _totals(self, patch: Patch, way: Way, aircraft_type: int) -> RunningTotals:
        airfields = self._bases.candidates(aircraft_type, patch.parcels[0], patch.polygons)
        airspace, model = self._rules[aircraft_type].airspace, self._models[aircraft_type]
        return RunningTotals(way, airfields, airspace, model, self._limits[aircraft_type])

    def _sorties_left(self, offer: Offer) -> float:
        return self._capacity.sorties_left(offer.aircraft_type, offer.sortie_m)

    def _successor(self, offer: Offer, offers: list[Offer]) -> Offer | None:
        """If the offer's type has run out of sorties, the best offer of a type that has not."""
        if self._sorties_left(offer) >= self._fill:
            return None
        return next((other for other in offers if self._sorties_left(other) >= self._fill), None)


def _types_of(offers: list[Offer]) -> list[int]:
    return [offer.aircraft_type for offer in offers]
