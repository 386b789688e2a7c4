"""The title, the legend, the notices and the scale bar."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from otala_geo.domain.plan import Plan
from otala_geo.export.content.clock import finish_of
from otala_geo.export.content.figures import notices
from otala_geo.export.content.job import currency_of
from otala_geo.export.content.stops import base_noun
from otala_geo.export.content.units import counted, money, units_of
from otala_geo.export.maps.palette import INK, MUTED
from otala_geo.export.picture.marks import HALO


def draw_scale(axes: Axes, plan: Plan) -> None:
    unit = units_of(plan).distance
    across = unit.of(float(np.ptp(axes.get_xlim())) / 1000)
    power = 10 ** math.floor(math.log10(across / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= across / 5)
    left, height = 0.025, 0.03
    look: dict[str, Any] = {"color": INK, "transform": axes.transAxes, "zorder": 10}
    axes.plot([left, left + length / across], [height, height], "|-", linewidth=1.2, markersize=5, **look)
    label = f"{length:g} {unit.symbol}"
    axes.text(
        left + length / across / 2, height + 0.01, label, ha="center", size=8, path_effects=HALO, **look
    )


def write_margins(axes: Axes, plan: Plan, entries: list[Artist]) -> None:
    summary, unit = plan.summary, units_of(plan)
    aircraft = len(plan.routes.groupby(["aircraft_id", "unit"]))
    title = f"{unit.area.text(summary['treated_ha'])} in {counted(len(plan.routes), 'sortie')}"
    if finish := finish_of(plan):
        title += f", finished {finish:%a %d %b} at {finish:%H:%M}"
    facts = (
        f"{summary['treated']:,} of {counted(len(plan.parcels), 'parcel')} treated"
        + (f", {before:,} more before" if (before := summary.get("already_treated")) else ""),
        f"{aircraft} aircraft from {counted(len(summary['airfields']), base_noun(plan))}",
        f"{unit.distance.text(summary['flown_km'])} flown",
        f"cost {money(plan.cost, currency_of(plan))}",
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
        labelspacing=0.6,
        fontsize=9,
    )
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set(text=entry.get_label(), color=INK, parse_math=False)
