"""One block from near by, with the passes and turns that the map is too wide to show."""

import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from otala_geo.domain.plan import Plan
from otala_geo.export.maps import palette
from otala_geo.export.picture.marks import areas, lines, short, tint

_PASSES_THAT_READ_WELL = 24
_MARGIN_IN_TURN_RADII = 3


def draw_close_up(axes: Axes, whole_map: Axes, plan: Plan) -> None:
    if plan.blocks.empty:
        axes.set_visible(False)
        return
    block = plan.blocks.iloc[_clearest_block(plan)]
    routes = plan.routes[plan.routes["route_id"] == block["route_id"]]
    route = routes.iloc[0]
    colour = palette.unit_colours(plan.routes)[route["aircraft_id"], route["unit"]]
    radius_m = plan.fleet.set_index("id")["turn_radius_m"][route["aircraft_id"]]
    west, south, east, north = block.geometry.bounds
    half = 0.55 * max(east - west, north - south) + _MARGIN_IN_TURN_RADII * radius_m
    left, bottom = (west + east) / 2 - half, (south + north) / 2 - half
    axes.set(xlim=(left, left + 2 * half), ylim=(bottom, bottom + 2 * half))
    view = shapely.box(left, bottom, left + 2 * half, bottom + 2 * half)

    passes = plan.passes[plan.passes["route_id"] == block["route_id"]]
    swaths = passes.buffer(passes["swath_m"] / 2, cap_style="flat")
    areas(axes, plan.parcels[plan.parcels.intersects(view)], fc="#eeeee8", ec="#c9ccc4", linewidth=0.4)
    for kind, zone_colour in palette.ZONE_COLOURS.items():
        zones = plan.zones[(plan.zones["kind"] == kind) & plan.zones.intersects(view)]
        areas(axes, zones, facecolor=(zone_colour, 0.25), edgecolor=zone_colour, linewidth=0.4)
    areas(axes, swaths, facecolor=tint(colour), linewidth=0)
    lines(axes, routes, color=colour, linewidth=0.4, zorder=3)

    unit = palette.unit_label(short(route["aircraft_id"]), route["unit"])
    title = f"Close-up: {unit}, sortie {route['sortie']}"
    axes.set_title(title, loc="left", size=9, color=palette.INK, parse_math=False)
    whole_map.add_artist(
        Rectangle((left, bottom), 2 * half, 2 * half, fill=False, ec=palette.INK, lw=0.7, zorder=7)
    )


def _clearest_block(plan: Plan) -> int:
    """The row of a compact block with enough passes to show its pattern, but not so many that they blur."""
    extent_m = shapely.minimum_bounding_radius(plan.blocks.geometry.to_numpy())
    misfit = (plan.blocks["passes"].to_numpy() / _PASSES_THAT_READ_WELL - 1) ** 2
    return int((extent_m * (1 + 10 * misfit)).argmin())
