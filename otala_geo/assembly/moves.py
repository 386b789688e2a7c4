"""The `moves` layer: each change of a unit's base."""

from collections import Counter
from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from otala_geo.assembly.flights import lines_of
from otala_geo.assembly.times import timestamps
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.site import Site
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.builder.moves import airfield_poses
from otala_geo.graph.model import Graph
from otala_geo.performance.aircraft import move_figures
from otala_geo.solvers.solution import Move, Solution

_COLUMNS = {
    **{"aircraft_id": "str", "unit": "int64", "before_sortie": "int64"},
    **dict.fromkeys(["from_id", "to_id", "mode"], "str"),
    **dict.fromkeys(["length_km", "minutes", "fuel_l", "cost"], "float64"),
}


def moves_layer(
    solution: Solution,
    graph: Graph,
    site: Site,
    airspaces: Sequence[Airspace],
    calendar: Calendar,
    fuel_price: float,
) -> gpd.GeoDataFrame:
    poses, flown = airfield_poses(graph), Counter[tuple[int, int]]()
    moves, rows, lines = [], [], []
    for duty, step in solution.steps():
        if not isinstance(step, Move):
            flown[duty.aircraft_type, duty.unit] += 1
            continue
        aircraft = site.fleet[duty.aircraft_type]
        curve = airspaces[duty.aircraft_type].curves(poses[step.from_airfield], poses[step.to_airfield])
        length_km = float(curve.length_m[0]) / 1000
        moves.append(step)
        lines.append(curve.xy)
        rows.append(
            {
                "aircraft_id": aircraft.id,
                "unit": duty.unit,
                "before_sortie": flown[duty.aircraft_type, duty.unit] + 1,
                "from_id": graph.airfield_ids[step.from_airfield],
                "to_id": graph.airfield_ids[step.to_airfield],
                "mode": aircraft.moves_by,
                "length_km": length_km,
                **move_figures(aircraft, length_km, fuel_price)._asdict(),
            }
        )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    if calendar.start is not None:
        table["start"] = timestamps(calendar, [move.start_s for move in moves])
        table["end"] = timestamps(calendar, [move.end_s for move in moves])
    return gpd.GeoDataFrame(table, geometry=lines_of(lines), crs=site.parcels.crs)
