"""Reads `--roads` into a site."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from otala_geo.domain.roads import WINDING
from otala_geo.domain.site import Site
from otala_geo.errors import InputError
from otala_geo.ingest.crs.transform import WGS84, move_points
from otala_geo.ingest.findings import listed
from otala_geo.ingest.osm.layers import CREDIT
from otala_geo.ingest.osm.osmnx_adapter import road_edges
from otala_geo.ingest.osm.reading import OsmFiles, in_degrees
from otala_geo.ingest.osm.roads import BARRIER
from otala_geo.performance.aircraft import range_km
from otala_geo.settings import Settings

if TYPE_CHECKING:
    from otala_geo.ingest.roads.network import RoadNetwork

MOST_ROAD_VERTICES = 2_000_000  # near the job
_MARGIN_M = 10_000  # round the parcels and airfields, within which a truck may make a detour
_ROADSIDE_M = 100  # an airfield farther from every road gets a note


def with_roads(site: Site, settings: Settings, files: OsmFiles) -> Site:
    """With no airfields, launch points are chosen too."""
    driving = [aircraft for aircraft in site.fleet if aircraft.moves_by == "road"]
    if settings.roads is None:
        note = (
            f"No --roads are given, so a move by road is taken as {WINDING} times the straight line. "
            "Check that the truck can get to each stop."
        )
        return replace(site, notes=(*site.notes, note)) if driving else site
    # A job with no roads should not load scipy.
    from otala_geo.ingest.roads.launch_points import launch_points

    flying = [aircraft.id for aircraft in site.fleet if aircraft not in driving]
    if not driving or (flying and settings.airfields is None):
        cure = "Give --airfields too, or set" if driving else "--roads is for trucks: set"
        raise InputError(f"The fleet's {listed(flying)} does not move by road. {cure} its moves_by to road.")
    roads = _network(site, settings.roads, files)
    site = replace(site, roads=roads, provenance=site.provenance | {"credit": CREDIT})
    if settings.airfields is not None:
        off_m = roads.off_road_m(shapely.get_coordinates(site.airfields.geometry.to_numpy()))
        far = [
            f"{name} ({m:,.0f} m)"
            for name, m in zip(site.airfields["airfield_id"], off_m, strict=True)
            if m > _ROADSIDE_M
        ]
        note = f"These airfields lie off the roads. A truck is taken to drive straight there: {listed(far)}."
        return replace(site, notes=(*site.notes, note)) if far else site
    reach_m = max(min(aircraft.control_radius_m, 500 * range_km(aircraft)) for aircraft in driving)
    stops = launch_points(site, roads, reach_m)
    if stops.empty:
        raise InputError(
            f"{settings.roads.name} has no road with room to stop within {reach_m:,.0f} m of a parcel. "
            "Give your own launch points as --airfields."
        )
    note = (
        "The launch points were chosen from the map. Look at each before you use it: otala does not know "
        "the verge, the traffic, or whose land it is."
    )
    return replace(site, airfields=stops, roads=replace(roads, chose_stops=True), notes=(*site.notes, note))


def _network(site: Site, path: Path, files: OsmFiles) -> "RoadNetwork":
    from otala_geo.ingest.roads.network import RoadNetwork

    if not isinstance(path, Path):
        raise InputError("--roads takes a file: an OpenStreetMap extract, or the output of `otala osm`.")
    crs = site.parcels.crs
    area = shapely.box(*shapely.total_bounds([*site.parcels.geometry, *site.airfields.geometry]))
    features = files.roads(path, in_degrees(area.buffer(_MARGIN_M), crs)).explode(ignore_index=True)
    ways = features[features.geom_type == "LineString"]
    if (vertices := ways.count_coordinates().sum()) > MOST_ROAD_VERTICES:
        raise InputError(
            f"{path.name} has {vertices:,} road vertices near the job, and the limit is "
            f"{MOST_ROAD_VERTICES:,}. Split the job with --where or split_by."
        )
    barriers = features[(features["kind"] == BARRIER) & (features.geom_type == "Point")]
    lonlat, edges, way = road_edges(
        ways.geometry.to_numpy(),
        ways["oneway"].tolist(),
        shapely.get_coordinates(barriers.geometry.to_numpy()),
    )
    may_stop = np.asarray(ways["stopping"] != "no")[way]
    roads = (
        RoadNetwork(move_points(lonlat, WGS84, crs), edges, may_stop).largest_part() if len(edges) else None
    )
    if roads is None or not len(roads.edges):
        raise InputError(
            f"{path.name} has no road for a truck within {_MARGIN_M // 1000} km of the parcels. "
            "Give an extract of their region."
        )
    return roads
