"""A plan as one picture: who flies where."""

import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export import palette
from otala_geo.export.figures import notices
from otala_geo.export.framing import map_bounds
from otala_geo.export.palette import INK, MUTED
from otala_geo.export.safe_write import check_not_input, check_writable, followed, replacing
from otala_geo.export.text import printable
from otala_geo.export.units import counted, money, units_of

_FORMATS = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
_MAP_INCHES, _LEGEND_INCHES, _TITLE_INCHES, _FOOT_INCHES, _EDGE_INCHES = 9.0, 1.9, 0.85, 0.4, 0.25
_DOTS_PER_INCH = 150
_PAPER = "#fafaf7"
_MOST_UNITS_LISTED = 12
_MOST_AIRFIELDS_NAMED = 30
_LONGEST_NAME = 24
_MOST_SWATHS_ACROSS = 1200  # on a wider map, passes and turns would be a blur
_HALO = (withStroke(linewidth=2.5, foreground="white"),)


def check_map_destination(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise InputError if the picture must not be written at `path`, and OutputError if it cannot be."""
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"The map's name must end in one of {', '.join(_FORMATS)}, which {path} does not.")
    check_not_input(path, inputs)
    check_writable(followed(path))


def draw_map(plan: Plan, path: str | Path) -> None:
    """Write the picture, in the format that the name's ending says."""
    check_map_destination(path)
    figure, axes = _page(map_bounds(plan))
    entries = _draw_flights(axes, plan) + _draw_ground(axes, plan) + _draw_airfields(axes, plan)
    _draw_scale(axes, plan)
    _write_margins(axes, plan, entries)
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=_DOTS_PER_INCH)


def _page(bounds: tuple[float, float, float, float]) -> tuple[Figure, Axes]:
    west, south, east, north = bounds
    width, height = _MAP_INCHES, _MAP_INCHES * min(max((north - south) / (east - west), 0.6), 1.1)
    page = (_EDGE_INCHES + width + _LEGEND_INCHES, _FOOT_INCHES + height + _TITLE_INCHES)
    figure = Figure(figsize=page, facecolor="white")
    box = (_EDGE_INCHES / page[0], _FOOT_INCHES / page[1], width / page[0], height / page[1])
    axes = figure.add_axes(box, facecolor=_PAPER, xticks=[], yticks=[])
    axes.spines[:].set(color="#d5d9de", linewidth=0.6)
    half_m_per_inch = max((east - west) / width, (north - south) / height) / 2
    axes.set_xlim((west + east) / 2 - width * half_m_per_inch, (west + east) / 2 + width * half_m_per_inch)
    axes.set_ylim(
        (south + north) / 2 - height * half_m_per_inch, (south + north) / 2 + height * half_m_per_inch
    )
    return figure, axes


def _draw_flights(axes: Axes, plan: Plan) -> list[Artist]:
    colours = palette.unit_colours(plan.routes)
    detailed = np.ptp(axes.get_xlim()) < _MOST_SWATHS_ACROSS * plan.passes["swath_m"].min()
    for unit, routes in plan.routes.groupby(["aircraft_id", "unit"]):
        colour = colours[unit]
        blocks, ferries = (
            part[part["route_id"].isin(routes["route_id"])] for part in (plan.blocks, plan.ferries)
        )
        _areas(axes, blocks, facecolor=_tint(colour), edgecolor=colour, linewidth=0.3, zorder=3)
        if detailed:
            _lines(axes, routes, color=colour, linewidth=0.2, alpha=0.55, zorder=4)
        _lines(
            axes,
            ferries,
            color=colour,
            linewidth=0.55,
            alpha=palette.ferry_opacity(len(plan.routes)),
            zorder=5,
        )
    entries: list[Artist] = [
        Patch(facecolor=_tint(colour), edgecolor=colour, label=palette.unit_label(_short(aircraft_id), unit))
        for (aircraft_id, unit), colour in colours.items()
    ]
    if len(entries) > _MOST_UNITS_LISTED:
        listed = _MOST_UNITS_LISTED - 1
        entries[listed:] = [Patch(visible=False, label=f"and {len(entries) - listed} more aircraft")]
    return entries


def _draw_ground(axes: Axes, plan: Plan) -> list[Artist]:
    entries: list[Artist] = []
    for status, colour in palette.STATUS_COLOURS.items():
        parcels = plan.parcels[plan.parcels["status"] == status]
        look: dict[str, Any] = {"facecolor": colour, "edgecolor": palette.STATUS_OUTLINES[status]}
        _areas(axes, parcels, **look, linewidth=0.4, zorder=1)
        if status in palette.NEEDING_ATTENTION:
            look["hatch"] = "xxxx"
            _areas(axes, parcels, **look | {"facecolor": "none"}, linewidth=1, zorder=6)
        if status != "treated" and len(parcels):
            entries.append(Patch(**look, label=f"{len(parcels):,} {status}"))
    for kind, colour in palette.ZONE_COLOURS.items():
        zones = plan.zones[plan.zones["kind"] == kind]
        look = {
            "facecolor": (colour, 0.25),
            "edgecolor": colour,
            "hatch": "////" if kind == "no_fly" else None,
        }
        _areas(axes, zones, **look, linewidth=0.5, zorder=2)
        if len(zones):
            entries.append(Patch(**look, label=palette.ZONE_LABELS[kind]))
    is_point = shapely.get_dimensions(plan.hazards.geometry.to_numpy()) == 0
    look = {"color": palette.HAZARD_COLOUR, "zorder": 7}
    if not is_point.all():
        _lines(axes, plan.hazards[~is_point], **look, linewidth=0.9, linestyle="-.")
        entries.append(Line2D([], [], **look, linewidth=0.9, linestyle="-.", label="Power line"))
    if is_point.any():
        entries += axes.plot(
            *_positions(plan.hazards[is_point]), "^", **look, markersize=3, label="Mast or tower"
        )
    return entries


