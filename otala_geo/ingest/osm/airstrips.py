"""One candidate airfield for each runway or pad, and for each aerodrome that has neither mapped."""

import geopandas as gpd
import numpy as np
import shapely

_SITE_REACH_DEG = 0.01  # about a kilometre: how far a runway may lie from its aerodrome's point


def airstrips_of(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    shapes = features.geometry.to_numpy()
    is_site = features["kind"].isin(["aerodrome", "heliport"]).to_numpy()
    sites, strips = np.flatnonzero(is_site), np.flatnonzero(~is_site)
    reach = np.where(shapely.get_dimensions(shapes[sites]) == 0, _SITE_REACH_DEG, 0)
    site, strip = shapely.STRtree(shapes[strips]).query(shapes[sites], predicate="dwithin", distance=reach)
    site, strip = sites[site], strips[strip]

    names = features["name"].to_numpy().copy()
    names[strip] = np.where(names[strip] == "", names[site], names[strip])
    # A helipad does not stand in for an aerodrome, which aeroplanes can use.
    kinds = features["kind"].to_numpy()
    replaced = site[(kinds[strip] != "helipad") | (kinds[site] == "heliport")]
    points = features.assign(name=names, activation_cost=0.0).set_geometry(shapely.centroid(shapes), crs=4326)
    return points.drop(index=np.unique(replaced)).reset_index(drop=True)
