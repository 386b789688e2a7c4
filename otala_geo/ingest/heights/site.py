"""Adds the terrain and the obstacles to a Site."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.site import Site
from otala_geo.domain.terrain import Terrain
from otala_geo.ingest.airfields.reach import reach_km
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.findings import Findings, counted, listed
from otala_geo.ingest.heights.obstacles import obstacle_zones, read_obstacles
from otala_geo.ingest.heights.terrain import read_terrain
from otala_geo.ingest.zones.frame import zone_frame
from otala_geo.settings import Settings

MARGIN_M = 10_000  # round the parcels and airfields: room for turns and detours


def with_heights(site: Site, settings: Settings) -> Site:
    """The site's own hazards, which are OpenStreetMap's, are avoided only where the fleet has heights."""
    has_heights = any(aircraft.has_heights for aircraft in site.fleet)
    findings, crs = Findings(), site.parcels.crs
    if "clearance" in settings.model_fields_set and not (settings.obstacles or has_heights):
        findings.note("--clearance had no effect: there are no --obstacles, and the fleet has no heights.")
    if not (has_heights or settings.terrain or settings.obstacles):
        return replace(site, notes=(*site.notes, *findings.notes))
    terrain = findings.attempt(_terrain, site, settings, findings) if settings.terrain else None
    box = shapely.box(*site.parcels.total_bounds)
    airfields_m = np.max(shapely.distance(box, site.airfields.geometry.to_numpy()), initial=0)
    reach_m = min(airfields_m, 1000 * reach_km(site.fleet)) + MARGIN_M
    own = [
        findings.attempt(read_obstacles, source, settings, Surroundings(crs, box), reach_m, findings)
        for source in settings.obstacles
    ]
    if findings.faults:
        raise findings.error()
    # A mapped wire seldom has a height, and closed at every height it would cut the country in two.
    is_bare_wire = (site.hazards.geom_type != "Point") & site.hazards["height_m"].isna()
    avoided = _joined(site.hazards[~is_bare_wire & has_heights], *own)
    hazards = _joined(site.hazards, *own)
    areas = shapely.get_dimensions(hazards.geometry.to_numpy()) == 2
    hazards.loc[areas, "geometry"] = hazards.exterior[areas]
    notes = _notes(site, avoided, int(is_bare_wire.sum()) * has_heights, settings)
    return replace(
        site,
        terrain=terrain,
        hazards=hazards,
        zones=zone_frame(crs, [site.zones, obstacle_zones(avoided, settings.clearance)]),
        notes=(*site.notes, *findings.notes, *notes),
        provenance=site.provenance | ({"clearance_m": settings.clearance} if len(avoided) else {}),
    )


def _terrain(site: Site, settings: Settings, findings: Findings) -> Terrain:
    """Terrain that misses a parcel is refused now, before any time is spent on a plan."""
    centre_xy = site.parcels.total_bounds.reshape(2, 2).mean(axis=0)
    terrain = read_terrain(settings.terrain, settings.terrain_unit, site.parcels.crs, centre_xy, findings)
    terrain.elevation_m(shapely.get_coordinates(shapely.convex_hull(site.ground.to_numpy())))
    return terrain


def _joined(first: gpd.GeoDataFrame, *others: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    filled = [frame for frame in (first, *others) if frame is not None and len(frame)]
    return pd.concat(filled or [first], ignore_index=True)


def _notes(site: Site, avoided: gpd.GeoDataFrame, bare_wires: int, settings: Settings) -> Iterator[str]:
    if flat := [aircraft.id for aircraft in site.fleet if not aircraft.has_heights]:
        yield (
            f"The fleet gives no spray_height_m for {listed(flat)}. Such routes have no profile, are NOT "
            "checked against the terrain, and go round every obstacle, however low."
        )
    if len(avoided):
        yield (
            f"Routes keep {settings.clearance:g} m beside or above {counted(len(avoided), 'obstacle')}. Many "
            "low masts and wires are in no file, and guy wires and blades reach out from a mast: look first."
        )
    if len(unknown := avoided[avoided["height_m"].isna()]):
        names = (f"{row.kind} {row.name}".strip() for row in unknown.fillna({"name": ""}).itertuples())
        yield (
            f"The height of {counted(len(unknown), 'obstacle')} is not known, so no route crosses above: "
            f"{listed(dict.fromkeys(names))}."
        )
    ferry_m = min(
        (aircraft.ferry_height_m for aircraft in site.fleet if aircraft.has_heights), default=np.inf
    )
    needed_m = avoided["height_m"][avoided.length > 0].max() + settings.clearance
    if needed_m > ferry_m:
        yield (
            f"Ferries at {ferry_m:g} m cannot cross every wire with the clearance, and go round. "
            f"A ferry_height_m of {np.ceil(needed_m):g} would let them cross."
        )
    if bare_wires:
        yield (
            f"OpenStreetMap has {counted(bare_wires, 'wire')} of unknown height. Profiles do NOT clear them. "
            "Each crossing is marked on its pass and its sheet. To keep clear of a wire, give it with "
            "its height in --obstacles."
        )
