"""The `airfields` layer: which are used, and why one cannot be."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from otala_geo.assembly.reasons.wording import length_text
from otala_geo.coverage.zones import Zones
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.site import Site
from otala_geo.graph.model import Graph


def airfields_layer(
    site: Site, zones: Zones, graph: Graph, routes: gpd.GeoDataFrame, us: bool
) -> gpd.GeoDataFrame:
    """With `us`, reasons are in US units."""
    airfields = site.airfields
    reasons = [
        _runway_reason(airfield.airfield_id, airfield.runway_m, site.fleet, us) or by_zones
        for airfield, by_zones in zip(
            airfields.itertuples(), _zone_reasons(airfields, zones, graph), strict=True
        )
    ]
    layer = airfields.assign(active=airfields["airfield_id"].isin(routes["airfield_id"]), reason=reasons)
    return layer[
        ["airfield_id", "name", "active", "activation_cost", "runway_m", "bays", "reason", "geometry"]
    ]


def stops_made(
    offered: gpd.GeoDataFrame, routes: gpd.GeoDataFrame, moves: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Those of the launch points offered at which a truck stands, numbered in the order of the routes."""
    visited = list(dict.fromkeys([*routes["airfield_id"], *moves["from_id"]])) or offered["airfield_id"][:1]
    stops = offered.set_index("airfield_id").loc[visited].reset_index()
    return stops.assign(name=[f"Stop {number + 1}" for number in range(len(stops))])


def _runway_reason(airfield_id: str, runway_m: float, fleet: Sequence[Aircraft], us: bool) -> str:
    """Empty unless the runway bars every type that is allowed there."""
    allowed = [aircraft for aircraft in fleet if aircraft.is_allowed_at(airfield_id)]
    if not allowed or any(aircraft.fits_runway(runway_m) for aircraft in allowed):
        return ""
    least = min(allowed, key=lambda aircraft: aircraft.runway_m)
    return (
        f"Its runway of {length_text(runway_m, us)} is too short for every type that is allowed there. "
        f"The least that one needs is {length_text(least.runway_m, us)}, for {least.id}."
    )


def _zone_reasons(airfields: gpd.GeoDataFrame, zones: Zones, graph: Graph) -> list[str]:
    """For each airfield: why no-fly zones keep it from being used, or ""."""
    reasons = [""] * len(airfields)
    if not any(map(len, zones.keep_out)):
        return reasons
    inside = set.intersection(
        *(set(own.query(airfields.geometry.to_numpy(), "intersects")[0]) for own in zones.keep_out)
    )
    for airfield in np.flatnonzero(np.isinf(graph.out_km + graph.home_km).all(axis=1)):
        straight_km = np.hypot(*(graph.ways.entry[:, :2] - graph.airfield_xy[airfield]).T)
        if airfield in inside:
            reasons[airfield] = "It lies in a no-fly zone. Cut a corridor out of the zone to use it."
        elif (2 * straight_km < graph.fleet.rates["range_km"][graph.ways.aircraft_type]).any():
            reasons[airfield] = (
                "No-fly zones cut it off from every parcel. Cut a corridor out of them to use it."
            )
    return reasons
