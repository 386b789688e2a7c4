"""What the passes put on each parcel and beside it, and notes where that is not what was asked."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.wet import Wetting, wetting
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes
from otala_geo.domain.site import Site
from otala_geo.ingest.findings import counted, listed

_SHARED_M2 = 0.01  # a parcel that overlaps others by less is taken not to
# Shares of the ground that is wet, over which a note is made: in the whole plan, and on one parcel.
_MUCH_TWICE, _MUCH_TWICE_ON_ONE = 0.02, 0.1
_MUCH_SPILL, _MUCH_SPILL_ON_ONE = 0.1, 1.0
_OFF_RATE = 0.1  # ground gets the wrong rate if it is off by this share
_MUCH_OFF_RATE = 0.1  # of a prescription's ground


@dataclass(frozen=True)
class Dosing:
    """The arrays are by parcel. A swath counts on all ground of its product, not only on its parcel."""

    whole_m2: Floats  # outside zones, with what it shares with other parcels
    coverage: Floats  # with what the record shows
    rate_l_ha: Floats  # the mean over the ground that this plan wets; NaN where it wets none
    wet_m2: Floats
    twice_m2: Floats  # counted again for a third dose
    spill_m2: float
    swath_m2: Floats  # of the passes that are flown for it
    off_rate_share: float  # of the prescription's ground


class _Spray:
    def __init__(self, passes: gpd.GeoDataFrame, targets: Targets) -> None:
        self.ends = shapely.get_coordinates(passes.geometry.to_numpy()).reshape(-1, 2, 2)
        self.swath_m, self.rate_l_ha = passes["swath_m"].to_numpy(float), passes["rate_l_ha"].to_numpy(float)
        self.parcel = pd.Index(targets.ids).get_indexer(passes["parcel_id"])
        self._product = targets.product[self.parcel]

    def on(self, ground: Shapes, product: Ints | None = None) -> Wetting:
        """Of each ground's own product or, with none given, of any."""
        sums, rows = (
            np.zeros((3, len(ground))),
            np.zeros(len(ground), dtype=np.int64) if product is None else product,
        )
        for code in np.unique(rows):
            own = slice(None) if product is None else self._product == code
            sums[:, rows == code] = wetting(
                ground[rows == code], self.ends[own], self.swath_m[own], self.rate_l_ha[own]
            )
        return Wetting(*sums)


def dosing_of(site: Site, targets: Targets, passes: gpd.GeoDataFrame) -> Dosing:
    spray, remainder = _Spray(passes, targets), targets.remainder
    fresh = spray.on(remainder.unsprayed, targets.product)
    sprayed_m2, touched = fresh.sprayed_m2.copy(), remainder.sprayed_m2 > 0
    sprayed_m2[touched] = spray.on(targets.ground[touched], targets.product[touched]).sprayed_m2
    outside_zones = targets.zones.outside(site.parcels.geometry.to_numpy(), targets.buffer_m)
    whole_m2, own_m2 = np.nan_to_num(shapely.area([outside_zones, targets.ground]))
    covered_m2 = fresh.wet_m2 + remainder.sprayed_m2
    # On ground that two parcels hold, any product counts.
    overlapped = (whole_m2 > own_m2 + _SHARED_M2) & (site.parcels["skip_reason"] == "").to_numpy()
    own = np.where(own_m2[overlapped] > 0, targets.ground[overlapped], shapely.Polygon())
    shared = shapely.difference(outside_zones[overlapped], own)
    if len(shared) and len(targets.sprayed.shapes):
        left = shapely.difference(shared, shapely.union_all(targets.sprayed.shapes))
        covered_m2[overlapped], shared = (
            covered_m2[overlapped] + shapely.area(shared) - shapely.area(left),
            left,
        )
    covered_m2[overlapped] += spray.on(shared).wet_m2
    swath_m2 = np.bincount(spray.parcel, passes.length * spray.swath_m, len(own_m2))
    return Dosing(
        whole_m2=whole_m2,
        coverage=_share(covered_m2, whole_m2, 0.0).clip(0, 1),
        rate_l_ha=_share(fresh.dose, fresh.wet_m2, np.nan),
        wet_m2=fresh.wet_m2,
        twice_m2=np.maximum(sprayed_m2 - fresh.wet_m2, 0),
        spill_m2=max(float(swath_m2.sum() - sprayed_m2.sum()), 0.0),
        swath_m2=np.asarray(swath_m2, dtype=float),
        off_rate_share=_off_rate_share(site, targets, spray),
    )


