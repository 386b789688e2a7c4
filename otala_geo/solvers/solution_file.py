"""The solution file that answers an instance file."""

from typing import Any

from otala_geo.graph.model import Graph
from otala_geo.solvers.routing import Routing


def solution_document(graph: Graph, solution: Routing, seconds: float) -> dict[str, Any]:
    """The file's content, ready for JSON."""
    ways = graph.ways
    return {
        "status": "infeasible" if solution.infeasible else solution.status,
        "solver": solution.solver,
        "cost": solution.cost,
        "lower_bound": solution.lower_bound,
        "seconds": round(seconds, 3),
        "untreated": [graph.block_ids[block] for block in solution.untreated],
        "sorties": [
            {
                "aircraft": graph.aircraft_ids[sortie.aircraft_type],
                "unit": int(sortie.unit),
                "airfield": graph.airfield_ids[sortie.airfield],
                "visits": [
                    {"parcel": graph.block_ids[ways.block[way]], "way": int(ways.label[way])}
                    for way in sortie.ways
                ],
            }
            for sortie in solution.sorties
        ],
    }
