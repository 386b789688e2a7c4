"""The map's layers. Each function draws one, and returns its entries for the legend."""

from typing import Any

import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from otala_geo.domain.plan import ALREADY_TREATED, Plan
from otala_geo.export.content.stops import has_stops, stop_number
from otala_geo.export.maps import palette
from otala_geo.export.maps.palette import INK, MUTED
from otala_geo.export.picture.marks import HALO, areas, lines, positions, short, tint

_MOST_UNITS_LISTED = 10
_MOST_AIRFIELDS_NAMED = 30
_MOST_STOPS_NUMBERED = 99
_FLOWN: dict[str, Any] = {"linewidth": 1.5, "linestyle": "--"}
_DRIVEN: dict[str, Any] = {"linewidth": 1.1, "path_effects": [withStroke(linewidth=2.6, foreground=INK)]}


def draw_flights(axes: Axes, plan: Plan) -> list[Artist]:
    colours = palette.unit_colours(plan.routes)
    for unit, routes in plan.routes.groupby(["aircraft_id", "unit"]):
        colour = colours[unit]
        blocks, ferries = (
            part[part["route_id"].isin(routes["route_id"])] for part in (plan.blocks, plan.ferries)
        )
        areas(axes, blocks, facecolor=tint(colour), edgecolor=colour, linewidth=0.3, zorder=3)
        lines(
            axes,
            ferries,
            color=colour,
            linewidth=0.55,
            alpha=palette.ferry_opacity(len(plan.routes)),
            zorder=5,
        )
    modes = set(plan.moves["mode"])
    for (aircraft_id, number, mode), moves in plan.moves.groupby(["aircraft_id", "unit", "mode"]):
        colour = colours[aircraft_id, number]
        look = _DRIVEN | {"color": tint(colour)} if mode == "road" else _FLOWN | {"color": colour}
        lines(axes, moves, **look, zorder=6)
    entries: list[Artist] = [
        Patch(facecolor=tint(colour), edgecolor=colour, label=palette.unit_label(short(aircraft_id), unit))
        for (aircraft_id, unit), colour in colours.items()
    ]
    if len(entries) > _MOST_UNITS_LISTED:
        listed = _MOST_UNITS_LISTED - 1
        entries[listed:] = [Patch(visible=False, label=f"and {len(entries) - listed} more aircraft")]
    if "air" in modes:
        entries.append(Line2D([], [], color=INK, **_FLOWN, label="Move to another base"))
    if "road" in modes:
        entries.append(Line2D([], [], color="white", **_DRIVEN, label="Drive"))
    return entries


def draw_ground(axes: Axes, plan: Plan) -> list[Artist]:
    entries: list[Artist] = []
    for status, colour in palette.STATUS_COLOURS.items():
        parcels = plan.parcels[plan.parcels["status"] == status]
        look: dict[str, Any] = {"facecolor": colour, "edgecolor": palette.STATUS_OUTLINES[status]}
        areas(axes, parcels, **look, linewidth=0.4, zorder=1)
        if status in palette.NEEDING_ATTENTION:
            look["hatch"] = "xxxx"
            areas(axes, parcels, **look | {"facecolor": "none"}, linewidth=1, zorder=6)
        if status != "treated" and (count := (parcels["reason"] != ALREADY_TREATED).sum()):
            entries.append(Patch(**look, label=f"{count:,} {status}"))
    if len(plan.done):
        areas(axes, plan.done, facecolor=palette.DONE_COLOUR, linewidth=0, zorder=1.5)
        entries.append(Patch(facecolor=palette.DONE_COLOUR, label="Done, by the record"))
    for kind, colour in palette.ZONE_COLOURS.items():
        zones = plan.zones[plan.zones["kind"] == kind]
        look = {
            "facecolor": (colour, 0.25),
            "edgecolor": colour,
            "hatch": "////" if kind == "no_fly" else None,
        }
        areas(axes, zones, **look, linewidth=0.5, zorder=2)
        if len(zones):
            entries.append(Patch(**look, label=palette.ZONE_LABELS[kind]))
    is_point = shapely.get_dimensions(plan.hazards.geometry.to_numpy()) == 0
    look = {"color": palette.HAZARD_COLOUR, "zorder": 7}
    if not is_point.all():
        lines(axes, plan.hazards[~is_point], **look, linewidth=0.9, linestyle="-.")
        entries.append(Line2D([], [], **look, linewidth=0.9, linestyle="-.", label="Power line"))
    if is_point.any():
        entries += axes.plot(
            *positions(plan.hazards[is_point]), "^", **look, markersize=3, label="Mast or tower"
        )
    return entries


def _draw_stops(axes: Axes, plan: Plan) -> list[Artist]:
    numbered = len(plan.airfields) <= _MOST_STOPS_NUMBERED
    look: dict[str, Any] = {
        "marker": "o",
        "ms": 11 if numbered else 4,
        "color": INK,
        "mec": "white",
        "mew": 0.7,
    }
    for index, stop in enumerate(plan.airfields.itertuples()):
        x, y, above = stop.geometry.x, stop.geometry.y, 8 + index / len(plan.airfields)
        axes.plot(x, y, **look, zorder=above)
        if numbered:
            text: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 6, "weight": "bold"}
            axes.text(x, y, stop_number(stop), **text, color="white", clip_on=True, zorder=above)
    return [Line2D([], [], **look, linestyle="", label="Stop")]


def draw_airfields(axes: Axes, plan: Plan) -> list[Artist]:
    if has_stops(plan):
        return _draw_stops(axes, plan)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    shown = plan.airfields.cx[west:east, south:north]
    is_open = shown["active"].astype(bool)
    entries: list[Artist] = []
    for label, airfields, size, fill, outline in (
        ("Airfield", shown[is_open], 9, INK, "white"),
        ("Airfield, not used", shown[~is_open], 5.5, "white", MUTED),
    ):
        if len(airfields):
            x, y = positions(airfields)
            entries += axes.plot(x, y, "o", ms=size, color=fill, mec=outline, mew=1.2, zorder=8, label=label)
    for airfield in (shown if len(shown) <= _MOST_AIRFIELDS_NAMED else shown[is_open]).itertuples():
        side = -1 if airfield.geometry.x > east - (east - west) / 6 else 1
        axes.annotate(
            short(
                airfield.name if isinstance(airfield.name, str) and airfield.name else airfield.airfield_id
            ),
            (airfield.geometry.x, airfield.geometry.y),
            xytext=(7 * side, 5),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            fontsize=9 if airfield.active else 7.5,
            fontweight="bold" if airfield.active else "normal",
            color=INK if airfield.active else MUTED,
            path_effects=HALO,
            parse_math=False,
            zorder=9,
        )
    return entries
