"""The layers that `otala osm` writes and `--osm` applies."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.ingest.findings import listed
from otala_geo.ingest.osm.airstrips import airstrips_of
from otala_geo.ingest.osm.extract.elements import Elements
from otala_geo.ingest.osm.features import Feature, features_of
from otala_geo.ingest.osm.lengths import height_m, width_m
from otala_geo.ingest.osm.roads import BARRIER, oneway, stopping

CREDIT = "© OpenStreetMap contributors, ODbL"
LAYER_NAMES = ("farmland", "water", "settlements", "sensitive", "hazards", "airstrips")
# Completes "The file ..." for data that was sorted, or asked for, by the tags of release 1.
OUTDATED = (
    "was made by an earlier otala. It lacks the sensitive sites (such as hives, wells and playgrounds), "
    "huts, the roads, several kinds of hazard and the hazards' heights."
)
_WIRES = ("power line", "overhead cable", "communication line")
_SUPPORTS = ("pylon", "power pole", "utility pole")
_POINT_SIZED_DEG = 0.0002  # a radius of about 20 m


@dataclass(frozen=True, eq=False)
class OsmLayers:
    """Frames in longitude and latitude, each with osm_id, kind and name.

    water also has width_m, hazards has height_m (NaN where it is not known), farmland has crop, and
    airstrips has surface and activation_cost.
    extent: the ground that the data covers; None where that is not known.
    date: of the data, as the source gives it; "" where it gives none.
    notes: what is missing from the data, as sentences.
    """

    farmland: gpd.GeoDataFrame
    water: gpd.GeoDataFrame
    settlements: gpd.GeoDataFrame
    sensitive: gpd.GeoDataFrame
    hazards: gpd.GeoDataFrame
    airstrips: gpd.GeoDataFrame
    extent: shapely.Geometry | None
    date: str
    notes: tuple[str, ...]
    roads: gpd.GeoDataFrame | None = None  # as `roads_of`. Only `otala osm` fills it in


def layers_of(elements: Elements, region: shapely.Geometry | None = None) -> OsmLayers:
    """Sort the elements into layers: all of them, or those near `region` (in degrees)."""
    features = features_of(elements, LAYER_NAMES, region)
    kept: dict[str, list[Feature]] = {name: [] for name in LAYER_NAMES}
    for feature in filter(_is_usable, features):
        kept[feature.rule.layer].append(feature)
    water = _frame(kept["water"])
    water["width_m"] = np.array([width_m(feature.tags) for feature in kept["water"]], dtype=float)
    water.loc[shapely.get_dimensions(water.geometry.to_numpy()) != 1, "width_m"] = 0.0
    hazards = _frame(kept["hazards"])
    hazards["height_m"] = np.array([height_m(feature.tags) for feature in kept["hazards"]], dtype=float)
    return OsmLayers(
        farmland=_frame(kept["farmland"], "crop"),
        water=water,
        settlements=_without_enclosed_buildings(_frame(kept["settlements"])),
        sensitive=_frame(kept["sensitive"]),
        hazards=_points_and_lines(hazards),
        airstrips=airstrips_of(_frame(kept["airstrips"], "surface")),
        extent=_extent(elements),
        date=elements.date[:10],
        notes=tuple(_incomplete(features)),
    )


def roads_of(elements: Elements, region: shapely.Geometry | None = None) -> gpd.GeoDataFrame:
    """The roads that a truck may use, with `oneway` and `stopping`; and the barriers on them, as points."""
    features = [
        feature
        for feature in features_of(elements, ["roads"], region)
        if feature.shape is not None and (feature.rule.kind == BARRIER) == feature.osm_id.startswith("n")
    ]
    columns = {rule.__name__: [rule(feature.tags) for feature in features] for rule in (oneway, stopping)}
    return _frame(features).assign(**columns).astype(dict.fromkeys(columns, object))


def _is_usable(feature: Feature) -> bool:
    """Part of a stream is still worth keeping dry, but part of a field's edge is no field."""
    return feature.whole or (feature.shape is not None and feature.rule.layer != "farmland")


def _frame(features: list[Feature], *tag_keys: str) -> gpd.GeoDataFrame:
    columns = {
        "osm_id": [feature.osm_id for feature in features],
        "kind": [feature.rule.kind for feature in features],
        **{key: [feature.tags.get(key, "") for feature in features] for key in ("name", *tag_keys)},
    }
    frame = gpd.GeoDataFrame(columns, geometry=[feature.shape for feature in features], crs=4326)
    return frame.astype(dict.fromkeys(columns, object))


def _points_and_lines(hazards: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A small outline becomes its centre. A wire stands for those of its supports that have no height."""
    shapes, kind = hazards.geometry.to_numpy(), hazards["kind"]
    small = shapely.minimum_bounding_radius(shapes) < _POINT_SIZED_DEG
    drawn = np.where(small, shapely.centroid(shapes), shapely.boundary(shapes))
    shapes = np.where(shapely.get_dimensions(shapes) == 2, drawn, shapes)
    on_line = shapely.STRtree(shapes).query(shapes[kind.isin(_WIRES)], predicate="intersects")[1]
    redundant = kind.isin(_SUPPORTS) & hazards.index.isin(on_line) & hazards["height_m"].isna()
    return hazards.set_geometry(shapes, crs=4326)[~redundant].reset_index(drop=True)


def _without_enclosed_buildings(settlements: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    shapes, building = settlements.geometry.to_numpy(), (settlements["kind"] == "building").to_numpy()
    enclosed = shapely.STRtree(shapes[building]).query(shapes[~building], predicate="covers")[1]
    return settlements.drop(index=np.flatnonzero(building)[np.unique(enclosed)]).reset_index(drop=True)


def _extent(elements: Elements) -> shapely.Geometry | None:
    """The bounds that the file states or, failing those, the box round what it holds."""
    if elements.bounds:
        return shapely.union_all(shapely.box(*np.transpose(elements.bounds)))
    points = [node.lonlat for node in elements.nodes.values()]
    lonlat = np.vstack([np.reshape(points, (-1, 2)), *(way.lonlat for way in elements.ways.values())])
    known = lonlat[~np.isnan(lonlat[:, 0])]
    return shapely.box(*known.min(axis=0) - 1e-7, *known.max(axis=0) + 1e-7) if len(known) else None


def _incomplete(features: list[Feature]) -> Iterator[str]:
    broken = [feature for feature in features if not feature.whole]
    for outcome, group in (
        ("Only the known part of their line or outline is used", [f for f in broken if _is_usable(f)]),
        ("They are left out", [f for f in broken if not _is_usable(f)]),
    ):
        if group:
            counts = ", ".join(f"{n} {layer}" for layer, n in Counter(f.rule.layer for f in group).items())
            ids = listed((feature.osm_id for feature in group), 5)
            yield (
                f"OpenStreetMap features that the extract cuts, or whose outline is broken: {counts} "
                f"({ids}). {outcome}. An extract cut with complete ways and multipolygons has more."
            )
