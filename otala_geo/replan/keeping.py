"""Takes over the previous plan's blocks that still hold, pass for pass. The other ground is laid anew."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd
import shapely

from otala_geo.coverage.ground.neighbours import join_keys
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.loads.strips import Strip
from otala_geo.coverage.passes.covering import SHORTEST_M
from otala_geo.coverage.passes.laying import PatchWays
from otala_geo.coverage.passes.pass_set import PassSet, Stretches, pass_set_along
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.ways import Order, Way
from otala_geo.coverage.remainder import Sprayed
from otala_geo.coverage.sweep.lines import HAIRLINE_M
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.coverage.sweep.patterns import PATTERNS
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.wind.directions import WINDS
from otala_geo.coverage.wind.hours import GoodHours
from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.arrays import Bools, Ints
from otala_geo.domain.calendar import merged
from otala_geo.domain.site import Site
from otala_geo.replan.earlier import Earlier, EarlierBlock, EarlierSortie
from otala_geo.settings import Settings, flag

FLOWN, PARTLY_FLOWN = "flown", "the record shows part of the ground as sprayed"
_SHAPING_OPTIONS = ("pattern", "edge", "join_gap", "wind_from")
_PARCELS_CHANGED = "their parcels have changed"
_OUT_OF_TIME = "their parcel was cut for a wind that no longer blows at their time"
_SAME_GROUND = 0.999  # of a block must still be ground to spray
_ALL_FLOWN = 0.99  # of a block's spray. A short stretch may lie on a parcel that does not count as begun
_SPILL_SWATHS = 2  # as much of a pass may lie under spray that was spilt from the next block
_TRACE_M2 = 1.0
_KEPT_WET = 0.99  # another type must wet this share of what the block's passes do


class _NotKeptError(Exception):
    """Its text is the cause."""


@dataclass(frozen=True)
class Kept:
    """What becomes of each block of the previous plan: it is in `patches`, or in `causes`."""

    patches: dict[EarlierBlock, PatchWays] = field(default_factory=dict)
    causes: dict[EarlierBlock, str] = field(default_factory=dict)

    def as_sprayed(self, targets: Targets) -> Sprayed:
        blocks = list(self.patches)
        return Sprayed(
            np.array([block.ground for block in blocks], dtype=object),
            targets.product[[laid.patch.parcels[0] for laid in self.patches.values()]],
            np.array([block.heading for block in blocks]),
            np.array([block.swath_m for block in blocks]),
        )

    def given_up(self, cause: str) -> "Kept":
        return Kept({}, self.causes | dict.fromkeys(self.patches, cause))


def keep_blocks(
    earlier: Earlier, site: Site, targets: Targets, rules: Sequence[PassRules], settings: Settings
) -> Kept:
    keeper, kept = _Keeper(earlier, site, targets, rules, settings), Kept()
    for sortie in earlier.sorties:
        for block in sortie.blocks:
            try:
                kept.patches[block] = keeper.keep(block, sortie)
            except _NotKeptError as cause:
                kept.causes[block] = str(cause)
    # The new forecast may allow a cheaper cut, or none, so all of such a parcel is laid again.
    recut = {block.parcel_ids[0] for block, cause in kept.causes.items() if cause == _OUT_OF_TIME}
    for block in [block for block in kept.patches if block.parcel_ids[0] in recut]:
        del kept.patches[block]
        kept.causes[block] = _OUT_OF_TIME
    return kept


class _Keeper:
    def __init__(
        self, earlier: Earlier, site: Site, targets: Targets, rules: Sequence[PassRules], settings: Settings
    ) -> None:
        self._site, self._targets, self._rules, self._settings = site, targets, rules, settings
        before = earlier.plan.summary.get("settings") or {}
        self._changed = [name for name in _SHAPING_OPTIONS if before.get(name) != getattr(settings, name)]
        self._block_counts = Counter(
            name for sortie in earlier.sorties for block in sortie.blocks for name in set(block.parcel_ids)
        )
        self._types = {aircraft.id: index for index, aircraft in enumerate(site.fleet)}
        self._tree, self._products = shapely.STRtree(targets.ground), site.parcels["product"].to_numpy()
        self._rows = {parcel_id: row for row, parcel_id in enumerate(targets.ids)}
        self._days: dict[str, set[date | None]] = defaultdict(set)
        for sortie in earlier.sorties:
            for parcel_id in {name for block in sortie.blocks for name in block.parcel_ids}:
                self._days[parcel_id].add(sortie.takeoff and sortie.takeoff.date())

    def keep(self, block: EarlierBlock, sortie: EarlierSortie) -> PatchWays:
        parcels = np.array([self._rows.get(name, -1) for name in block.parcel_ids])
        self._check_not_flown(block, parcels)
        aircraft_type = self._type_of(block, sortie)
        patch = self._patch(block, sortie, parcels, aircraft_type)
        pass_set, order = self._passes(block, patch, parcels, self._rules[aircraft_type].least_stretch_m)
        patch = self._in_the_weather(patch, pass_set, aircraft_type, block, sortie)
        if patch.upwind_v(pass_set.heading) * (order.passes[-1] - order.passes[0]) < 0:
            order = order._replace(passes=order.passes[::-1])
        patch = replace(patch, need_m2=_KEPT_WET * pass_set.wet_m2.sum(axis=0))
        strip = Strip(patch, Way(pass_set, order, 0.0, 0.0), np.arange(len(order.passes)))
        allowed = self._targets.allowed_on(patch.polygons[:1], patch.parcels[:1])[0]
        types = np.flatnonzero(allowed & (self._targets.varies_rate | (patch.rates is None))).tolist()
        laid = strip.with_ways(self._rules, aircraft_type, types)
        if not laid.ways[aircraft_type] or any(way.pass_set.cramped for way in laid.ways[aircraft_type]):
            raise _NotKeptError("a no-fly zone leaves no room for their turns")
        return replace(laid, kept_for=aircraft_type)

    def _check_not_flown(self, block: EarlierBlock, parcels: Ints) -> None:
        begun = self._targets.remainder.begun
        if sprayed := [begun[parcel] for parcel in set(parcels.tolist()) if parcel in begun]:
            lines, done = shapely.linestrings(block.ends), shapely.union_all(sprayed)
            on_done = shapely.intersects_xy(done, *block.ends.mean(axis=1).T)
            if np.average(on_done, weights=shapely.length(lines)) >= _ALL_FLOWN:
                raise _NotKeptError(FLOWN)
            wet_m = shapely.length(shapely.intersection(lines, done))
            if (wet_m > np.minimum(_SPILL_SWATHS * block.swath_m, shapely.length(lines) / 2)).any():
                raise _NotKeptError(PARTLY_FLOWN)

    def _type_of(self, block: EarlierBlock, sortie: EarlierSortie) -> int:
        aircraft_type = self._types.get(sortie.unit[0])
        if sortie.unit in self._site.grounded:
            raise _NotKeptError(f"{unit_label(*sortie.unit)} is grounded")
        if aircraft_type is None or sortie.unit[1] > self._site.fleet[aircraft_type].count:
            raise _NotKeptError(f"the fleet no longer has {unit_label(*sortie.unit)}")
        if not np.isclose(self._site.fleet[aircraft_type].swath_m, block.swath_m):
            raise _NotKeptError(f"the swath of {sortie.unit[0]} has changed")
        if self._changed:
            raise _NotKeptError(f"{flag(self._changed[0])} has changed")
        return aircraft_type

    def _patch(self, block: EarlierBlock, sortie: EarlierSortie, named: Ints, aircraft_type: int) -> Patch:
        targets = self._targets
        near = np.sort(self._tree.query(block.ground, "intersects"))
        parts, source = polygons_in(shapely.intersection(targets.ground[near], block.ground))
        solid = shapely.area(parts) > _TRACE_M2
        if not solid.any() or (named < 0).any():
            raise _NotKeptError(_PARCELS_CHANGED)
        polygons, parcels = parts[solid], near[source[solid]]
        allowed = targets.allowed_on(polygons, parcels)[0]
        patch = Patch.of(polygons, parcels, np.zeros(len(parcels)), targets, np.zeros(WINDS, dtype=bool))
        if len(patch.keep_dry):
            swaths = shapely.buffer(shapely.linestrings(block.ends), block.swath_m / 2, cap_style="flat")
            if shapely.STRtree(shapely.buffer(swaths, -0.005)).query(patch.keep_dry, "intersects").size:
                raise _NotKeptError("a zone now lies on their ground")
        if patch.rates is not None and not targets.varies_rate[aircraft_type]:
            raise _NotKeptError("their ground has several rates")
        keys = join_keys(Pieces(polygons, parcels), targets, np.full(len(targets.ids), aircraft_type))
        own, sector = set(parcels.tolist()), targets.sector(parcels[0])
        if (
            shapely.area(polygons).sum() < _SAME_GROUND * block.ground.area
            or not own.issuperset(named.tolist())
            or np.any(keys)
            or self._products[parcels[0]] != sortie.product
            or not allowed[aircraft_type]
            or not sector.allows(block.heading)
            or any(targets.no_flight_to[parcel] & own - {parcel} for parcel in own)
        ):
            raise _NotKeptError(_PARCELS_CHANGED)
        return patch

    def _passes(
        self, block: EarlierBlock, patch: Patch, parcels: Ints, least_stretch_m: float
    ) -> tuple[PassSet, Order]:
        turned = block.ends @ [1, 1j] * np.exp(-1j * block.heading)
        v = np.bincount(block.step, turned.imag.mean(axis=1)) / np.bincount(block.step)
        if (np.diff(np.sort(v)) < block.swath_m / 2).any():
            raise _NotKeptError("a no-fly zone parts their passes")
        place = np.argsort(np.argsort(v))
        low_u, high_u = turned.real.min(axis=1) - HAIRLINE_M, turned.real.max(axis=1) + HAIRLINE_M
        order = np.lexsort((low_u, place[block.step]))
        stretches = _joined_up(
            Stretches(place[block.step][order], parcels[order], low_u[order], high_u[order])
        )
        given = PassSet(
            block.heading, block.swath_m, np.sort(v), np.zeros_like(place), stretches, np.empty(0), 1.0
        )
        pass_set = pass_set_along(patch, replace(given, least_stretch_m=least_stretch_m))
        if len(pass_set.spraying(stretches).stretches.low_u) < len(stretches.low_u):
            raise _NotKeptError("min_stretch_m has changed")
        # The load stays what it was, unless the rate has changed.
        sprayed_m2 = pass_set.spray_m.sum() * block.swath_m * block.load_per_sprayed * (1 - 1e-9)
        pass_set = replace(pass_set, ground_per_wet=sprayed_m2 / pass_set.wet_m2.sum())
        return pass_set, Order(PATTERNS.index(block.row.pattern), place, 0)

    def _in_the_weather(
        self, patch: Patch, pass_set: PassSet, aircraft_type: int, block: EarlierBlock, sortie: EarlierSortie
    ) -> Patch:
        targets, parcel = self._targets, patch.parcels[0]
        barred = np.asarray(targets.barred_winds(pass_set.swaths(), parcel, aircraft_type).any(axis=0))
        patch = replace(patch, upwind=targets.upwind(parcel, barred))
        if not targets.minds_drift(parcel):
            return patch
        in_parts = self._block_counts[block.parcel_ids[0]] > 1 and parcel not in targets.remainder.begun
        if in_parts and barred.any() and not self._has_its_time(block, targets.good_hours[parcel], barred):
            raise _NotKeptError(_OUT_OF_TIME)
        if not targets.good_hours[parcel].has(
            targets.flying_h(1000 * block.row.length_km, aircraft_type), barred
        ):
            raise _NotKeptError("no wind in the forecast allows their passes")
        # A parcel that was spread over days for the wind may be so again. Negative numbers are not in use.
        spread = sortie.takeoff is not None and len(self._days[block.parcel_ids[0]]) > 1
        return replace(patch, edge_part=-sortie.takeoff.toordinal()) if sortie.takeoff and spread else patch

    def _has_its_time(self, block: EarlierBlock, hours: GoodHours, barred: Bools) -> bool:
        """Whether the block may still be sprayed when it was planned. One that had no time may."""
        if pd.isna(getattr(block.row, "start", None)):
            return True
        start_s = self._settings.local_start.timestamp()
        first_s, last_s = block.row.start.timestamp() - start_s, block.row.end.timestamp() - start_s
        spans_s = merged(np.r_[hours.spans_without(barred), hours.later_s])
        return bool(((spans_s[:, 0] <= first_s + 1) & (last_s - 1 <= spans_s[:, 1])).any())


def _joined_up(steps: Stretches) -> Stretches:
    """A plan has a row for each step of the rate. Steps in a row on one parcel are one stretch."""
    pass_index, parcel, low_u, high_u = steps
    follows = (np.diff(pass_index) == 0) & (np.diff(parcel) == 0) & (low_u[1:] - high_u[:-1] < SHORTEST_M)
    first = np.r_[True, ~follows]
    return Stretches(pass_index[first], parcel[first], low_u[first], high_u[np.roll(first, -1)])
