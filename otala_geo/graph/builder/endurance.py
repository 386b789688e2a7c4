"""What batteries and control radii need to know of each way."""

from collections.abc import Sequence

import numpy as np

from otala_geo.coverage.loads.totals import Along, along
from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Floats
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.campaign import Endurance
from otala_geo.graph.model import Graph
from otala_geo.performance.sortie import SortieModel


def endurance_of(
    graph: Graph, ways: list[Way], models: Sequence[SortieModel], airspaces: Sequence[Airspace]
) -> Endurance:
    """Also takes out of G the arcs between an airfield and the ways that go beyond its control radius."""
    centre_km = np.zeros(len(ways))
    for aircraft_type, (model, airspace) in enumerate(zip(models, airspaces, strict=True)):
        radius_m = model.aircraft.control_radius_m
        if model.aircraft.is_electric or np.isfinite(radius_m):
            nodes = slice(graph.ways.first[aircraft_type, 0], graph.ways.first[aircraft_type, -1])
            if np.isfinite(radius_m):
                _cut_far_arcs(graph, nodes, radius_m)
            for node in range(nodes.start, nodes.stop):
                flight = along(ways[node], airspace)
                centre_km[node] = graph.ways.length_km[node] * flight.spray_centre_share
                if np.isfinite(radius_m):
                    _cut_arcs(graph, node, flight, radius_m)
    return Endurance(
        np.array([model.battery for model in models]),
        centre_km,
        np.array([model.aircraft.control_radius_m / 1000 for model in models]),
    )


def _cut_far_arcs(graph: Graph, nodes: slice, radius_m: float) -> None:
    """The quick test, which settles most arcs: the way's entry lies beyond the radius."""
    entries_km = graph.ways.entry[nodes, :2]
    for airfield, xy_km in enumerate(graph.airfield_xy):
        far = 1000 * np.hypot(*(entries_km - xy_km).T) > radius_m
        graph.out_km[airfield, nodes][far] = graph.home_km[airfield, nodes][far] = np.inf


def _cut_arcs(graph: Graph, node: int, flight: Along, radius_m: float) -> None:
    near = np.flatnonzero(graph.out_km[:, node] < np.inf)
    homes: Floats = 1000 * graph.airfield_xy[near]
    out_m, home_m = 1000 * graph.out_km[near, node], 1000 * graph.home_km[near, node]
    beyond = near[flight.farthest_m(homes, out_m, home_m) > radius_m]
    graph.out_km[beyond, node] = graph.home_km[beyond, node] = np.inf
