"""The `parcels` layer: each parcel's demand, its coverage as flown, and its status."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.reasons import FROM_THE_GROUND, NO_ROOM
from otala_geo.assembly.wet import wet_share
from otala_geo.coverage.scene import Scene
from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import TREATED_COVERAGE

_SHARED_M2 = 0.01


def parcels_layer(scene: Scene, passes: gpd.GeoDataFrame, reasons: dict[int, str]) -> gpd.GeoDataFrame:
    """`reasons` says, for each parcel that has one, why a block of it is not flown."""
    source = scene.site.parcels
    outside_zones = scene.outside_zones(source.geometry.to_numpy())
    skip_reason = source["skip_reason"].to_numpy(dtype=object, copy=True)
    skip_reason[(skip_reason == "") & ~(shapely.area(outside_zones) > 0)] = "It lies wholly inside a zone."
    skipped = skip_reason != ""
    coverage = _coverage(scene, np.where(skipped, shapely.Polygon(), outside_zones), passes)
    sprayed = source["parcel_id"].isin(passes["parcel_id"]).to_numpy()
    status = np.select(
        [skipped, coverage >= TREATED_COVERAGE, sprayed], ["skipped", "treated", "partial"], "untreated"
    )
    reason = skip_reason
    for parcel in np.flatnonzero(~skipped & (status != "treated")).tolist():
        reason[parcel] = reasons.get(parcel) or _why_dry(scene, parcel, status[parcel])
    own = {
        "parcel_id": source["parcel_id"],
        "status": status,
        "reason": reason.astype(str),
        "area_ha": np.nan_to_num(shapely.area(source.geometry.to_numpy())) / 1e4,
        "rate_l_ha": source["rate_l_ha"],
        "demand_l": scene.demand_l,
        "coverage": coverage,
        "product": source["product"],
    }
    table = pd.concat([pd.DataFrame(own), scene.site.attributes], axis=1)
    return gpd.GeoDataFrame(table, geometry=source.geometry.to_numpy(), crs=source.crs)


def _coverage(scene: Scene, outside_zones: np.ndarray, passes: gpd.GeoDataFrame) -> Floats:
    """A neighbour's swath counts if it is of the same product, or on ground that both parcels hold."""
    half_m = passes["swath_m"].to_numpy() / 2
    swaths = shapely.buffer(passes.geometry.to_numpy(), half_m, cap_style="flat")
    product = scene.product[pd.Index(scene.site.parcels["parcel_id"]).get_indexer(passes["parcel_id"])]
    whole_m2, own_m2 = np.nan_to_num(shapely.area([outside_zones, scene.targets]))
    wet_m2 = np.zeros(len(whole_m2))
    for code in np.unique(product):
        parcels = (scene.product == code) & (own_m2 > 0)
        wet_m2[parcels] = own_m2[parcels] * wet_share(scene.targets[parcels], swaths[product == code])
    overlapped = np.flatnonzero(whole_m2 > own_m2 + _SHARED_M2)
    if len(overlapped):
        own = np.where(own_m2[overlapped] > 0, scene.targets[overlapped], shapely.Polygon())
        shared = shapely.difference(outside_zones[overlapped], own)
        wet_m2[overlapped] += shapely.area(shared) * wet_share(shared, swaths)
    return np.clip(np.divide(wet_m2, whole_m2, out=np.zeros_like(wet_m2), where=whole_m2 > 0), 0, 1)


def _why_dry(scene: Scene, parcel: int, status: str) -> str:
    """For a parcel whose passes, if it has any, are all flown."""
    ground = scene.site.parcels.geometry.to_numpy()[[parcel]]
    allowed = [flying for flying, may in zip(scene.flying, scene.allowed[parcel], strict=True) if may]
    if status == "untreated" and all(
        flying.radius_m and scene.near_no_fly(ground, flying)[0] for flying in allowed
    ):
        return NO_ROOM
    if scene.settings.edge == "inside":
        return "Whole swaths do not fit inside all of it. Use a narrower swath, or --edge centre."
    if len(scene.keep_dry_near(ground)):
        return f"A swath over the dry part would touch a zone. Use a narrower swath, {FROM_THE_GROUND}"
    return "Part of it overlaps a parcel that is not treated. See that parcel's reason."
