"""The `parcels` layer: each parcel's demand, its coverage as flown, and its status."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.dosing import Dosing
from otala_geo.assembly.reasons.wording import FROM_THE_GROUND, NO_ROOM
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.zones import turn_reach_m
from otala_geo.domain.plan import ALREADY_TREATED, TREATED_COVERAGE
from otala_geo.domain.site import Site
from otala_geo.settings import Edge


def parcels_layer(
    site: Site,
    targets: Targets,
    passes: gpd.GeoDataFrame,
    dosing: Dosing,
    reasons: dict[int, str],
    edge: Edge,
) -> gpd.GeoDataFrame:
    """`reasons` says, for each parcel that has one, why a block of it is not flown."""
    source = site.parcels
    skip_reason = source["skip_reason"].to_numpy(dtype=object, copy=True)
    skip_reason[(skip_reason == "") & (dosing.whole_m2 == 0)] = "It lies wholly inside a zone."
    coverage = np.where(skip_reason != "", 0.0, dosing.coverage)
    sprayed = source["parcel_id"].isin(passes["parcel_id"].unique()).to_numpy()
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
        "applied_rate_l_ha": np.where(skipped, np.nan, dosing.rate_l_ha),
    }
    table = pd.concat([pd.DataFrame(own), site.attributes], axis=1)
    return gpd.GeoDataFrame(table, geometry=source.geometry.to_numpy(), crs=source.crs)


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
