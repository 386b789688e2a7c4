"""The `moves` layer: each change of a unit's base."""

from collections import Counter
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from otala_geo.assembly.flights import lines_of
from otala_geo.assembly.times import timestamps
from otala_geo.domain.arrays import Floats
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.roads import WINDING
from otala_geo.domain.site import Site
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.builder.moves import airfield_poses
from otala_geo.graph.model import Graph
from otala_geo.performance.aircraft import Prices, move_figures
from otala_geo.solvers.solution import Move, Solution

_COLUMNS = {
    **{"aircraft_id": "str", "unit": "int64", "before_sortie": "int64"},
    **dict.fromkeys(["from_id", "to_id", "mode"], "str"),
    **dict.fromkeys(["length_km", "minutes", "fuel_l", "energy_kwh", "cost"], "float64"),
}


def moves_layer(
    solution: Solution,
    graph: Graph,
    site: Site,
    airspaces: Sequence[Airspace],
    calendar: Calendar,
    prices: Prices,
) -> gpd.GeoDataFrame:
    poses, flown = airfield_poses(graph), Counter[tuple[int, int]]()
    moves, rows, lines, drives = [], [], [], _drives(solution, poses[:, :2], site)
    for duty, step in solution.steps():
        if not isinstance(step, Move):
            flown[duty.aircraft_type, duty.unit] += 1
            continue
        aircraft = site.fleet[duty.aircraft_type]
        if aircraft.moves_by == "air":
            curve = airspaces[duty.aircraft_type].curves(poses[step.from_airfield], poses[step.to_airfield])
            xy, length_km = curve.xy, float(curve.length_m[0]) / 1000
        else:
            xy = drives[step]
            length_km = float(np.hypot(*np.diff(xy, axis=0).T).sum()) * (1 if site.roads else WINDING) / 1000
        moves.append(step)
        lines.append(xy)
        rows.append(
            {
                "aircraft_id": aircraft.id,
                "unit": duty.unit,
                "before_sortie": flown[duty.aircraft_type, duty.unit] + 1,
                "from_id": graph.airfield_ids[step.from_airfield],
                "to_id": graph.airfield_ids[step.to_airfield],
                "mode": aircraft.moves_by,
                "length_km": length_km,
                **move_figures(aircraft, length_km, prices)._asdict(),
            }
        )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    if calendar.start is not None:
        table["start"] = timestamps(calendar, [move.start_s for move in moves])
        table["end"] = timestamps(calendar, [move.end_s for move in moves])
    return gpd.GeoDataFrame(table, geometry=lines_of(lines), crs=site.parcels.crs)


def _drives(solution: Solution, airfield_xy: Floats, site: Site) -> dict[Move, Floats]:
    """The line of each move by road. With no roads, it is straight."""
    moves = [
        step
        for duty, step in solution.steps()
        if isinstance(step, Move) and site.fleet[duty.aircraft_type].moves_by == "road"
    ]
    ends = airfield_xy[np.array([(m.from_airfield, m.to_airfield) for m in moves], dtype=int).reshape(-1, 2)]
    lines = site.roads.drives(ends[:, 0], ends[:, 1]) if site.roads and moves else list(ends)
    return dict(zip(moves, lines, strict=True))
