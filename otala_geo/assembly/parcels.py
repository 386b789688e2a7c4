"""The `parcels` layer: each parcel's demand, its coverage as flown, and its status."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.reasons.wording import FROM_THE_GROUND, NO_ROOM
from otala_geo.assembly.wet import wet_share
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.zones import Zones, turn_reach_m
from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import ALREADY_TREATED, TREATED_COVERAGE
from otala_geo.domain.site import Site
from otala_geo.settings import Edge

_SHARED_M2 = 0.01  # a parcel that overlaps others by less is taken not to


def parcels_layer(
    site: Site, zones: Zones, targets: Targets, passes: gpd.GeoDataFrame, reasons: dict[int, str], edge: Edge
) -> gpd.GeoDataFrame:
    """`reasons` says, for each parcel that has one, why a block of it is not flown."""
    source = site.parcels
    outside_zones = zones.outside(source.geometry.to_numpy(), targets.buffer_m)
    skip_reason = source["skip_reason"].to_numpy(dtype=object, copy=True)
    skip_reason[(skip_reason == "") & ~(shapely.area(outside_zones) > 0)] = "It lies wholly inside a zone."
    coverage = _coverage(targets, np.where(skip_reason != "", shapely.Polygon(), outside_zones), passes)
    sprayed = source["parcel_id"].isin(passes["parcel_id"]).to_numpy()
    begun = np.isin(np.arange(len(source)), list(targets.remainder.begun))
    no_pass_fits = (coverage >= TREATED_COVERAGE) & ~np.isin(np.arange(len(source)), list(reasons))
    skip_reason[begun & ~sprayed & ((targets.area_m2 == 0) | no_pass_fits)] = ALREADY_TREATED
    skipped = skip_reason != ""
    status = np.select(
        [skipped, coverage >= TREATED_COVERAGE, sprayed | begun],
        ["skipped", "treated", "partial"],
        "untreated",
    )
    reason = skip_reason
    for parcel in np.flatnonzero(~skipped & (status != "treated")).tolist():
        reason[parcel] = reasons.get(parcel) or _why_dry(parcel, status[parcel], site, targets, edge)
    own = {
        "parcel_id": source["parcel_id"],
        "status": status,
        "reason": reason.astype(str),
        "area_ha": np.nan_to_num(shapely.area(source.geometry.to_numpy())) / 1e4,
        "rate_l_ha": source["rate_l_ha"],
        "demand_l": np.where(skipped, 0.0, targets.open_m2 * targets.rate_l_m2),
        "coverage": coverage,
        "product": source["product"],
    }
    table = pd.concat([pd.DataFrame(own), site.attributes], axis=1)
    return gpd.GeoDataFrame(table, geometry=source.geometry.to_numpy(), crs=source.crs)


def _coverage(targets: Targets, outside_zones: np.ndarray, passes: gpd.GeoDataFrame) -> Floats:
    """A neighbour's swath counts if it is of the same product, or on ground that both parcels hold.

    So does what the record shows as sprayed.
    """
    half_m = passes["swath_m"].to_numpy() / 2
    swaths = shapely.buffer(passes.geometry.to_numpy(), half_m, cap_style="flat")
    product = targets.product[pd.Index(targets.ids).get_indexer(passes["parcel_id"])]
    whole_m2, own_m2 = np.nan_to_num(shapely.area([outside_zones, targets.ground]))
    swaths, product = np.r_[swaths, targets.sprayed.shapes], np.r_[product, targets.sprayed.product]
    wet_m2 = np.zeros(len(whole_m2))
    for code in np.unique(product):
        parcels = (targets.product == code) & (own_m2 > 0)
        wet_m2[parcels] = own_m2[parcels] * wet_share(targets.ground[parcels], swaths[product == code])
    overlapped = np.flatnonzero(whole_m2 > own_m2 + _SHARED_M2)
    if len(overlapped):
        own = np.where(own_m2[overlapped] > 0, targets.ground[overlapped], shapely.Polygon())
        shared = shapely.difference(outside_zones[overlapped], own)
        wet_m2[overlapped] += shapely.area(shared) * wet_share(shared, swaths)
    return np.clip(np.divide(wet_m2, whole_m2, out=np.zeros_like(wet_m2), where=whole_m2 > 0), 0, 1)


def _why_dry(parcel: int, status: str, site: Site, targets: Targets, edge: Edge) -> str:
    """For a parcel whose passes, if it has any, are all flown."""
    ground, zones, allowed = (
        site.parcels.geometry.to_numpy()[[parcel]],
        targets.zones,
        targets.allowed[parcel],
    )
    if status == "untreated" and all(
        a.turn_radius_m and own.near_no_fly(ground, turn_reach_m(a.swath_m, a.turn_radius_m, a.run_in_m))[0]
        for a, own, may in zip(site.fleet, zones.of_type, allowed, strict=True)
        if may
    ):
        return NO_ROOM
    pieces, _ = polygons_in(
        zones.parted_by_kind(targets.shapes[[parcel]], allowed[None], targets.buffer_m[[parcel]])
    )
    if not targets.allowed_on(pieces, np.full(len(pieces), parcel)).any(axis=1).all():
        return "Zones bar the dry part to the aircraft that are allowed on it. Allow another kind."
    if parcel in targets.remainder.begun:
        return "The record leaves gaps in it that no swath fits. Treat them from the ground."
    if edge == "inside":
        return "Whole swaths do not fit inside all of it. Use a narrower swath, or --edge centre."
    if len(zones.keep_dry_near(ground, allowed, targets.buffer_m[parcel])):
        return f"A swath over the dry part would touch a zone. Use a narrower swath, {FROM_THE_GROUND}"
    return "Part of it overlaps a parcel that is not treated. See that parcel's reason."
