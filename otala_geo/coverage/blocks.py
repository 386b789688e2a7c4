"""Makes blocks of the areas: whole where one fits a sortie, otherwise in strips cut to suit the fleet."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.coverage.areas import Area, wet_enough
from otala_geo.coverage.bases import Bases, sorties_needed
from otala_geo.coverage.budget import Budget
from otala_geo.coverage.cuts import Strip, in_columns
from otala_geo.coverage.loads import Limits, Tally, columns_needed, shortest_pass_m
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.ways import Way
from otala_geo.domain.arrays import Ints

_ROUNDING = 1 - 1e-9


class _Offer(NamedTuple):
    """About what one type would need for an area."""

    elsewhere: bool  # the type is expected to be based out of reach
    cost: float
    kind: int
    sorties: float
    sortie_m: float
    ferry_m: float


class Cutter:
    """A block is an Area that fits a sortie of some type or, failing that, one that cannot be flown."""

    def __init__(self, scene: Scene, bases: Bases, fill: float) -> None:
        """`fill` is the share of a hopper that a block may take. Smaller blocks pack more tightly."""
        self._scene, self._bases, self._fill = scene, bases, fill
        self._budget = Budget(scene.fleet)

    def blocks(self, areas: list[Area]) -> list[Area]:
        offers = [self._offers(area) for area in areas]
        blocks: dict[int, list[Area]] = {}
        # An area that loses most, by the litre, under another type has first call on its best.
        for index in sorted(range(len(areas)), key=lambda index: -_regret(offers[index])):
            blocks[index] = self._blocks_of(areas[index], offers[index])
        return [block for index in range(len(areas)) for block in blocks[index]]

    def _offers(self, area: Area) -> list[_Offer]:
        """The best first."""
        scene, parcel = self._scene, area.patch.parcels[0]
        ferries_m = self._bases.ferry_m[:, area.patch.parcels].mean(axis=1)
        kinds = [kind for kind, ways in enumerate(area.ways) if ways and math.isfinite(ferries_m[kind])]
        kinds = [kind for kind in kinds if ferries_m[kind] < scene.fleet[kind].range_km * 1000] or kinds
        offers = []
        for kind in wet_enough(area, kinds) if kinds else []:
            aircraft, way, ferry_m = scene.fleet[kind], area.ways[kind][0], ferries_m[kind]
            load_l = way.layout.load_m2 * scene.rate_l_m2[parcel]
            sorties = float(sorties_needed(aircraft, load_l, way.length_m, ferry_m))
            sortie_m = way.length_m / sorties + ferry_m
            cost = (
                sortie_m / 1000 * aircraft.cost_per_km(scene.settings.fuel_price_per_l) + aircraft.sortie_cost
            )
            offers.append(
                _Offer(not self._bases.serves[kind, parcel], cost * sorties, kind, sorties, sortie_m, ferry_m)
            )
        return sorted(offers)

    def _blocks_of(self, area: Area, offers: list[_Offer]) -> list[Area]:
        if not offers:
            return [area]
        affordable = [
            offer for offer in offers if self._left(offer) >= min(offer.sorties, self._fill)
        ] or offers
        # In the paper's model a parcel that fits an aircraft is never cut, even for a cheaper one.
        uncut = len(area.patch.parcels) == 1 and all(
            aircraft.max_sorties == 1 for aircraft in self._scene.fleet
        )
        for offer in affordable if uncut else affordable[:1]:
            if self._fits(area.patch, area.ways[offer.kind][0], offer.kind):
                self._budget.spend(offer.kind, offer.sorties, offer.sortie_m)
                kinds = {offer.kind for offer in offers}
                offered = tuple(ways if kind in kinds else [] for kind, ways in enumerate(area.ways))
                return [Area(area.patch, offered)]
        return self._in_strips(area.patch, area.ways[affordable[0].kind][0], affordable[0], offers)

    def _left(self, offer: _Offer) -> float:
        return self._budget.sorties_left(offer.kind, offer.sortie_m)

    def _limits(self, patch: Patch, kind: int) -> Limits:
        aircraft = self._scene.fleet[kind]
        load_m2 = self._fill * aircraft.hopper_l / self._scene.rate_l_m2[patch.parcels[0]]
        return Limits(load_m2 * _ROUNDING, aircraft.range_km * 1000 * _ROUNDING)

    def _tally(self, patch: Patch, way: Way, kind: int) -> Tally:
        airfields = self._bases.candidates(kind, patch)
        return Tally(way, self._scene.airspace[kind], airfields, self._limits(patch, kind).range_m)

    def _fits(self, patch: Patch, way: Way, kind: int) -> bool:
        limits = self._limits(patch, kind)
        if way.layout.load_m2 > limits.load_m2:
            return False
        return self._tally(patch, way, kind).passes_that_fit(0, limits) == len(way.order.runs)

    def _in_strips(self, patch: Patch, way: Way, offer: _Offer, offers: list[_Offer]) -> list[Area]:
        """Strips of one load each. Passes that are too long for that are first cut across."""
        kind, extent_m = offer.kind, float(np.ptp(patch.extent(way.layout.heading)[0]))
        count = columns_needed(
            way, extent_m, self._limits(patch, kind), offer.ferry_m, self._scene.flying[kind]
        )
        columns = in_columns(self._scene, patch, way, kind, count) if count > 1 else [(patch, way)]
        return [block for part, own in columns for block in self._loads(part, own, offer, offers)]

    def _loads(self, patch: Patch, way: Way, offer: _Offer, offers: list[_Offer]) -> list[Area]:
        """In the order flown, so that a racetrack's loads are pairs of strips a turn's width apart."""
        kind, kinds = offer.kind, [other.kind for other in offers]
        tally, limits = self._tally(patch, way, kind), self._limits(patch, kind)
        aircraft = self._scene.fleet[kind]
        take_off_m = (
            1000
            * aircraft.sortie_cost
            / max(aircraft.cost_per_km(self._scene.settings.fuel_price_per_l), 1e-9)
        )
        blocks, stranded = [], []
        first, end = 0, len(way.order.runs)
        while first < end:
            relief = self._next_in_line(offers) if self._left(offer) < self._fill else None
            if relief and relief is not offer:
                rest = Strip(self._scene, patch, way, np.arange(first, end))
                if ways := rest.ways_of(relief.kind):
                    blocks += self._in_strips(rest.patch, ways[0], relief, offers)
                    break
            count = tally.passes_that_fit(first, limits)
            if math.isinf(self._left(offer)):
                count = tally.thriftiest(first, count, take_off_m, limits)
            if count:
                strip = Strip(self._scene, patch, way, np.arange(first, first + count))
                blocks.append(strip.block(kind, kinds))
                taken = self._fill * strip.layout.load_m2 / limits.load_m2
                shares_a_sortie = first + count == end or self._fill < 1
                self._budget.spend(kind, taken if shares_a_sortie else 1, offer.sortie_m)
            else:
                stranded.append(first)
            first += max(count, 1)
        return blocks + (self._rescued(patch, way, np.array(stranded), offer, offers) if stranded else [])

    def _rescued(
        self, patch: Patch, way: Way, steps: Ints, offer: _Offer, offers: list[_Offer]
    ) -> list[Area]:
        """Passes that no sortie could take: from another airfield, or in halves, or by a later type."""
        kind, strip = offer.kind, Strip(self._scene, patch, way, steps)
        if len(steps) < len(way.order.runs):
            if ways := strip.ways_of(kind):
                return self._loads(strip.patch, ways[0], offer, offers)
        elif self._worth_halving(patch, way, kind):
            halves = in_columns(self._scene, patch, way, kind, 2)
            return [block for part, own in halves for block in self._loads(part, own, offer, offers)]
        for later in offers[offers.index(offer) + 1 :]:
            if ways := strip.ways_of(later.kind):
                return self._in_strips(strip.patch, ways[0], later, offers[offers.index(later) :])
        return [strip.block(kind, [other.kind for other in offers])]

    def _worth_halving(self, patch: Patch, way: Way, kind: int) -> bool:
        """Whether the passes are long, and their nearest ground within reach."""
        shortest_m = shortest_pass_m(self._scene.flying[kind])
        airfields = shapely.points(self._bases.candidates(kind, patch)[:, :2])
        ferry_m = 2 * shapely.distance(patch.polygons[:, None], airfields).min()
        return bool(
            np.ptp(patch.extent(way.layout.heading)[0]) >= 2 * shortest_m
            and ferry_m + 2 * shortest_m < self._limits(patch, kind).range_m
            and self._tally(patch, way, kind).connected
        )

    def _next_in_line(self, offers: list[_Offer]) -> _Offer | None:
        return next((offer for offer in offers if self._left(offer) >= self._fill), None)


def _regret(offers: list[_Offer]) -> float:
    return (offers[-1].cost - offers[0].cost) / offers[0].sorties if offers else 0.0
