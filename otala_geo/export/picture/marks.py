"""Shapes and names as matplotlib takes them."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from otala_geo.export.content.text import printable

HALO = (withStroke(linewidth=2.5, foreground="white"),)
_LONGEST_NAME = 24


def blank(axes: Axes) -> Axes:
    axes.set(facecolor="#fafaf7", xticks=[], yticks=[])
    axes.spines[:].set(color="#d5d9de", linewidth=0.6)
    return axes


def areas(axes: Axes, layer: gpd.GeoDataFrame, **look: Any) -> None:
    parts = shapely.orient_polygons(shapely.get_parts(layer.geometry.to_numpy()))
    rings = [Outline(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)]
    if rings:
        axes.add_artist(PathPatch(Outline.make_compound_path(*rings), **look))


def lines(axes: Axes, layer: gpd.GeoDataFrame, **look: Any) -> None:
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(layer.geometry.to_numpy())]
    axes.add_collection(LineCollection(parts, **look), autolim=False)


def positions(layer: gpd.GeoDataFrame) -> np.ndarray:
    return shapely.get_coordinates(layer.geometry.to_numpy()).T


def tint(colour: str) -> tuple[float, float, float]:
    red, green, blue = (0.6 + 0.4 * part for part in to_rgb(colour))
    return red, green, blue


def short(name: str) -> str:
    name = " ".join(printable(name).split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
