"""Marks where passes cross wires."""

from dataclasses import replace

import numpy as np
import shapely

from otala_geo.domain.plan import Plan


def with_wire_crossings(plan: Plan) -> Plan:
    """Where a plan knows wires, each pass lists how many metres after its start it crosses one."""
    hazards, passes = plan.hazards.geometry.to_numpy(), plan.passes.geometry.to_numpy()
    wires = hazards[shapely.get_dimensions(hazards) == 1]
    if not len(wires):
        return plan
    row, wire = shapely.STRtree(wires).query(passes, "intersects")
    xy, pair = shapely.get_coordinates(shapely.intersection(passes[row], wires[wire]), return_index=True)
    along_m = np.rint(shapely.line_locate_point(passes[row[pair]], shapely.points(xy))).astype(int)
    crossings: dict[int, list[str]] = {}
    for own_row, own_m in sorted(set(zip(row[pair].tolist(), along_m.tolist(), strict=True))):
        crossings.setdefault(own_row, []).append(str(own_m))
    texts = [", ".join(crossings.get(own_row, ())) for own_row in range(len(passes))]
    marked = plan.passes.copy()
    marked.insert(len(marked.columns) - 1, "wires_at_m", np.array(texts, dtype=str))
    return replace(plan, passes=marked)
