"""What to ask an Overpass server for: the cells of a grid near the parcels, and the tags of our layers."""

import math
from itertools import groupby
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.osm.extract.elements import Bounds
from otala_geo.ingest.osm.tags import EMPTY_BUILDINGS, RULES

# On a grid, so that a slightly different set of parcels finds the cached reply.
_CELLS_PER_DEGREE = (50, 20, 10, 5, 2)
_MAX_BOXES = 40
_MAX_SQUARE_DEGREES = 4
_M_PER_DEGREE = 110_500  # the least there is, along a meridian


class Wanted(NamedTuple):
    """The tags to ask for. Values are joined by "|"."""

    values: dict[str, str]  # by key
    empty_buildings: str  # every other building is asked for


_WANTED = Wanted({key: "|".join(values) for key, values in RULES.items()}, "|".join(EMPTY_BUILDINGS))
# The cache goes by the text of a query, so this finds the replies that release 1 stored. It must not change.
WANTED_BY_RELEASE_1 = Wanted(
    {
        "landuse": "farmland|orchard|vineyard|reservoir|basin|aquaculture|residential|farmyard|commercial|"
        "retail|industrial|allotments",
        "natural": "water|wetland|spring|coastline",
        "waterway": "river|stream|canal|ditch|drain|tidal_channel|riverbank",
        "amenity": "school|kindergarten|hospital",
        "place": "city|town|village|hamlet|isolated_dwelling",
        "power": "line|minor_line|tower|pole",
        "man_made": "mast|antenna|tower|communications_tower|water_tower|chimney",
        "generator:source": "wind",
        "aerialway": "cable_car|gondola|chair_lift|goods|zip_line",
        "aeroway": "aerodrome|airstrip|heliport|helipad|runway",
    },
    "no|barn|bunker|carport|collapsed|garage|garages|greenhouse|hangar|hut|roof|ruins|service|shed|silo|"
    "slurry_tank|storage_tank|transformer_tower",
)


def boxes_around(parcels: gpd.GeoDataFrame, margin_m: float) -> list[Bounds]:
    """A few boxes that hold every parcel with its margin, and little of the land between far clusters."""
    shapes = parcels.geometry.to_crs(4326).to_numpy()
    bounds = shapely.bounds(shapes)
    across = bounds[:, 2] - bounds[:, 0] > 180
    bounds[across] = shapely.bounds(
        shapely.transform(shapes[across], lambda xy: xy + 360 * (xy < 0) * [1, 0])
    )
    bounds = bounds[np.isfinite(bounds).all(axis=1)]
    if not len(bounds) or (np.abs(bounds[:, 1::2]) > 90).any():
        raise InputError("The parcels have no place on Earth to download around. Check their CRS.")
    north = margin_m / _M_PER_DEGREE
    east = north / np.cos(np.radians(np.minimum(np.abs(bounds[:, 1::2]).max(axis=1) + north, 89)))
    bounds += np.column_stack(np.broadcast_arrays(-east, -north, east, north))

    _refuse_if_too_large(_square_degrees(bounds).max())
    for cells_per_degree in _CELLS_PER_DEGREE:
        boxes = _grid_boxes(bounds, cells_per_degree)
        if len(boxes) <= _MAX_BOXES:
            break
    _refuse_if_too_large(_square_degrees(np.array(boxes)).sum())
    return boxes


def query_for(boxes: list[Bounds], timeout_s: float, wanted: Wanted = _WANTED) -> str:
    selectors = [f'["{key}"~"(^|;) *({values}) *(;|$)"]' for key, values in wanted.values.items()]
    selectors.append(f'["building"]["building"!~"^({wanted.empty_buildings})$"]')
    statements = (
        f"nwr{selector}({south:.2f},{west:.2f},{north:.2f},{east:.2f});"
        for west, south, east, north in boxes
        for selector in selectors
    )
    return f"[out:xml][timeout:{math.ceil(timeout_s)}];({''.join(statements)});(._;>;);out body;"


def _square_degrees(boxes: np.ndarray) -> np.ndarray:
    return (boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1])


def _refuse_if_too_large(square_degrees: float) -> None:
    if square_degrees > _MAX_SQUARE_DEGREES:
        raise InputError(
            f"The parcels and their margin span more than {_MAX_SQUARE_DEGREES} square degrees, which is too "
            "much for one download. Use --extract with a regional extract, or select parcels with --where."
        )


def _grid_boxes(bounds: np.ndarray, cells_per_degree: int) -> list[Bounds]:
    """The cells that the bounds touch, joined along each row, and then with equal rows above."""
    half_turn = 180 * cells_per_degree
    spans = np.unique(np.floor(bounds * cells_per_degree).astype(int), axis=0)
    cells = {
        (row, (column + half_turn) % (2 * half_turn) - half_turn)
        for west, south, east, north in spans.tolist()
        for row in range(south, north + 1)
        for column in range(west, east + 1)
    }
    south_of: dict[tuple[int, int, int], int] = {}  # by a box's west, east and north
    for (row, _), group in groupby(enumerate(sorted(cells)), lambda at: (at[1][0], at[1][1] - at[0])):
        columns = [column for _, (_, column) in group]
        west, east = columns[0], columns[-1] + 1
        south_of[west, east, row + 1] = south_of.pop((west, east, row), row)
    boxes = np.array([(west, south, east, north) for (west, east, north), south in south_of.items()])
    degrees = (boxes / cells_per_degree).round(2).clip([-180, -90] * 2, [180, 90] * 2)
    return [(west, south, east, north) for west, south, east, north in degrees.tolist()]
