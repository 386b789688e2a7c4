"""Makes blocks of the areas: whole where one fits a sortie, otherwise in strips cut to suit the fleet."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.areas import Area, wet_enough
from otala_geo.coverage.bases import Bases, sorties_needed
from otala_geo.coverage.budget import Budget
from otala_geo.coverage.lattice import MOST_OVERLAP, lines_within
from otala_geo.coverage.layout import Layout
from otala_geo.coverage.loads import Limits, Tally, columns_needed
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.patterns import Flying
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.survey import Survey
from otala_geo.coverage.ways import Order, Way

_ROUNDING = 1 - 1e-9


class _Offer(NamedTuple):
    """About what one type would need for an area."""

    cost: float
    kind: int
    sorties: float
    sortie_m: float
    ferry_m: float


@dataclass(frozen=True)
class _Rest:
    """What is left of an area: the passes of `way` from `first` on."""

    patch: Patch
    way: Way
    kind: int
    first: int = 0


class Cutter:
    """A block is an Area that fits a sortie of some type or, failing that, one that cannot be flown."""

    def __init__(self, scene: Scene, bases: Bases, most_l: float = math.inf) -> None:
        """`most_l` keeps blocks smaller than the hoppers would, so that they pack more tightly."""
        self._scene, self._bases, self._most_l = scene, bases, most_l
        self._budget = Budget(scene.fleet)

    def blocks(self, areas: list[Area]) -> list[Area]:
        offers = [self._offers(area) for area in areas]
        blocks: dict[int, list[Area]] = {}
        # An area that loses most, by the litre, under another type has first call on its best.
        for index in sorted(range(len(areas)), key=lambda index: -_regret(offers[index])):
            blocks[index] = self._blocks_of(areas[index], offers[index])
        return [block for index in range(len(areas)) for block in blocks[index]]

    def _offers(self, area: Area) -> list[_Offer]:
        """Cheapest first."""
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
            cost = sortie_m / 1000 * aircraft.cost_per_km(scene.settings.fuel_price) + aircraft.sortie_cost
            offers.append(_Offer(cost * sorties, kind, sorties, sortie_m, ferry_m))
        return sorted(offers)

    def _blocks_of(self, area: Area, offers: list[_Offer]) -> list[Area]:
        if not offers:
            return [area]
        affordable = [offer for offer in offers if self._left(offer) >= min(offer.sorties, 1)] or offers
        # In the paper's model a parcel that fits an aircraft is never cut, even for a cheaper one.
        uncut = len(area.patch.parcels) == 1 and all(
            aircraft.max_sorties == 1 for aircraft in self._scene.fleet
        )
        for offer in affordable if uncut else affordable[:1]:
            if self._fits(area.patch, area.ways[offer.kind][0], offer.kind):
                self._budget.spend(offer.kind, offer.sorties, offer.sortie_m)
                kinds = {offer.kind for offer in offers}
                return [
                    Area(area.patch, tuple(ways * (kind in kinds) for kind, ways in enumerate(area.ways)))
                ]
        offer = affordable[0]
        way = area.ways[offer.kind][0]
        return [
            block for rest in self._columns(area.patch, way, offer) for block in self._strips(rest, offers)
        ]

    def _left(self, offer: _Offer) -> float:
        return self._budget.sorties_left(offer.kind, offer.sortie_m)

    def _limits(self, patch: Patch, kind: int) -> Limits:
        aircraft = self._scene.fleet[kind]
        load_m2 = min(aircraft.hopper_l, self._most_l) / self._scene.rate_l_m2[patch.parcels[0]]
        return Limits(load_m2 * _ROUNDING, aircraft.range_km * 1000 * _ROUNDING)

    def _tally(self, patch: Patch, way: Way, kind: int) -> Tally:
        airfields = self._bases.candidates(kind, patch.parcels[0])
        return Tally(way, self._scene.airspace[kind], airfields, self._limits(patch, kind).range_m)

    def _fits(self, patch: Patch, way: Way, kind: int) -> bool:
        limits = self._limits(patch, kind)
        if way.layout.load_m2 > limits.load_m2:
            return False
        return self._tally(patch, way, kind).passes_that_fit(0, limits) == len(way.order.runs)

    def _columns(self, patch: Patch, way: Way, offer: _Offer) -> list[_Rest]:
        """The area, cut across its passes if single ones are too much for a sortie."""
        kind, heading = offer.kind, way.layout.heading
        count = columns_needed(
            way, self._limits(patch, kind), offer.ferry_m, self._scene.flying[kind].radius_m
        )
        if count == 1:
            return [_Rest(patch, way, kind)]
        along_u, across_v = patch.extent(heading)
        cuts_u = np.linspace(along_u[0] - 1, along_u[1] + 1, count + 1)
        rests = []
        for column in range(count):
            part = patch.within(heading, cuts_u[column : column + 2], across_v[None] + [-1, 1])
            if len(part.parcels):
                survey = Survey(self._scene, part, kind)
                rests += [
                    _Rest(part, w, kind)
                    for w in survey.ways(survey.laid(heading, np.unique(way.layout.v)))[:1]
                ]
        return rests

    def _strips(self, rest: _Rest, offers: list[_Offer]) -> list[Area]:
        """Loads in the order flown, so a racetrack's are two strips that are a turn's width apart."""
        blocks, stranded = [], []
        tally = self._tally(rest.patch, rest.way, rest.kind)
        while rest.first < len(rest.way.order.runs):
            own = next(offer for offer in offers if offer.kind == rest.kind)
            offer = next((offer for offer in offers if self._left(offer) >= 1), own)
            if self._left(own) < 1 and offer is not own and not stranded:
                handed = self._handed_over(rest, offer)
                if handed:
                    return blocks + [block for part in handed for block in self._strips(part, offers)]
            count = tally.passes_that_fit(rest.first, self._limits(rest.patch, rest.kind))
            if count:
                blocks.append(self._strip(rest, np.arange(rest.first, rest.first + count), offers))
                finished = rest.first + count == len(rest.way.order.runs)
                load_m2 = blocks[-1].ways[rest.kind][0].layout.load_m2
                hopper_m2 = (
                    self._scene.fleet[rest.kind].hopper_l / self._scene.rate_l_m2[rest.patch.parcels[0]]
                )
                shares_a_sortie = finished or math.isfinite(self._most_l)
                self._budget.spend(rest.kind, load_m2 / hopper_m2 if shares_a_sortie else 1, own.sortie_m)
            else:
                stranded.append(rest.first)
            rest = _Rest(rest.patch, rest.way, rest.kind, rest.first + max(count, 1))
        return blocks + ([self._strip(rest, np.array(stranded), offers)] if stranded else [])

    def _handed_over(self, rest: _Rest, offer: _Offer) -> list[_Rest]:
        """The rest as another type would fly it; empty if it cannot."""
        block = self._strip(rest, np.arange(rest.first, len(rest.way.order.runs)), [offer])
        ways = block.ways[offer.kind]
        return self._columns(block.patch, ways[0], offer) if ways else []

    def _strip(self, rest: _Rest, steps: np.ndarray, offers: list[_Offer]) -> Area:
        """Some steps of the way as a block, with ways for the other types that can cover the same ground."""
        scene, whole, order = self._scene, rest.way.layout, rest.way.order
        layout = whole.only(order.runs[steps])
        known = Order(order.pattern, np.argsort(np.argsort(order.runs[steps])), 0)
        spare = np.minimum(rest.patch.need_m2 / np.maximum(whole.wet_m2.sum(axis=0), 1e-9), 1)
        window_u = rest.patch.extent(layout.heading)[0] + [-1, 1]
        patch = rest.patch.within(layout.heading, window_u, layout.bands(), layout.wet_m2.sum(axis=0) * spare)
        found: dict[Flying, list[Way]] = {
            scene.flying[rest.kind]: Survey(scene, patch, rest.kind).ways(layout, known)
        }
        kinds = {rest.kind} | {offer.kind for offer in offers}
        for kind in sorted(kinds):
            if scene.flying[kind] not in found:
                found[scene.flying[kind]] = self._ways_like(layout, known, patch, kind)
        return Area(
            patch, tuple(found[flying] if kind in kinds else [] for kind, flying in enumerate(scene.flying))
        )

    def _ways_like(self, layout: Layout, known: Order, patch: Patch, kind: int) -> list[Way]:
        """Another type's ways over a strip, unless they would overdose it or leave it drier."""
        survey, swath_m = Survey(self._scene, patch, kind), self._scene.flying[kind].swath_m
        lines = np.unique(layout.v) if swath_m == layout.swath_m else lines_within(layout.bands(), swath_m)
        own = survey.laid(layout.heading, lines)
        if own.load_m2 > (1 + MOST_OVERLAP) * layout.load_m2:
            return []
        ways = survey.ways(own, known if len(own.v) == len(layout.v) else None)
        return ways if ways and (ways[0].layout.wet_m2.sum(axis=0) >= 0.999 * patch.need_m2).all() else []


def _regret(offers: list[_Offer]) -> float:
    return (offers[-1].cost - offers[0].cost) / offers[0].sorties if offers else 0.0