def _draw_airfields(axes: Axes, plan: Plan) -> list[Artist]:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    shown = plan.airfields.cx[west:east, south:north]
    is_open = shown["active"].astype(bool)
    entries: list[Artist] = []
    for label, airfields, size, fill, outline in (
        ("Airfield", shown[is_open], 9, INK, "white"),
        ("Airfield, not used", shown[~is_open], 5.5, "white", MUTED),
    ):
        if len(airfields):
            x, y = _positions(airfields)
            entries += axes.plot(x, y, "o", ms=size, color=fill, mec=outline, mew=1.2, zorder=8, label=label)
    for airfield in (shown if len(shown) <= _MOST_AIRFIELDS_NAMED else shown[is_open]).itertuples():
        side = -1 if airfield.geometry.x > east - (east - west) / 6 else 1
        axes.annotate(
            _short(
                airfield.name if isinstance(airfield.name, str) and airfield.name else airfield.airfield_id
            ),
            (airfield.geometry.x, airfield.geometry.y),
            xytext=(7 * side, 5),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            fontsize=9 if airfield.active else 7.5,
            fontweight="bold" if airfield.active else "normal",
            color=INK if airfield.active else MUTED,
            path_effects=_HALO,
            parse_math=False,
            zorder=9,
        )
    return entries


def _draw_scale(axes: Axes, plan: Plan) -> None:
    unit = units_of(plan).distance
    across = unit.of(float(np.ptp(axes.get_xlim())) / 1000)
    power = 10 ** math.floor(math.log10(across / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= across / 5)
    left, height = 0.025, 0.03
    look: dict[str, Any] = {"color": INK, "transform": axes.transAxes, "zorder": 10}
    axes.plot([left, left + length / across], [height, height], "|-", linewidth=1.2, markersize=5, **look)
    label = f"{length:g} {unit.symbol}"
    axes.text(
        left + length / across / 2, height + 0.01, label, ha="center", size=8, path_effects=_HALO, **look
    )


def _write_margins(axes: Axes, plan: Plan, entries: list[Artist]) -> None:
    summary, unit = plan.summary, units_of(plan)
    aircraft = len(plan.routes.groupby(["aircraft_id", "unit"]))
    title = f"{unit.area.text(summary['treated_ha'])} in {counted(len(plan.routes), 'sortie')}"
    facts = (
        f"{summary['treated']:,} of {counted(len(plan.parcels), 'parcel')} treated",
        f"{aircraft} aircraft from {counted(len(summary['airfields']), 'airfield')}",
        f"{unit.distance.text(summary['flown_km'])} flown",
        f"cost {money(plan.cost)}",
    )
    look: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "parse_math": False}
    axes.annotate(title, (0, 1), (0, 29), size=17, weight="bold", color=INK, **look)
    axes.annotate("  ·  ".join(facts), (0, 1), (0, 10), size=10.5, color=INK, **look)
    axes.annotate("  ".join(notices(plan)), (0, 0), (0, -16), size=7.5, color=MUTED, **look)
    # Labels are set afterwards: a legend drops those that start with "_", and typesets those with "$".
    legend = axes.legend(
        entries,
        [""] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        labelspacing=0.7,
        fontsize=9,
    )
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set(text=entry.get_label(), color=INK, parse_math=False)


def _areas(axes: Axes, layer: gpd.GeoDataFrame, **look: Any) -> None:
    parts = shapely.orient_polygons(shapely.get_parts(layer.geometry.to_numpy()))
    rings = [Outline(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)]
    if rings:
        axes.add_artist(PathPatch(Outline.make_compound_path(*rings), **look))


def _lines(axes: Axes, layer: gpd.GeoDataFrame, **look: Any) -> None:
    lines = [shapely.get_coordinates(part) for part in shapely.get_parts(layer.geometry.to_numpy())]
    axes.add_collection(LineCollection(lines, **look), autolim=False)


def _positions(layer: gpd.GeoDataFrame) -> np.ndarray:
    return shapely.get_coordinates(layer.geometry.to_numpy()).T


def _tint(colour: str) -> tuple[float, float, float]:
    red, green, blue = (0.6 + 0.4 * part for part in to_rgb(colour))
    return red, green, blue


def _short(name: str) -> str:
    name = " ".join(printable(name).split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
