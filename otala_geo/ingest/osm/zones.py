"""`--osm`: water, settlements and sensitive sites as zones, and wires and masts as hazards."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.buffers import covering_buffer
from otala_geo.ingest.findings import counted, listed
from otala_geo.ingest.osm.layers import CREDIT, OUTDATED, OsmLayers
from otala_geo.ingest.osm.reading import OsmFiles, in_degrees
from otala_geo.ingest.osm.tags import RULES
from otala_geo.ingest.zones.frame import for_aircraft, zone_rows
from otala_geo.ingest.zones.widths import option_widths_m, widths_text
from otala_geo.settings import Settings

_BUFFERS = ("water_buffer", "settlement_buffer", "sensitive_buffer")
_THINNEST_M = 0.5  # a line or a point needs some buffer to be a zone at all
_ELSEWHERE_M = 5_000
_PLACE_REACH_M = 300


class OsmZones(NamedTuple):
    """`zones` and `hazards` are as in Site."""

    zones: gpd.GeoDataFrame
    hazards: gpd.GeoDataFrame
    notes: tuple[str, ...]
    provenance: dict[str, str | float]


def osm_zones(
    settings: Settings,
    crs: Any,
    area: shapely.Geometry,
    parcels: np.ndarray,
    kinds: Sequence[str],
    files: OsmFiles | None = None,
) -> OsmZones:
    """Apply `settings.osm` within `area`, which holds all that may be flown over.

    `area` and the shapes of the `parcels` are in `crs`, as is the result. `kinds` are the fleet's.
    """
    path = settings.osm
    if not isinstance(path, Path):
        raise InputError("--osm takes a file: an OpenStreetMap extract, or the output of `otala osm`.")
    widths_m = {option: option_widths_m(settings, option, kinds) for option in _BUFFERS}
    water_m, settlement_m, sensitive_m = widths_m.values()
    reach_m = max(*water_m.values(), *settlement_m.values(), *sensitive_m.values(), settings.hazard_buffer)
    region = in_degrees(area.buffer(reach_m), crs)
    layers = (files or OsmFiles()).layers(path, region)
    water, settlements, sensitive, hazards = (
        frame[frame.intersects(region)].to_crs(crs)
        for frame in (layers.water, layers.settlements, layers.sensitive, layers.hazards)
    )
    settlement_kind = "no_fly" if settings.settlements_no_fly else "no_spray"
    half_width_m = water["width_m"].to_numpy() / 2
    zones = [
        *_zones(water, "no_spray", "water", water_m, half_width_m),
        *_zones(settlements, settlement_kind, "settlements", settlement_m),
        *_zones(sensitive, "no_spray", "sensitive sites", sensitive_m),
    ]
    outdated = any(OUTDATED in note for note in layers.notes)
    near_sites = "" if outdated else f"no spray within {widths_text(sensitive_m)} of sensitive sites; "
    notes = [
        f"OpenStreetMap{f' as of {layers.date}' if layers.date else ''}: no spray within "
        f"{widths_text(water_m)} of water; no {'flight' if settings.settlements_no_fly else 'spray'} "
        f"within {widths_text(settlement_m)} of settlements; {near_sites}hazards are listed within "
        f"{settings.hazard_buffer:g} m. Check these buffers against the label and the law. {CREDIT}.",
        *layers.notes,
        *_beyond_the_data(layers, settings, crs, area, parcels),
        *_places_without_outline(settlements, settlement_m),
        *_parcels_in_reserves(sensitive, parcels),
    ]
    if water.empty and settlements.empty and sensitive.empty and hazards.empty:
        notes.append(f"{path.name} has no zone or hazard in this area. It may not be mapped.")
    provenance: dict[str, str | float] = {
        "credit": CREDIT,
        "osm_date": layers.date,
        **{f"{option}_m": max(widths.values()) for option, widths in widths_m.items()},
        "hazard_buffer_m": settings.hazard_buffer,
    }
    return OsmZones(pd.concat(zones, ignore_index=True), _hazards(hazards), tuple(notes), provenance)


def _zones(
    features: gpd.GeoDataFrame, kind: str, layer: str, widths_m: Mapping[str, float], half_width_m: Any = 0.0
) -> Iterator[gpd.GeoDataFrame]:
    """Buffers that meet are merged: a village is then one obstacle, and not one for each house."""
    shapes = shapely.make_valid(features.geometry.to_numpy())
    is_shared = len(set(widths_m.values())) == 1
    for aircraft_kind, buffer_m in [(None, max(widths_m.values()))] if is_shared else widths_m.items():
        metres = np.maximum(buffer_m + half_width_m, _THINNEST_M * (shapely.get_dimensions(shapes) < 2))
        merged = shapely.get_parts(shapely.union_all(covering_buffer(shapes, metres)))
        rows = zone_rows(
            kind, f"OpenStreetMap {layer}", buffer_m, merged[~shapely.is_empty(merged)], features.crs
        )
        yield for_aircraft(rows, aircraft_kind)


def _hazards(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    parts = features[["kind", "name", "height_m", "geometry"]].explode(ignore_index=True)
    shapes = parts.geometry.to_numpy()
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    return parts.set_geometry(shapely.force_2d(outlines), crs=features.crs)


def _beyond_the_data(
    layers: OsmLayers, settings: Settings, crs: Any, area: shapely.Geometry, parcels: np.ndarray
) -> Iterator[str]:
    """Where the data ends there are no zones, which must not pass for open country."""
    parcels = parcels[shapely.area(parcels) > 0]
    if layers.extent is None or not len(parcels):
        return
    name = settings.osm.name
    near = layers.extent.intersection(in_degrees(area.buffer(2 * _ELSEWHERE_M), crs))
    known = gpd.GeoSeries([near.segmentize(0.01)], crs=4326).to_crs(crs).iloc[0]
    shapely.prepare(known)
    if not shapely.dwithin(known, parcels, _ELSEWHERE_M).any():
        west, south, east, north = layers.extent.bounds
        raise InputError(
            f"{name} covers another place (latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to "
            f"{east:.2f}), and none of the parcels. Give an extract of their region."
        )
    if beyond := int((~shapely.covers(known, parcels)).sum()):
        yield (
            f"The edge of {name} leaves out all or part of {counted(beyond, 'parcel')}. Water, settlements, "
            "sensitive sites and hazards beyond that edge are not known."
        )
    if settings.settlements_no_fly and not known.covers(area):
        yield f"Routes keep out of the settlements in {name} only. Beyond its edge they may cross others."


def _places_without_outline(settlements: gpd.GeoDataFrame, widths_m: Mapping[str, float]) -> Iterator[str]:
    is_place = settlements["kind"].isin([rule.kind for rule in RULES["place"].values()])
    is_point = is_place & (settlements.geom_type == "Point")
    points = settlements[is_point]
    built = shapely.STRtree(settlements[~is_point].geometry.to_numpy())
    outlined = built.query(points.geometry.to_numpy(), predicate="dwithin", distance=_PLACE_REACH_M)[0]
    bare = points[~np.isin(np.arange(len(points)), outlined)]
    if len(bare):
        names = listed(
            name or f"an unnamed {kind}" for name, kind in zip(bare["name"], bare["kind"], strict=True)
        )
        yield (
            f"OpenStreetMap has only a point for {names}, so only {widths_text(widths_m)} round "
            "that point is a zone. Draw the outline, and give it with --no-spray or --no-fly."
        )


def _parcels_in_reserves(sensitive: gpd.GeoDataFrame, parcels: np.ndarray) -> Iterator[str]:
    """A reserve can take in whole farms, so the user is told which one keeps them dry."""
    reserves = sensitive[sensitive["kind"] == "nature reserve"]
    inner_points = shapely.STRtree(shapely.point_on_surface(parcels))
    reserve, parcel = inner_points.query(reserves.make_valid().to_numpy(), predicate="contains")
    if len(parcel):
        names = listed(name or "unnamed" for name in reserves["name"].iloc[np.unique(reserve)])
        yield (
            f"A nature reserve ({names}) keeps all or part of {counted(len(set(parcel)), 'parcel')} dry. If "
            "you may spray there, delete the reserve from the layer `sensitive` in the output of `otala osm`."
        )