def dosing_notes(dosing: Dosing, parcels: gpd.GeoDataFrame, targets: Targets) -> Iterator[str]:
    wet_m2, ids = max(dosing.wet_m2.sum(), _SHARED_M2), parcels["parcel_id"].to_numpy()

    def worst(rows: Bools, figures: Floats, form: str) -> str:
        order = np.flatnonzero(rows)[np.argsort(-figures[rows], kind="stable")]
        named = listed((f"{ids[row]} {figures[row]:{form}}" for row in order), 5)
        return f"{counted(len(order), 'parcel')} ({named})"

    twice = _share(dosing.twice_m2, dosing.wet_m2 + targets.remainder.sprayed_m2, 0.0)
    if dosing.twice_m2.sum() > _MUCH_TWICE * wet_m2 or (twice > _MUCH_TWICE_ON_ONE).any():
        most = worst(twice > min(_MUCH_TWICE_ON_ONE, twice.max() / 2), twice, ".0%")
        yield (
            f"{dosing.twice_m2.sum() / wet_m2:.1%} of the ground is sprayed twice, most of all on {most}. "
            "That comes of headlands beside no-fly zones, or of neighbours that do not share passes: "
            "see --join-gap, and their headings and windows."
        )
    if dosing.spill_m2 > _MUCH_SPILL * wet_m2:
        yield (
            f"The spray that falls outside the parcels would cover {dosing.spill_m2 / wet_m2:.0%} of them. "
            "A narrower swath spills less, and --edge inside spills nothing."
        )
    times = _share(dosing.swath_m2, targets.open_m2, 0.0)
    if (
        thin := (times > 1 + _MUCH_SPILL_ON_ONE) & (dosing.spill_m2 > _MUCH_SPILL_ON_ONE * targets.open_m2)
    ).any():
        yield (
            f"A swath is much wider than {worst(thin, times, '.1f')}. The figures are how many times its "
            "demand each takes. Use a narrower swath, or treat it from the ground."
        )
    wanted = parcels["rate_l_ha"].to_numpy()
    off = abs(_share(dosing.rate_l_ha, wanted, 1.0) - 1) * (twice <= _MUCH_TWICE_ON_ONE)
    off[(dosing.swath_m2 == 0) & (targets.remainder.sprayed_m2 > 0)] = 0  # done, and only spilt on now
    if (off > _OFF_RATE).any():
        yield (
            f"A swath is too wide to keep to the rate of {worst(off > _OFF_RATE, off, '.0%')}. The "
            "figures are by how much it is missed; the parcels layer has the rate that each gets. "
            "Use wider zones or a narrower swath."
        )
    if dosing.off_rate_share > _MUCH_OFF_RATE:
        yield (
            f"The prescription's zones are too narrow for the swath: {dosing.off_rate_share:.0%} of its "
            f"ground gets a rate that is off by over {_OFF_RATE:.0%}. Use wider zones or a narrower swath."
        )


def _off_rate_share(site: Site, targets: Targets, spray: _Spray) -> float:
    if site.prescription is None or site.prescription.empty:
        return 0.0
    zones = site.prescription
    wet_m2, _, dose = spray.on(zones.geometry.to_numpy(), targets.product[zones["parcel"]])
    off = abs(_share(dose, wet_m2 * zones["rate_l_ha"].to_numpy(), 1.0) - 1) > _OFF_RATE
    return float(wet_m2[off].sum() / max(wet_m2.sum(), _SHARED_M2))


def _share(part: Floats, whole: Floats, of_nothing: float) -> Floats:
    return np.divide(part, whole, out=np.full(len(part), of_nothing), where=whole > 0)
